import { bucketFunctions } from "./buckets.ts";
import { elementaryFunctions } from "./elementary.ts";
import { radixFunctions } from "./radix.ts";
import { randomFunctions } from "../random/numbers.ts";
import { roundingFunctions } from "./rounding.ts";
import { uuidFunctions } from "../random/uuid.ts";

export const mathFunctions = {
  ...roundingFunctions,
  ...elementaryFunctions,
  ...radixFunctions,
  ...bucketFunctions,
  ...randomFunctions,
  ...uuidFunctions,
};

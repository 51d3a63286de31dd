import { shuffleFunctions } from "../random/shuffle.ts";
import { arrayFunctions } from "./arrays.ts";
import { generatorFunctions } from "./generators.ts";
import { higherOrderFunctions } from "./higher-order.ts";
import { lookupFunctions } from "./lookups.ts";
import { mapFunctions } from "./maps.ts";
import { sequenceFunctions } from "./sequence.ts";
import { setFunctions } from "./sets.ts";
import { sortingFunctions } from "./sorting.ts";
import { structFunctions } from "./structs.ts";
import { vectorFunctions } from "./vectors.ts";

export const collectionFunctions = {
  ...arrayFunctions,
  ...lookupFunctions,
  ...setFunctions,
  ...sortingFunctions,
  ...shuffleFunctions,
  ...sequenceFunctions,
  ...vectorFunctions,
  ...mapFunctions,
  ...structFunctions,
  ...higherOrderFunctions,
  ...generatorFunctions,
};

import { aesFunctions } from "./aes.ts";
import { assertionFunctions } from "./assertions.ts";
import { bitmapFunctions } from "./bitmaps.ts";
import { digestFunctions } from "./digests.ts";
import { environmentFunctions } from "./environment.ts";
import { hashFunctions } from "./hashes.ts";
import { inputFileFunctions } from "./input-files.ts";

export const miscFunctions = {
  ...hashFunctions,
  ...digestFunctions,
  ...aesFunctions,
  ...bitmapFunctions,
  ...assertionFunctions,
  ...environmentFunctions,
  ...inputFileFunctions,
};

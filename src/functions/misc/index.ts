import { digestFunctions } from "./digests.ts";
import { hashFunctions } from "./hashes.ts";

export const miscFunctions = { ...hashFunctions, ...digestFunctions };

import { castFunctions } from "../casts/functions.ts";
import { arithmeticFunctions } from "./arithmetic.ts";
import { bitwiseFunctions } from "./bitwise.ts";
import { comparisonFunctions } from "./comparisons.ts";
import { conditionalFunctions } from "./conditionals.ts";
import { logicFunctions } from "./logic.ts";

export const operatorFunctions = {
  ...arithmeticFunctions,
  ...comparisonFunctions,
  ...logicFunctions,
  ...conditionalFunctions,
  ...bitwiseFunctions,
  ...castFunctions,
};

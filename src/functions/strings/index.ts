import { characterFunctions } from "./characters.ts";
import { joiningFunctions } from "./joining.ts";
import { caseFunctions } from "./letter-case.ts";
import { likeFunctions } from "./like.ts";
import { paddingFunctions } from "./padding.ts";
import { regexFunctions } from "./regex/functions.ts";
import { searchFunctions } from "./searching.ts";
import { slicingFunctions } from "./slicing.ts";

export const stringFunctions = {
  ...characterFunctions,
  ...caseFunctions,
  ...slicingFunctions,
  ...joiningFunctions,
  ...paddingFunctions,
  ...searchFunctions,
  ...likeFunctions,
  ...regexFunctions,
};

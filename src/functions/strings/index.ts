import { characterFunctions } from "./characters.ts";
import { encodingFunctions } from "./encodings.ts";
import { formattingFunctions } from "./formatting/functions.ts";
import { joiningFunctions } from "./joining.ts";
import { caseFunctions } from "./letter-case.ts";
import { likeFunctions } from "./like.ts";
import { paddingFunctions } from "./padding.ts";
import { regexFunctions } from "./regex/functions.ts";
import { searchFunctions } from "./searching.ts";
import { sentenceFunctions } from "./sentences.ts";
import { similarityFunctions } from "./similarity.ts";
import { slicingFunctions } from "./slicing.ts";
import { urlFunctions } from "./urls.ts";

export const stringFunctions = {
  ...characterFunctions,
  ...caseFunctions,
  ...slicingFunctions,
  ...joiningFunctions,
  ...paddingFunctions,
  ...searchFunctions,
  ...likeFunctions,
  ...regexFunctions,
  ...encodingFunctions,
  ...formattingFunctions,
  ...sentenceFunctions,
  ...similarityFunctions,
  ...urlFunctions,
};

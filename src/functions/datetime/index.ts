import { bucketFunctions } from "./buckets.ts";
import { constructionFunctions } from "./construction.ts";
import { dateArithmeticFunctions } from "./date-arithmetic.ts";
import { epochFunctions } from "./epochs.ts";
import { fieldFunctions } from "./fields.ts";
import { formattingFunctions } from "./formatting.ts";
import { intervalConstructionFunctions } from "./interval-construction.ts";
import { presentFunctions } from "./present.ts";
import { unitFunctions } from "./units.ts";
import { windowFunctions } from "./windows.ts";
import { zoneFunctions } from "./zones.ts";

export const datetimeFunctions = {
  ...presentFunctions,
  ...fieldFunctions,
  ...dateArithmeticFunctions,
  ...unitFunctions,
  ...bucketFunctions,
  ...formattingFunctions,
  ...constructionFunctions,
  ...intervalConstructionFunctions,
  ...epochFunctions,
  ...zoneFunctions,
  ...windowFunctions,
};

import { avroFunctions } from "./avro.ts";
import { csvFunctions } from "./csv.ts";
import { jsonLookupFunctions } from "./json-lookups.ts";
import { jsonFunctions } from "./json.ts";
import { variantEditFunctions } from "./variant-edits.ts";
import { variantFunctions } from "./variants.ts";
import { xmlFunctions } from "./xml.ts";

export const formatFunctions = {
  ...jsonFunctions,
  ...jsonLookupFunctions,
  ...csvFunctions,
  ...xmlFunctions,
  ...avroFunctions,
  ...variantFunctions,
  ...variantEditFunctions,
};

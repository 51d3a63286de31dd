import { aggregateFunctions } from "./aggregates/index.ts";
import { collectionFunctions } from "./collections/index.ts";
import type { FunctionDefinition, FunctionFamily } from "./core/definition.ts";
import { datetimeFunctions } from "./datetime/index.ts";
import { formatFunctions } from "./formats/index.ts";
import { mathFunctions } from "./math/index.ts";
import { miscFunctions } from "./misc/index.ts";
import { operatorFunctions } from "./operators/index.ts";
import { stringFunctions } from "./strings/index.ts";

/** Every built-in function, under the headings of the reference. */
export const functionFamilies = {
  "Operators and conditions": operatorFunctions,
  Numbers: mathFunctions,
  Strings: stringFunctions,
  "Dates, times and intervals": datetimeFunctions,
  "Arrays, maps and structs": collectionFunctions,
  "JSON, CSV, XML, Avro and variant": formatFunctions,
  "Aggregates and windows": aggregateFunctions,
  "Hashes and the rest": miscFunctions,
} satisfies Record<string, FunctionFamily>;

export const builtinFunctions: ReadonlyMap<string, FunctionDefinition> = new Map(
  Object.values<FunctionFamily>(functionFamilies).flatMap((family) => Object.entries(family)),
);

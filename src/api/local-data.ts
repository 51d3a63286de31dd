import type { Field, StructType as PlanSchema } from "../plan/data-type.ts";
import { field, types } from "../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../plan/errors.ts";
import type { LocalRelation } from "../plan/relation.ts";
import type { Value } from "../plan/value.ts";
import { converterFor, isRecord } from "../values/from-javascript.ts";
import type { Inference } from "../values/inference.ts";
import { inferFields, inferType } from "../values/inference.ts";
import type { TypeLike } from "./types.ts";
import { toPlanType } from "./types.ts";

/** A schema, as a type or in SQL, or only the columns' names. */
export type SchemaLike = TypeLike | readonly string[];

const INFERENCE: Inference = {
  wholeNumbers: "integer",
  remedy: "Give the column values of one type, or pass a schema.",
};

/** Rows may be arrays, objects or `Row`s. Any other values make one column, called `value`. */
export function localRelation(
  data: Iterable<unknown>,
  schema: SchemaLike | undefined,
  timeZone: string,
): LocalRelation {
  if (typeof data !== "object" || data === null || !(Symbol.iterator in data)) {
    throw illegalArgument("createDataFrame takes an array of rows.");
  }
  const given = Array.from(data);
  const declared = schema === undefined || Array.isArray(schema) ? undefined : toPlanType(schema as TypeLike);
  const hasRecords = declared
    ? declared.kind === "struct"
    : given.some((row) => Array.isArray(row) || isRecord(row));
  const records = hasRecords ? given : given.map((value) => [value]);
  const own =
    declared?.kind === "struct"
      ? declared
      : types.struct(declared ? [field("value", declared)] : inferred(given, hasRecords));

  const convert = converterFor(field("", own), { timeZone, remedy: "Correct the value, or the schema." });
  const rows = records.map((record, at) => {
    if (Array.isArray(record) ? record.length === own.fields.length : isRecord(record))
      return convert(record) as readonly Value[];
    const found = Array.isArray(record) ? `has ${record.length} values` : "is not an array or an object";
    throw new KindlingError(
      "FIELD_STRUCT_LENGTH_MISMATCH",
      `Row ${at + 1} ${found}, but there are ${own.fields.length} columns.`,
    );
  });
  return {
    kind: "localRelation",
    schema: Array.isArray(schema) ? renamed(own, schema as readonly string[]) : own,
    rows,
  };
}

function inferred(given: readonly unknown[], hasRecords: boolean): Field[] {
  if (given.length === 0)
    throw new KindlingError("CANNOT_INFER_EMPTY_SCHEMA", "No schema can be told from no rows. Pass one.");
  if (!hasRecords) return [field("value", inferType(given, "value", INFERENCE))];
  const records = given.filter((row): row is object => typeof row === "object" && row !== null);
  return inferFields(records, "", INFERENCE);
}

function renamed({ fields }: PlanSchema, names: readonly string[]): PlanSchema {
  if (names.length === fields.length)
    return types.struct(fields.map((each, at) => ({ ...each, name: names[at]! })));
  throw new KindlingError(
    "AXIS_LENGTH_MISMATCH",
    `The rows have ${fields.length} columns, but there are ${names.length} names.`,
  );
}

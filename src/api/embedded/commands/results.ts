import type { Field } from "../../../plan/data-type.ts";
import { field, types } from "../../../plan/data-type.ts";
import type { LocalRelation } from "../../../plan/relation.ts";
import type { Value } from "../../../plan/value.ts";

/** What a command shows. A column that is given only by its name holds strings, and no null. */
export function result(
  columns: readonly (string | Field)[],
  rows: readonly (readonly Value[])[],
): LocalRelation {
  const fields = columns.map((column) =>
    typeof column === "string" ? field(column, types.string, false) : column,
  );
  return { kind: "localRelation", schema: types.struct(fields), rows };
}

export function lines(column: string | Field, texts: readonly string[]): LocalRelation {
  return result(
    [column],
    texts.map((text) => [text]),
  );
}

export function noResult(): LocalRelation {
  return result([], []);
}

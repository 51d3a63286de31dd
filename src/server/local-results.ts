import type { Field } from "../plan/data-type.ts";
import { types } from "../plan/data-type.ts";
import type { LocalRelation } from "../plan/relation.ts";
import type { Value } from "../plan/value.ts";

export function localRows(fields: readonly Field[], rows: readonly (readonly Value[])[]): LocalRelation {
  return { kind: "localRelation", schema: types.struct(fields), rows };
}

export function oneValue(column: Field, value: Value): LocalRelation {
  return localRows([column], [[value]]);
}

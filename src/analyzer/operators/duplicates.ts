import { engineAggregate } from "../../functions/core/expressions.ts";
import { containsType } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import type { Deduplicate } from "../../plan/relation.ts";
import type { TypedRelation } from "../../plan/typed-relation.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import { columnsNamed } from "../expressions/columns.ts";
import type { NamedColumn, Resolved } from "../resolved.ts";
import { fresh } from "../resolved.ts";
import { group } from "./grouping.ts";

export function resolveDeduplicate({ keys: names, isOfSelect }: Deduplicate, input: Resolved): Resolved {
  if (!names) return isOfSelect ? distinct(input) : withDroppedColumns(distinct(input), input);
  const keys = names.flatMap((name) => columnsAmong(input.output, name));
  keys.forEach(checkComparable);
  const plan: TypedRelation =
    keys.length === 0
      ? { kind: "slice", input: input.plan, order: input.order, offset: 0, limit: 1 }
      : { kind: "deduplicate", input: input.plan, keys: keys.map(referenceTo), order: input.order };
  return { ...input, plan, order: [], partitioning: undefined, aggregation: undefined };
}

/** A later filter or sort may still use a column that a select had dropped. It is that of one of the equal rows. */
function withDroppedColumns(rows: Resolved, { beforeSelect, aggregation, output }: Resolved): Resolved {
  if (!beforeSelect || aggregation || rows.plan.kind !== "aggregate") return rows;
  const keys = new Set(output.map(({ id }) => id));
  const aggregates = beforeSelect.output
    .filter(({ id }) => !keys.has(id))
    .map((column) => ({
      id: column.id,
      expression: engineAggregate("first", [referenceTo(column)], column.type),
    }));
  const plan = { ...rows.plan, aggregates };
  return { ...rows, plan, beforeSelect: fresh(plan, beforeSelect.output) };
}

export function distinct(input: Resolved): Resolved {
  input.output.forEach(checkComparable);
  const keys = [...new Map(input.output.map((column) => [column.id, referenceTo(column)])).values()];
  const plan: TypedRelation =
    keys.length > 0
      ? group(input, keys).plan
      : { kind: "slice", input: input.plan, order: [], offset: 0, limit: 1 };
  return { plan, output: input.output, hidden: [], order: [] };
}

export function checkComparable({ name, type }: NamedColumn): void {
  const kind = (["map", "variant"] as const).find((each) =>
    containsType(type, (nested) => nested.kind === each),
  );
  if (!kind) return;
  throw new KindlingError(
    `UNSUPPORTED_FEATURE.SET_OPERATION_ON_${kind.toUpperCase()}_TYPE`,
    `${quoteName(name)} holds a ${kind}, so rows cannot be compared. Drop it, or turn it into text with to_json.`,
  );
}

/** The columns of exactly this name, dots and all. */
export function columnsAmong(output: readonly NamedColumn[], name: string): readonly NamedColumn[] {
  const columns = columnsNamed(output, name);
  if (columns.length > 0) return columns;
  const names = output.map((column) => quoteName(column.name)).join(", ");
  throw new KindlingError(
    "UNRESOLVED_COLUMN_AMONG_FIELD_NAMES",
    `There is no column ${quoteName(name)} among ${names}.`,
  );
}

import { builtin } from "../../plan/expression.ts";
import type { ColumnOrName } from "../column.ts";
import { Column } from "../column.ts";
import { toExpression, toOperand } from "../column-arguments.ts";

function transform(name: string): (column: ColumnOrName) => Column {
  return (column) => new Column(builtin(name, toExpression(column)));
}

/** Transforms for `writeTo(table).partitionedBy(...)`, which some of a cluster's catalogs take. */
export const partitioning = {
  years: transform("years"),
  months: transform("months"),
  days: transform("days"),
  hours: transform("hours"),
  bucket: (count: number | Column, column: ColumnOrName): Column =>
    new Column(builtin("bucket", toOperand(count), toExpression(column))),
} as const;

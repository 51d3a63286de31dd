import type { Sql } from "../../../functions/core/sql.ts";
import type { ColumnId } from "../../../plan/typed-expression.ts";
import type { LoweringContext } from "./context.ts";
import { lowerExpression } from "./expressions.ts";
import { PassingColumns } from "./passing-columns.ts";
import type { Select } from "./select.ts";
import { nest, only } from "./select.ts";
import { guardedConjuncts } from "./short-circuits.ts";
import type { Step } from "./steps.ts";
import { columnsAddedBy, inLayers, isRename } from "./steps.ts";

/** Lowers a run of steps, however long, as few and narrow SELECTs. Gives the needed columns. */
export function addInLayers(
  input: Select,
  steps: readonly Step[],
  needed: ReadonlySet<ColumnId>,
  context: LoweringContext,
): Select {
  const layers = inLayers(steps, input.computed, context.correlated);
  const passing = new PassingColumns(layers, needed);
  let select = addLayer(input, layers[0]!, context);
  for (let at = 1; at < layers.length; at++) {
    const isVisitedTwice = layers[at - 1]!.some(hasPartitions);
    const nested = nest(select, passing.into(at, select.columns), context, { isVisitedTwice });
    select = addLayer({ ...nested, columns: passing.readableIn(at, nested.columns) }, layers[at]!, context);
  }
  return { ...select, columns: only(select.columns, needed) };
}

function addLayer(select: Select, steps: readonly Step[], context: LoweringContext): Select {
  const { correlated, pushdown } = context;
  const columns = new Map(select.columns);
  const computed = new Set(select.computed);
  const where: Sql[] = [...select.where];
  for (const step of steps) {
    if (step.kind === "condition") {
      for (const part of guardedConjuncts(step.condition, select.isJoin === true || correlated.size > 0))
        where.push(lowerExpression(part, columns, context));
    }
    for (const column of columnsAddedBy(step)) {
      const value = lowerExpression(column.expression, columns, context);
      columns.set(column.id, step.kind === "column" ? pushdown.guardColumn(column, value) : value);
      if (!isRename(column, correlated)) computed.add(column.id);
    }
  }
  return { ...select, columns, computed, where };
}

function hasPartitions(step: Step): boolean {
  return columnsAddedBy(step).some(
    ({ expression }) => expression.kind === "window" && expression.partitionBy.length > 0,
  );
}

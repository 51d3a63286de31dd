import { engineAggregate, literal, native } from "../../../functions/core/expressions.ts";
import { sql } from "../../../functions/core/sql.ts";
import { types } from "../../../plan/data-type.ts";
import type { ColumnId, TypedExpression, WindowCall } from "../../../plan/typed-expression.ts";
import { ascending } from "../../../plan/typed-expression.ts";
import type { Computed, TypedRelation, TypedWindow } from "../../../plan/typed-relation.ts";
import type { LoweringContext } from "./context.ts";
import { standsAlone } from "./context.ts";
import type { Fold } from "./folds.ts";
import { Builder, closure, foldOfList, inputsOf, isFold, listOfInputs } from "./folds.ts";

export function withFoldedWindows(
  plan: TypedWindow,
  needed: ReadonlySet<ColumnId>,
  context: LoweringContext,
): TypedRelation {
  const isFolded = ({ expression }: Computed): boolean =>
    expression.kind === "window" && isFold(expression.function);
  if (!plan.columns.some(isFolded)) return plan;
  const rows = new Builder({ ...plan, columns: plan.columns.filter((column) => !isFolded(column)) });
  const columns = plan.columns
    .filter((column) => isFolded(column) && needed.has(column.id))
    .map(({ id, expression }) => {
      const window = expression as WindowCall;
      const fold = window.function as Fold;
      if (standsAlone(context)) return { id, expression: foldOverFrames(window, fold, rows) };
      const list = listOfInputs(fold);
      return { id, expression: foldOfList(fold, rows.add({ ...window, function: list, type: list.type })) };
    });
  return { kind: "extend", input: rows.plan, columns };
}

/** See `Folding.slide`. */
function foldOverFrames(window: WindowCall, fold: Fold, rows: Builder): TypedExpression {
  const { partitionBy, orderBy } = window;
  const { unit, lower, upper } = window.frame!;
  const rowNumber = engineAggregate("row_number", [], types.long);
  const number = rows.add({ ...window, function: rowNumber, type: types.long, frame: undefined });
  const edge = (name: "min" | "max"): TypedExpression =>
    rows.add({
      ...window,
      function: engineAggregate(name, [number], types.long),
      type: types.long,
      orderBy: unit === "rows" ? [ascending(number)] : orderBy,
    });
  const isGrowing = lower.kind === "unboundedPreceding";
  const first = isGrowing ? literal.long(1n) : edge("min");
  const last = unit === "rows" && upper.kind === "currentRow" ? number : edge("max");
  const inputs = inputsOf(fold).map((input) => rows.add(input));
  const asks = rows.double();
  const turn = native(
    types.long,
    sql`CASE WHEN ${asks} THEN coalesce(${last}, ${number}) ELSE ${number} END`,
  );
  const position = rows.sequence([...partitionBy, turn, asks, number].map(ascending));
  const folding = fold.startFolding();
  const args = [...inputs, asks, number, first, last, position];
  const result = rows.fence(closure(fold.type, args, (batch) => folding.slide(batch, { isGrowing })));
  rows.keep(asks);
  return result;
}

// Selects, filters and windows as a list of steps, and the fewest SELECTs that can hold them.
import { columnsOf } from "../../../plan/traversal.ts";
import type { ColumnId, TypedExpression } from "../../../plan/typed-expression.ts";
import type {
  Computed,
  Extend,
  TypedFilter,
  TypedRelation,
  TypedWindow,
} from "../../../plan/typed-relation.ts";
import { callsUser } from "./closures.ts";
import type { Columns } from "./context.ts";
import { withCorrelationsCopied } from "./correlated-windows.ts";
import { hasCollidingPart } from "./hash-collisions.ts";
import { columnsWithParts, withPartsHoisted } from "./hoisting.ts";

/** More than this many columns whose hashes collide are spread over several SELECTs. */
const MAX_COLLIDING = 128;

export type Step =
  | { readonly kind: "column"; readonly column: Computed }
  | { readonly kind: "condition"; readonly condition: TypedExpression }
  | { readonly kind: "windows"; readonly columns: readonly Computed[] };

export type Stepwise = Extend | TypedFilter | TypedWindow;

export function isStepwise(plan: TypedRelation): plan is Stepwise {
  return plan.kind === "extend" || plan.kind === "filter" || plan.kind === "window";
}

/** The operator's steps in their order, and the plan that they read. Windows that nothing wants are left out. */
export function stepsOf(
  plan: Stepwise,
  wanted: ReadonlySet<ColumnId>,
  correlated: Columns,
): { steps: Step[]; input: TypedRelation } {
  if (plan.kind === "filter") {
    const { condition, input } = withPartsHoisted(plan);
    return { steps: [{ kind: "condition", condition }], input };
  }
  const used = plan.columns.filter(({ id }) => wanted.has(id));
  if (plan.kind === "extend") {
    return { steps: columnsWithParts(used).map((column) => ({ kind: "column", column })), input: plan.input };
  }
  const { columns, input } = withCorrelationsCopied(plan.input, used, correlated);
  return { steps: columns.length === 0 ? [] : [{ kind: "windows", columns }], input };
}

export function columnsAddedBy(step: Step): readonly Computed[] {
  if (step.kind === "condition") return [];
  return step.kind === "column" ? [step.column] : step.columns;
}

export function expressionsOfStep(step: Step): TypedExpression[] {
  return step.kind === "condition"
    ? [step.condition]
    : columnsAddedBy(step).map(({ expression }) => expression);
}

export function isRename({ expression }: Computed, correlated: Columns): boolean {
  return expression.kind === "column" && !correlated.has(expression.id);
}

/**
 * Gives the steps of each SELECT, innermost first. The first is merged into the input's, which has `computedByInput`
 * in its list. A step goes into the earliest that it can, so windows that do not read each other share their sort.
 */
export function inLayers(
  steps: readonly Step[],
  computedByInput: ReadonlySet<ColumnId>,
  correlated: Columns,
): Step[][] {
  const layers: Step[][] = [[]];
  const readableFrom = new Map([...computedByInput].map((id) => [id, 1]));
  const colliding: number[] = [];
  let earliest = 0;
  // A window reorders the rows, which a user's function before it must not notice.
  let earliestWindow = 0;
  let afterWindows = 0;
  for (const step of steps) {
    let at = earliest;
    for (const id of columnsOf(expressionsOfStep(step))) at = Math.max(at, readableFrom.get(id) ?? 0);
    if (step.kind === "column") {
      if (hasCollidingPart(step.column.expression)) {
        while (colliding[at] === MAX_COLLIDING) at++;
        colliding[at] = (colliding[at] ?? 0) + 1;
      }
      readableFrom.set(step.column.id, isRename(step.column, correlated) ? at : at + 1);
      if (callsUser(step.column.expression)) earliestWindow = Math.max(earliestWindow, at + 1);
    } else if (step.kind === "condition") {
      earliest = at = Math.max(at, layers.length - 1, afterWindows);
    } else {
      at = Math.max(at, earliestWindow);
      if (step.columns.some(readsRowsAsTheyCome)) {
        at = Math.max(at, layers.length - 1, afterWindows);
        earliest = at + 1;
      }
      afterWindows = Math.max(afterWindows, at + 1);
      for (const { id } of step.columns) readableFrom.set(id, at + 1);
    }
    (layers[at] ??= []).push(step);
  }
  // A later filter must not be merged into a SELECT with a window.
  layers[afterWindows] ??= [];
  return layers;
}

function readsRowsAsTheyCome({ expression }: Computed): boolean {
  return expression.kind === "window" && expression.partitionBy.length + expression.orderBy.length === 0;
}

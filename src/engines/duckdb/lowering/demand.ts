import { columnsOf, containsNode, isVolatile, replaceNodes } from "../../../plan/traversal.ts";
import type { ScanColumn, SourceFilter, TextMatch } from "../../../plan/scan.ts";
import { sameType } from "../../../plan/type-text.ts";
import type { ColumnId, TypedExpression } from "../../../plan/typed-expression.ts";
import type { TypedJoin, TypedRelation } from "../../../plan/typed-relation.ts";
import type { Value } from "../../../plan/value.ts";
import { conjunctsOf } from "./short-circuits.ts";

/** What the operators above a relation will do with its rows, so that a source can read fewer. */
export interface Demand {
  /** Rows that fail one of these are dropped. */
  readonly conditions: readonly TypedExpression[];
  readonly limit?: number;
  /** Set where no more than this many of the rows that pass the conditions are taken. */
  readonly passingLimit?: number;
  /** Set where the rows may come in any order. */
  readonly isUnordered?: boolean;
  /** Set where only selects, aggregates and limits stand between the rows and the statement's result. */
  readonly isTakenWhole?: boolean;
}

export const EVERY_ROW: Demand = { conditions: [] };

/** The demand that an operator passes to its input, or for a join, to its left side. */
export function demandBelow(plan: TypedRelation, demand: Demand): Demand {
  const isTakenWhole = demand.isTakenWhole && ["extend", "aggregate", "slice"].includes(plan.kind);
  return { ...rowsWantedBy(plan, demand), isUnordered: ignoresOrder(plan, demand), isTakenWhole };
}

function ignoresOrder(plan: TypedRelation, { isUnordered = false }: Demand): boolean {
  if (plan.kind === "aggregate") return !plan.aggregates.some(({ expression }) => followsOrder(expression));
  return isUnordered && ["range", "extend", "filter", "join", "generate", "setOperation"].includes(plan.kind);
}

function followsOrder(aggregate: TypedExpression): boolean {
  return containsNode(aggregate, (node) => node.kind === "aggregate" && node.isOrderSensitive === true);
}

function rowsWantedBy(plan: TypedRelation, demand: Demand): Demand {
  switch (plan.kind) {
    case "scan":
    case "extend":
      return demand;
    case "filter":
      // Dropping rows earlier would change what a volatile condition keeps.
      if (isVolatile(plan.condition)) return EVERY_ROW;
      return {
        conditions: [...conjunctsOf(plan.condition), ...demand.conditions],
        passingLimit: demand.limit ?? demand.passingLimit,
      };
    case "slice": {
      const takesFirstRows = plan.order.length === 0 && plan.limit !== undefined;
      return takesFirstRows ? { conditions: [], limit: plan.offset + plan.limit } : EVERY_ROW;
    }
    case "join": {
      const padsRows = plan.joinType === "rightOuter" || plan.joinType === "fullOuter";
      const readsRight = (condition: TypedExpression): boolean =>
        [...columnsOf([condition])].some((id) => plan.rightColumns.has(id));
      return padsRows ? EVERY_ROW : { conditions: demand.conditions.filter((each) => !readsRight(each)) };
    }
    default:
      return EVERY_ROW;
  }
}

export function demandOnRight(
  { joinType, rightColumns }: TypedJoin,
  { conditions, isUnordered }: Demand,
): Demand {
  if (joinType !== "inner" && joinType !== "cross") return EVERY_ROW;
  const inside = (node: TypedExpression): TypedExpression | undefined => {
    if (node.kind === "column") return { ...node, id: rightColumns.get(node.id)! };
    return undefined;
  };
  return {
    conditions: conditions
      .filter((condition) => readsOnly(condition, rightColumns))
      .map((condition) => {
        const isRenamed = [...columnsOf([condition])].some((id) => rightColumns.get(id) !== id);
        return isRenamed ? replaceNodes(condition, inside) : condition;
      }),
    isUnordered,
  };
}

/** Whether the condition depends on nothing but some of these columns, and calls none of the user's code. */
export function readsOnly(condition: TypedExpression, ids: { has(id: ColumnId): boolean }): boolean {
  const isForeign = (node: TypedExpression): boolean =>
    node.kind === "subquery" ||
    (node.kind === "closure" && !node.isKernel) ||
    (node.kind === "column" && !ids.has(node.id));
  return !containsNode(condition, isForeign);
}

type ScanColumns = ReadonlyMap<ColumnId, ScanColumn>;

const MIRRORED = { "=": "=", "<=>": "<=>", "<": ">", "<=": ">=", ">": "<", ">=": "<=" } as const;
const TEXT_MATCHES = new Map<string, TextMatch>([
  ["startswith", "startsWith"],
  ["endswith", "endsWith"],
  ["contains", "contains"],
]);

/** The condition as a source can be told it, if it has such a form. */
export function sourceFilter(condition: TypedExpression, columns: ScanColumns): SourceFilter | undefined {
  const columnOf = (node?: TypedExpression): ScanColumn | undefined =>
    node?.kind === "column" ? columns.get(node.id) : undefined;
  const flag = columnOf(condition);
  if (flag) return { kind: "=", column: flag, value: true };

  const { name = "", args = [] } = condition.origin ?? {};
  if (name === "and" || name === "or") {
    const [left, right] = args.map((arg) => sourceFilter(arg, columns));
    return left && right && { kind: name, left, right };
  }
  if (name === "not") {
    const filter = sourceFilter(args[0]!, columns);
    return filter && { kind: "not", filter };
  }
  const comparison = Object.hasOwn(MIRRORED, name) ? (name as keyof typeof MIRRORED) : undefined;
  const isMirrored = comparison && !columnOf(args[0]);
  const [subject, ...operands] = isMirrored ? args.toReversed() : args;
  const column = columnOf(subject);
  if (!column) return undefined;
  const values = operands.map((operand) => valueFor(column, operand));
  if (!values.every((value) => value !== undefined)) return undefined;
  const [value = null] = values;

  if (comparison) return { kind: isMirrored ? MIRRORED[comparison] : comparison, column, value };
  if (name === "in") return { kind: "in", column, values };
  if (name === "isnull") return { kind: "isNull", column };
  if (name === "isnotnull") return { kind: "isNotNull", column };
  const match = TEXT_MATCHES.get(name);
  return match && typeof value === "string" ? { kind: match, column, value } : undefined;
}

/** A constant as a value of the column's type, where that is the very same value. */
function valueFor({ type }: ScanColumn, operand: TypedExpression): Value | undefined {
  if (operand.kind !== "constant") return undefined;
  if (sameType(operand.type, type)) return operand.value;
  if (operand.type.kind !== "integer" || typeof operand.value !== "number") return undefined;
  if (type.kind === "long") return BigInt(operand.value);
  return type.kind === "double" ? operand.value : undefined;
}

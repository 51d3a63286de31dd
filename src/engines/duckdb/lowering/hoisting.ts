// Parts of an expression that DuckDB plans far sooner as columns of their own: the lower levels of a deep one,
// which costs the cube of its depth, and a long IN list, which is quicker to load as a table than to parse.
import { native } from "../../../functions/core/expressions.ts";
import { sql } from "../../../functions/core/sql.ts";
import { isNested, types } from "../../../plan/data-type.ts";
import { isVolatile, mapChildren, nodesOf, replaceNodes } from "../../../plan/traversal.ts";
import type { Constant, Native, Subquery, TypedExpression } from "../../../plan/typed-expression.ts";
import type { Computed, TypedAggregate, TypedFilter, TypedRelation } from "../../../plan/typed-relation.ts";
import { newAttribute, referenceTo } from "../../../plan/typed-relation.ts";
import { eagerChildren } from "./sharing.ts";

const MAX_DEPTH = 64;
const MAX_LISTED = 1000;

/** Kept so that each list is loaded once. */
const lookups = new WeakMap<Native, TypedExpression>();

/** Returns the same plan unless one of its own expressions is that large. */
export function withPartsHoisted<Plan extends TypedFilter | TypedAggregate>(plan: Plan): Plan {
  const parts: Computed[] = [];
  const changes =
    plan.kind === "filter"
      ? { condition: hoist(plan.condition, parts) }
      : { aggregates: hoistEach(plan.aggregates, parts) };
  if (parts.length === 0) return plan;
  const input = parts.reduce<TypedRelation>(
    (below, part) => ({ kind: "extend", input: below, columns: [part] }),
    plan.input,
  );
  return { ...plan, ...changes, input };
}

/** The columns, after the parts that were taken out of them. */
export function columnsWithParts(columns: readonly Computed[]): Computed[] {
  const parts: Computed[] = [];
  const reduced = hoistEach(columns, parts);
  return [...parts, ...reduced];
}

function hoistEach(columns: readonly Computed[], parts: Computed[]): Computed[] {
  return columns.map(({ id, expression }) => ({ id, expression: hoist(expression, parts) }));
}

/** Adds to `parts`, each after those that it reads. */
function hoist(root: TypedExpression, parts: Computed[]): TypedExpression {
  const nodes = nodesOf([root]);
  if (nodes.size < MAX_DEPTH || isVolatile(root)) return root;
  const references = new Map<TypedExpression, TypedExpression>();
  const reference = (node: TypedExpression): TypedExpression | undefined => references.get(node);
  const { eager, cuts } = findCuts(root);
  const lists = [...nodes]
    .filter(isLongList)
    .filter((list) => eager.has(list) || list.args[0]!.kind === "column");
  for (const part of new Set([...cuts.reverse(), ...lists.reverse()])) {
    const column = newAttribute("part", part.type, part.nullable);
    const whole = isLongList(part) ? asLookup(part) : part;
    parts.push({ id: column.id, expression: mapChildren(whole, (child) => replaceNodes(child, reference)) });
    references.set(part, referenceTo(column));
  }
  return replaceNodes(root, reference);
}

/** Only what every row evaluates can be moved, or it might raise an error that a CASE avoids. */
function findCuts(root: TypedExpression): {
  eager: ReadonlyMap<TypedExpression, number>;
  cuts: TypedExpression[];
} {
  const cuts: TypedExpression[] = [];
  const depths = new Map([[root, 0]]);
  for (const [node, depth] of depths) {
    // A node with a label is a whole call of Spark's, and so has exactly its type.
    const isCut = depth >= MAX_DEPTH && node.kind === "native" && node.label !== undefined;
    if (isCut) cuts.push(node);
    for (const child of alwaysComputedChildren(node)) {
      if (!depths.has(child)) depths.set(child, isCut ? 1 : depth + 1);
    }
  }
  return { eager: depths, cuts };
}

/** The children that every row computes, and that can therefore be computed beforehand. */
export function alwaysComputedChildren(node: TypedExpression): readonly TypedExpression[] {
  if (node.kind === "aggregate") return node.filter ? [] : node.args;
  if (node.kind !== "native") return [];
  return node.connective ? node.args.slice(0, 1) : eagerChildren(node);
}

function isLongList(node: TypedExpression): node is Native {
  if (node.kind !== "native" || node.origin?.name !== "in" || node.args.length <= MAX_LISTED) return false;
  return node.args.every((arg, at) => !isNested(arg.type) && (arg.kind === "constant") === at > 0);
}

function asLookup(list: Native): TypedExpression {
  if (!lookups.has(list)) {
    const [value, ...members] = list.args as [TypedExpression, ...Constant[]];
    const output = [newAttribute("member", value.type, true)];
    const plan = { kind: "local", columns: output, rows: members.map((member) => [member.value]) } as const;
    const lookup: Subquery = {
      kind: "subquery",
      form: "in",
      query: { plan, output, order: [] },
      value,
      correlations: [],
      type: types.boolean,
      nullable: list.nullable,
    };
    // DuckDB turns a filter on a bare IN into a semi join, which may reorder the rows.
    lookups.set(list, native(types.boolean, sql`CAST(${lookup} AS TINYINT) = 1`));
  }
  return lookups.get(list)!;
}

import { KindlingError } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import type { Join, JoinType } from "../../plan/relation.ts";
import { keepsOnlyLeft } from "../../plan/relation.ts";
import type { ColumnId, TypedExpression } from "../../plan/typed-expression.ts";
import { newColumnId } from "../../plan/typed-expression.ts";
import type { TypedJoin } from "../../plan/typed-relation.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import type { Analysis } from "../analysis.ts";
import { resolveIn, resolveInput, scopeOf } from "../analysis.ts";
import { paddedAlike } from "../expressions/char-padding.ts";
import { matchColumn } from "../expressions/columns.ts";
import { computed, kept } from "../expressions/stars.ts";
import { resolveCorrelated } from "../expressions/subqueries.ts";
import { checkedSide, checkSubqueriesInJoin } from "../expressions/subquery-limits.ts";
import type { NamedColumn, Resolved } from "../resolved.ts";
import { inputOf } from "../resolved.ts";
import { checkJoinCondition, withCondition, withMatches } from "./join-conditions.ts";
import { select } from "./select-list.ts";

interface Side {
  readonly output: readonly NamedColumn[];
  readonly hidden: readonly NamedColumn[];
}

interface KeyPair {
  readonly left: NamedColumn;
  readonly right: NamedColumn;
}

export function resolveJoin(join: Join, analysis: Analysis): Resolved {
  const joinType = joinsEveryGeneratedRow(join) ? "inner" : join.joinType;
  const left = asSide(checkedSide(joinType, "left", analysis, () => resolveInput(join.left, analysis)));
  const { query, correlations } = join.isLateral
    ? resolveCorrelated(join.right, scopeOf(left, analysis))
    : {
        query: checkedSide(joinType, "right", analysis, () => resolveInput(join.right, analysis)),
        correlations: [],
      };
  const inner = asSide(query);

  // In a self-join both sides hold the same columns, so the right's get new ids.
  const leftIds = new Map([...left.output, ...left.hidden].map(({ id }) => [id, id]));
  const rightIds = new Map(
    [...inner.output, ...inner.hidden].map(({ id }) => [id, leftIds.has(id) ? newColumnId() : id]),
  );
  const right = mapSide(inner, (column) => ({ ...column, id: rightIds.get(column.id)! }));
  const rightColumns = new Map<ColumnId, ColumnId>(
    [...rightIds].map(([inside, exposed]) => [exposed, inside]),
  );

  const unconditional: TypedJoin = {
    kind: "join",
    joinType,
    left: left.plan,
    right: inner.plan,
    rightColumns,
    correlations,
  };
  const provenance = { inputs: [inputOf(left, leftIds), inputOf(inner, rightIds)] };
  const both: Resolved = { plan: unconditional, order: [], provenance, ...concatenate(left, right) };
  const pairs = join.using && usingKeys(join.using, left, right);
  const written = join.condition && resolveIn({ ...scopeOf(both, analysis), isFilter: true }, join.condition);
  const condition = pairs
    ? equalKeys(pairs, analysis)
    : written && withMatches(checkJoinCondition(written), unconditional);
  if (condition)
    checkSubqueriesInJoin(
      condition,
      (id) => leftIds.has(id),
      (id) => rightColumns.has(id),
    );

  const outerLeft = joinType === "rightOuter" || joinType === "fullOuter" ? mapSide(left, asNullable) : left;
  const outerRight =
    join.joinType === "leftOuter" || joinType === "fullOuter" ? mapSide(right, asNullable) : right;
  const sides = keepsOnlyLeft(joinType)
    ? { output: left.output, hidden: left.hidden }
    : concatenate(outerLeft, outerRight);
  const joined: Resolved = {
    plan: withCondition(unconditional, condition, analysis.outer),
    order: [],
    provenance,
    ...sides,
  };
  return pairs ? mergeKeys(joined, pairs, joinType, analysis) : joined;
}

/** Spark turns an unconditional lateral join with a generator into that generator, which drops a row that gives none. */
function joinsEveryGeneratedRow({ isLateral, condition, using, right }: Join): boolean {
  const source = right.kind === "subqueryAlias" ? right.input : right;
  return (
    isLateral === true &&
    !condition &&
    !using &&
    source.kind === "tableFunction" &&
    source.call.name !== "range"
  );
}

/** Hidden keys that a select has left behind end here, or they would double with each round of a self-join. */
function asSide(input: Resolved): Resolved {
  return input.beforeSelect ? { ...input, hidden: [] } : input;
}

function asNullable(column: NamedColumn): NamedColumn {
  return { ...column, nullable: true };
}

function mapSide({ output, hidden }: Side, change: (column: NamedColumn) => NamedColumn): Side {
  return { output: output.map(change), hidden: hidden.map(change) };
}

function concatenate(left: Side, right: Side): Side {
  return { output: [...left.output, ...right.output], hidden: [...left.hidden, ...right.hidden] };
}

function usingKeys(using: NonNullable<Join["using"]>, left: Side, right: Side): KeyPair[] {
  const isShared = ({ name }: NamedColumn): boolean =>
    right.output.some((column) => sameName(column.name, name));
  const names =
    using === "natural" ? [...new Set(left.output.filter(isShared).map(({ name }) => name))] : using;
  const find = (name: string, { output }: Side, side: string): NamedColumn => {
    const match = matchColumn(output, [name]);
    if (match) return match.column;
    throw new KindlingError(
      "UNRESOLVED_USING_COLUMN_FOR_JOIN",
      `The ${side} side of the join has no column ${quoteName(name)}. It has ${output.map((column) => quoteName(column.name)).join(", ")}.`,
    );
  };
  return names.map((name) => ({ left: find(name, left, "left"), right: find(name, right, "right") }));
}

function equalKeys(pairs: readonly KeyPair[], { functions }: Analysis): TypedExpression | undefined {
  const tests = pairs.map(({ left, right }) =>
    functions.call("=", ...paddedAlike([left, right].map(referenceTo), functions)),
  );
  return tests.length === 0 ? undefined : tests.reduce((all, test) => functions.call("and", all, test));
}

/** USING shows each key once, and first. The sides' own keys can still be named. */
function mergeKeys(
  joined: Resolved,
  pairs: readonly KeyPair[],
  joinType: JoinType,
  { functions }: Analysis,
): Resolved {
  const current = (column: NamedColumn): NamedColumn => joined.output.find(({ id }) => id === column.id)!;
  const keys = pairs.map(({ left, right }) => {
    if (joinType !== "fullOuter") return kept(current(joinType === "rightOuter" ? right : left));
    const either = functions.call("coalesce", referenceTo(current(left)), referenceTo(current(right)));
    return computed(left.name, either);
  });
  const keyIds = new Set(pairs.flatMap(({ left, right }) => [left.id, right.id]));
  const shownIds = new Set(keys.map(({ column }) => column.id));
  const others = joined.output.filter(({ id }) => !keyIds.has(id));
  const hidden = [...joined.output.filter(({ id }) => keyIds.has(id) && !shownIds.has(id)), ...joined.hidden];
  return { ...select(joined, [...keys, ...others.map(kept)]), hidden, beforeSelect: undefined };
}

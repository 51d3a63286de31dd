import { types } from "../../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import { alias, attribute, call, literalOf } from "../../plan/expression.ts";
import type { Join, JoinType, Relation } from "../../plan/relation.ts";
import { limited } from "../actions.ts";
import type { Column } from "../column.ts";
import { toCondition } from "../column-arguments.ts";

/** The names of shared columns, or conditions that must all hold. */
export type JoinOn = string | Column | readonly string[] | readonly Column[] | null;

const RANKING = "kindling ranking";

const JOIN_TYPES = new Map<string, JoinType>([
  ["inner", "inner"],
  ["cross", "cross"],
  ["outer", "fullOuter"],
  ["full", "fullOuter"],
  ["fullouter", "fullOuter"],
  ["left", "leftOuter"],
  ["leftouter", "leftOuter"],
  ["right", "rightOuter"],
  ["rightouter", "rightOuter"],
  ["semi", "leftSemi"],
  ["leftsemi", "leftSemi"],
  ["anti", "leftAnti"],
  ["leftanti", "leftAnti"],
]);

export function parseJoinType(name: string): JoinType {
  const joinType = JOIN_TYPES.get(name.toLowerCase().replaceAll("_", ""));
  if (joinType) return joinType;
  throw new KindlingError(
    "UNSUPPORTED_JOIN_TYPE",
    `${JSON.stringify(name)} is not a kind of join. Use inner, left, right, full, cross, left_semi or left_anti.`,
  );
}

export function joinOf(left: Relation, right: Relation, on: JoinOn | undefined, how = "inner"): Join {
  const join: Join = { kind: "join", left, right, joinType: parseJoinType(how) };
  const parts = on === undefined || on === null ? [] : [on].flat();
  if (parts.length === 0) return join;
  if (parts.every((part) => typeof part === "string")) return { ...join, using: parts };
  const conditions = (parts as Column[]).map(toCondition);
  return { ...join, condition: conditions.reduce((all, condition) => call("and", all, condition)) };
}

export function lateralJoinOf(
  left: Relation,
  right: Relation,
  on?: Column | string | null,
  how?: string,
): Join {
  // Scala's `lateralJoin(right, joinType)` leaves the condition out.
  const join = typeof on === "string" ? joinOf(left, right, undefined, on) : joinOf(left, right, on, how);
  if (["inner", "cross", "leftOuter"].includes(join.joinType)) return { ...join, isLateral: true };
  throw new KindlingError("INVALID_LATERAL_JOIN_TYPE", "A lateral join must be inner, left or cross.");
}

export interface Nearest {
  readonly ranking: Column;
  readonly count: number;
  readonly mode: string;
  readonly direction: string;
  readonly joinType: string;
}

/** The exact answer also serves the approximate mode. */
export function nearestJoinOf(left: Relation, right: Relation, nearest: Nearest): Join {
  const { ranking, count, mode, direction, joinType } = nearest;
  if (!["approx", "exact"].includes(mode.toLowerCase()))
    throw illegalArgument(`The mode must be approx or exact, not ${mode}.`);
  if (!["distance", "similarity"].includes(direction.toLowerCase())) {
    throw illegalArgument(`The direction must be distance or similarity, not ${direction}.`);
  }
  if (!(count >= 1)) throw illegalArgument(`The number of results must be 1 or more, not ${count}.`);
  // A subquery's ORDER BY cannot read the outer query, so the ranking becomes a column first.
  const child = attribute(RANKING);
  const ranked: Relation = {
    kind: "withColumns",
    input: right,
    aliases: [alias(ranking.expression, RANKING)],
  };
  const known: Relation = { kind: "filter", input: ranked, condition: call("isnotnull", child) };
  const descending = direction.toLowerCase() === "similarity";
  const order = [{ kind: "sortOrder", child, descending, nullsFirst: false } as const];
  const first = limited({ kind: "sort", input: known, order, isGlobal: true }, count);
  const best: Relation = { kind: "drop", input: first, names: [RANKING], columns: [] };
  return {
    ...lateralJoinOf(left, best, joinType),
    condition: literalOf(types.boolean, true),
    nearest: { right, ranking: ranking.expression, count, mode, direction },
  };
}

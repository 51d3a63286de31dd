import { engineAggregate, literal, native, raise } from "../../functions/core/expressions.ts";
import { sql } from "../../functions/core/sql.ts";
import type { DataType } from "../../plan/data-type.ts";
import { childTypes, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import type { CommonTable, Relation, With } from "../../plan/relation.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";
import type { Subquery, TypedExpression } from "../../plan/typed-expression.ts";
import { newColumnId } from "../../plan/typed-expression.ts";
import type { RecursionStep, TypedQuery, TypedRelation } from "../../plan/typed-relation.ts";
import { newAttribute, referenceTo } from "../../plan/typed-relation.ts";
import type { Analysis } from "../analysis.ts";
import { resolveInput } from "../analysis.ts";
import { computed, kept } from "../expressions/stars.ts";
import { drivesJoin } from "../expressions/subquery-limits.ts";
import type { NamedColumn, Resolved } from "../resolved.ts";
import { fresh, toQuery } from "../resolved.ts";
import { qualified, renameAll } from "./columns.ts";
import { select } from "./select-list.ts";
import { combinedColumns, convertColumns } from "./set-operations.ts";

export function resolveWith({ tables, isRecursive, input }: With, outer: Analysis): Resolved {
  let analysis = outer;
  for (const table of tables) {
    const body = isRecursive
      ? resolveRecursive(table, analysis)
      : named(table, resolveInput(table.query, analysis));
    analysis = withTable(analysis, table.name, () => body);
  }
  return resolveInput(input, analysis);
}

function withTable(analysis: Analysis, name: string, table: () => Resolved): Analysis {
  return { ...analysis, commonTables: new Map([...analysis.commonTables, [name.toLowerCase(), table]]) };
}

function named({ name, columns }: CommonTable, body: Resolved): Resolved {
  return qualified(columns ? renameAll(body, columns) : body, [name]);
}

function resolveRecursive(table: CommonTable, analysis: Analysis): Resolved {
  const { name, query } = table;
  const misused = (): never => {
    throw new KindlingError(
      "INVALID_RECURSIVE_CTE",
      `${quoteName(name)} must have the form: a query that does not use it, UNION ALL, and a query that does.`,
    );
  };
  const withoutSelf = withTable(analysis, name, misused);
  if (query.kind !== "setOperation" || query.operator !== "union")
    return named(table, resolveInput(query, withoutSelf));

  const anchor = named(table, resolveInput(query.left, withoutSelf));
  const { previous, columns, step, uses } = resolveRounds(table, query.right, anchor.output, analysis);
  if (uses === 0) return named(table, resolveInput(query, analysis));
  if (uses > 1) {
    throw new KindlingError(
      "INVALID_RECURSIVE_REFERENCE.NUMBER",
      `${quoteName(name)} may refer to itself only once.`,
    );
  }
  checkPlaceOf(previous, step.plan, name);
  if (!query.isAll) {
    throw new KindlingError(
      "UNION_NOT_SUPPORTED_IN_RECURSIVE_CTE",
      `A recursive CTE needs UNION ALL, but ${quoteName(name)} has UNION.`,
    );
  }

  const { functions } = analysis;
  const limit = table.maxRecursion ?? Number(functions.get("spark.sql.cteRecursionLevelLimit"));
  const plan: TypedRelation = {
    kind: "recursion",
    id: previous.id,
    anchor: withLevel(anchor, literal.int(1)),
    step: withLevel(convertColumns(step, columns, functions), nextLevel(previous, limit)),
    columns: previous.columns,
  };
  const mayBeNull = (at: number): boolean => anchor.output[at]!.nullable || step.output[at]!.nullable;
  return fresh(
    plan,
    columns.map((column, at) => ({ ...column, nullable: mayBeNull(at) })),
  );
}

interface Rounds {
  readonly previous: RecursionStep;
  /** Those of `previous`, without its level. */
  readonly columns: readonly NamedColumn[];
  readonly step: Resolved;
  /** How often the step reads the round before. */
  readonly uses: number;
}

/** Starts again whenever the step puts a NULL inside a value that could hold none. */
function resolveRounds(
  table: CommonTable,
  query: Relation,
  given: readonly NamedColumn[],
  analysis: Analysis,
): Rounds {
  const columns = given.map((column) => ({ ...column, id: newColumnId(), nullable: true }));
  const level = newAttribute("level", types.int, false);
  const previous: RecursionStep = { kind: "recursionStep", id: newColumnId(), columns: [...columns, level] };
  let uses = 0;
  const readPrevious = (): Resolved => {
    uses++;
    return fresh(previous, columns);
  };
  const inRounds: Analysis = { ...analysis, functions: { ...analysis.functions, repetition: "recursion" } };
  const step = resolveInput(query, withTable(inRounds, table.name, readPrevious));
  if (uses !== 1) return { previous, columns, step, uses };

  const combined = combinedColumns(fresh(previous, columns), step, "union", analysis.functions);
  const widened = combined.find(({ type }, at) => !sameType(type, columns[at]!.type));
  if (widened) {
    throw new KindlingError(
      "CANNOT_MERGE_INCOMPATIBLE_DATA_TYPE",
      `The recursion makes ${quoteName(widened.name)} ${simpleString(widened.type)}. Cast it to that type in the first query too.`,
    );
  }
  const retyped = columns.map((column, at) => ({ ...column, type: combined[at]!.type }));
  const isSettled = retyped.every(({ type }, at) => nullableParts(type) === nullableParts(columns[at]!.type));
  return isSettled ? { previous, columns, step, uses } : resolveRounds(table, query, retyped, analysis);
}

function nullableParts(type: DataType): number {
  const inner = childTypes(type).reduce((count, child) => count + nullableParts(child), 0);
  if (type.kind === "struct") return inner + type.fields.filter(({ nullable }) => nullable).length;
  return (
    inner +
    Number((type.kind === "array" && type.containsNull) || (type.kind === "map" && type.valueContainsNull))
  );
}

/** Spark runs a recursion only if each row of a round can be followed on its own. Tells whether the plan reads the round. */
function checkPlaceOf(round: RecursionStep, plan: TypedRelation, name: string): boolean {
  const reads = (input: TypedRelation, isAllowed: boolean): boolean => {
    const isRead = checkPlaceOf(round, input, name);
    if (isAllowed || !isRead) return isRead;
    throw new KindlingError(
      "INVALID_RECURSIVE_REFERENCE.PLACE",
      `${quoteName(name)} cannot refer to itself under an aggregate or a window, or on the side of a join that may be missing.`,
    );
  };
  if (plan.kind === "join")
    return (
      reads(plan.left, drivesJoin("left", plan.joinType)) ||
      reads(plan.right, drivesJoin("right", plan.joinType))
    );
  if (plan.kind === "setOperation") return plan.inputs.some((input) => reads(input.plan, true));
  if (plan.kind === "aggregate") return reads(plan.input, plan.aggregates.length === 0);
  return "input" in plan ? reads(plan.input, plan.kind !== "window") : plan === round;
}

function withLevel(rows: Resolved, level: TypedExpression): TypedQuery {
  return { ...toQuery(select(rows, [...rows.output.map(kept), computed("level", level)])), order: [] };
}

/** DuckDB would recurse without end, so each round counts itself. */
function nextLevel(previous: RecursionStep, limit: number): TypedExpression {
  const deepest = newAttribute("deepest", types.int, true);
  const maximum = engineAggregate("max", [referenceTo(previous.columns.at(-1)!)], types.int);
  const plan: TypedRelation = {
    kind: "aggregate",
    input: previous,
    keys: [],
    aggregates: [{ id: deepest.id, expression: maximum }],
  };
  const query = { plan, output: [deepest], order: [] };
  const level: Subquery = {
    kind: "subquery",
    form: "scalar",
    query,
    correlations: [],
    type: types.int,
    nullable: true,
  };
  if (limit < 0) return native(types.int, sql`${level} + 1`);
  const tooDeep = raise(
    "RECURSION_LEVEL_LIMIT_EXCEEDED",
    `The recursion has not ended after ${limit} levels. Give it an end, or raise MAX RECURSION LEVEL.`,
  );
  return native(types.int, sql`CASE WHEN ${level} >= ${limit} THEN ${tooDeep} ELSE ${level} + 1 END`);
}

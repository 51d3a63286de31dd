import type { FunctionContext } from "../functions/core/context.ts";
import { sameExpression } from "../plan/equality.ts";
import type { Expression } from "../plan/expression.ts";
import type { Relation } from "../plan/relation.ts";
import type { Correlation, TypedExpression } from "../plan/typed-expression.ts";
import type { Batch } from "../plan/vector.ts";
import type { Environment } from "./environment.ts";
import type { Resolved } from "./resolved.ts";

/** What is in force at one place in a plan. The dispatchers are passed along so that imports go one way. */
export interface Analysis {
  readonly environment: Environment;
  readonly functions: FunctionContext;
  /** By name in lower case. */
  readonly commonTables: ReadonlyMap<string, () => Resolved>;
  readonly outer?: OuterQuery;
  /** Collects what `explain()` says of the users' functions. */
  readonly lambdaNotes: Set<string>;
  /** The values of a function's arguments for the first rows, where those can be had. */
  sample(args: readonly TypedExpression[], scope: Scope, rows: number): Iterable<Batch> | undefined;
  resolveRelation(relation: Relation, analysis: Analysis): Resolved;
  resolveExpression(expression: Expression, scope: Scope): TypedExpression;
}

/** The query around a subquery. It collects the values that the subquery takes from it. */
export interface OuterQuery {
  readonly scope: Scope;
  readonly correlations: Correlation[];
  /** How often the subquery has named one of them so far. */
  uses: number;
}

export interface Binding {
  readonly name: string;
  readonly value: TypedExpression;
  /** A generator's column, which Spark names like any column. */
  readonly isGenerated?: boolean;
}

/** The names that an expression can use. */
export interface Scope {
  readonly analysis: Analysis;
  /** Searched in order. */
  readonly layers: readonly Resolved[];
  /** Lambda parameters, innermost first. They come before columns. */
  readonly variables?: readonly Binding[];
  /** The aliases that HAVING sees. They come before columns, except inside an aggregate. */
  readonly leadingAliases?: readonly Binding[];
  /** Aliases earlier in the same select list. They come after columns. */
  readonly aliases?: readonly Binding[];
  /** Where aliases are in sight but may not be used: the end of Spark's error class. */
  readonly aliasesRefusedIn?: "WINDOW" | "AGGREGATE_FUNC";
  /** In a filter, where NULL and false come to the same. */
  readonly isFilter?: boolean;
  /** Under an odd number of negations within one condition. */
  readonly isNegated?: boolean;
  /** Keys that some grouping set leaves out. Above the aggregation they may be NULL, whatever they are below it. */
  readonly rolledUp?: readonly TypedExpression[];
  /** Above an aggregation, the layers that an aggregate's arguments read. */
  readonly aggregateLayers?: readonly Resolved[];
}

export function scopeOf(input: Resolved, analysis: Analysis): Scope {
  return { analysis, layers: [input] };
}

export function emptyScope(analysis: Analysis): Scope {
  return { analysis, layers: [] };
}

export function resolveIn(scope: Scope, expression: Expression): TypedExpression {
  return scope.analysis.resolveExpression(expression, scope);
}

/** The value as the scope sees it, so that what is computed from a rolled-up key expects NULL. */
export function withRollupNulls(value: TypedExpression, { rolledUp }: Scope): TypedExpression {
  const isRolledUp =
    !value.nullable && value.kind !== "constant" && rolledUp?.some((key) => sameExpression(key, value));
  return isRolledUp ? { ...value, nullable: true } : value;
}

export function resolveInput(relation: Relation, analysis: Analysis): Resolved {
  return analysis.resolveRelation(relation, analysis);
}

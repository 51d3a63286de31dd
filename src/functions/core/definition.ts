import type { UserClosure } from "../../plan/closure.ts";
import type { DataType } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { CallContext } from "./context.ts";
import { anyNullable, nativeAs } from "./expressions.ts";
import type { Arguments, Parameter } from "./parameters.ts";
import type { Sql } from "./sql.ts";

export interface Traits {
  readonly help: string;
  /** What follows SELECT, and its first column as text, with "; " between rows. A test runs it. */
  readonly example: readonly [query: string, result: string];
  /** The default column name, where it is not `name(arguments)`. It gets the arguments' own names. */
  readonly label?: (args: readonly string[], context: CallContext, result: TypedExpression) => string;
  /** Overrides the nullability that follows from the arguments. */
  readonly nullable?: boolean;
  /** Which of IGNORE NULLS and WITHIN GROUP the body reads from its context. Any other is an error. */
  readonly accepts?: readonly ("ignoreNulls" | "withinGroup")[];
  /** Some rows skip the arguments after the first. */
  readonly isConditional?: boolean;
  /** Left out of the `functions` namespace and the reference: operators, and the names that syntax turns into. */
  readonly isSyntax?: boolean;
}

/** One output column of a generator. All of a generator's arrays have the same length. */
export interface GeneratedColumn {
  readonly name: string;
  readonly values: TypedExpression;
}

export interface Generated {
  readonly columns: readonly GeneratedColumn[];
  /** Gives a row of nulls where the arrays are empty or null. */
  readonly isOuter?: boolean;
}

interface Definition<Kind, Parameters extends readonly Parameter[], Result> extends Traits {
  readonly kind: Kind;
  readonly parameters: Parameters;
  /** Set for a function that the user registered. */
  readonly closure?: UserClosure;
  resolve(args: Arguments<Parameters>, context: CallContext): Result;
}

export type ValueFunction<Parameters extends readonly Parameter[] = readonly Parameter[]> = Definition<
  "scalar" | "aggregate" | "window",
  Parameters,
  TypedExpression
>;

export type GeneratorFunction<Parameters extends readonly Parameter[] = readonly Parameter[]> = Definition<
  "generator",
  Parameters,
  Generated
>;

export type FunctionDefinition = ValueFunction | GeneratorFunction;
export type FunctionFamily = Readonly<Record<string, FunctionDefinition>>;

type Body<Parameters extends readonly Parameter[], Result> = (
  args: Arguments<Parameters>,
  context: CallContext,
) => Result;

/** A function with one result type, written in DuckDB's SQL. */
export function scalar<const Parameters extends readonly Parameter[]>(
  parameters: Parameters,
  type: DataType,
  body: Body<Parameters, Sql>,
  traits: Traits,
): ValueFunction<Parameters> {
  const resolve: Body<Parameters, TypedExpression> = (args, context) =>
    nativeAs(type, body(args, context), anyNullable(args.flat() as TypedExpression[]));
  return { kind: "scalar", parameters, resolve, ...traits };
}

function builderOf(kind: ValueFunction["kind"]) {
  return <const Parameters extends readonly Parameter[]>(
    parameters: Parameters,
    resolve: Body<Parameters, TypedExpression>,
    traits: Traits,
  ): ValueFunction<Parameters> => ({ kind, parameters, resolve, ...traits });
}

/** A function whose body builds the typed expression: from SQL, from other functions, or with a kernel. */
export const derived = builderOf("scalar");

/** The body builds a tree with `engineAggregate` at its leaves. It also serves over a window. */
export const aggregate = builderOf("aggregate");

/** Like `aggregate`, for a function that needs an ordered OVER clause. */
export const windowFunction = builderOf("window");

export function generator<const Parameters extends readonly Parameter[]>(
  parameters: Parameters,
  resolve: Body<Parameters, Generated>,
  traits: Traits,
): GeneratorFunction<Parameters> {
  return { kind: "generator", parameters, resolve, ...traits };
}

/** The label of an infix operator: `(a + b)`. */
export function infixLabel(symbol: string): (args: readonly string[]) => string {
  return (args) => `(${args.join(` ${symbol} `)})`;
}

import type { Settings } from "../../plan/settings.ts";
import type { SortKey, TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";

/** What the analyzer lends to functions. */
export interface FunctionContext extends Settings {
  /** Resolves a call of another Spark function, with its coercions and checks. */
  call(name: string, ...args: TypedExpression[]): TypedExpression;
  /** The value of an expression that is the same for every row, or `undefined` for any other. */
  constant(expression: TypedExpression): Value | undefined;
  readonly currentDatabase: string;
  /** In a lambda or a recursion, where a row's place does not tell one evaluation from the next. */
  readonly repetition?: "lambda" | "recursion";
}

/** A lambda that the user passed to a higher-order function. */
export interface LambdaArgument {
  readonly kind: "lambdaArgument";
  readonly arity: number;
  /** Resolves the body with its parameters standing for `values`. Values past its arity are left out. */
  apply(...values: TypedExpression[]): TypedExpression;
}

/** The context of one call. */
export interface CallContext extends FunctionContext {
  /** The name that the function was called by. */
  readonly name: string;
  readonly isDistinct: boolean;
  readonly ignoreNulls?: boolean;
  readonly withinGroup?: readonly SortKey[];
  /** Whether the call has an OVER clause, and that clause's ORDER BY. */
  readonly window?: { readonly orderBy: readonly SortKey[]; readonly isWholePartition: boolean };
}

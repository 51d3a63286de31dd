import type { DataType } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Constant, TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { anyNullable, native, unlessNull } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import type { SqlPiece } from "../core/sql.ts";
import { sql } from "../core/sql.ts";

/** A calculation done exactly in TypeScript. It folds constants, and takes the rows that SQL would get wrong. */
export interface Exact {
  readonly name: string;
  readonly args: readonly TypedExpression[];
  readonly type: DataType;
  /** Never gets a NULL. */
  compute(...values: Value[]): Value;
}

/** The result, if the arguments are constants. An error is left for run time, as its row may never come. */
export function folded(exact: Exact): Constant | undefined {
  const values = exact.args.map((arg) => (arg.kind === "constant" ? arg.value : undefined));
  if (values.includes(undefined)) return undefined;
  try {
    return constant(exact.type, values.includes(null) ? null : exact.compute(...(values as Value[])));
  } catch (error) {
    if (error instanceof KindlingError) return undefined;
    throw error;
  }
}

export function asKernel(exact: Exact): TypedExpression {
  return kernel(exact.name, exact.args, exact.type, (...values: Value[]) => exact.compute(...values));
}

/** The attempt's value. Where that is NULL and no argument is, the exact calculation's. */
export function withFallback(attempt: SqlPiece, exact: Exact): TypedExpression {
  // As a node of its own, the lowering can see that it is always evaluated, and compute its operands once.
  const first = native(exact.type, sql`${attempt}`, true);
  return native(
    exact.type,
    sql`coalesce(${first}, ${unlessNull(exact.args, asKernel(exact))})`,
    anyNullable(exact.args),
  );
}

import type { DataType } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Constant, TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { anyNullable, native, unlessNull } from "./expressions.ts";
import { kernel } from "./kernel.ts";
import type { SqlPiece } from "./sql.ts";
import { sql } from "./sql.ts";

/** A calculation done exactly in TypeScript. It folds constants, and takes the rows that SQL would get wrong. */
export interface Exact {
  readonly name: string;
  readonly args: readonly TypedExpression[];
  readonly type: DataType;
  /** Never gets a NULL. */
  compute(this: void, ...values: Value[]): Value;
}

/** The result, if the arguments are constants. An error is left for run time, as its row may never come. */
export function folded(exact: Exact): Constant | undefined {
  const values = exact.args.map((arg) => (arg.kind === "constant" ? arg.value : undefined));
  if (values.includes(undefined)) return undefined;
  try {
    const result = values.includes(null) ? null : exact.compute(...(values as Value[]));
    return hasLiteral(result, exact.type) ? constant(exact.type, result) : undefined;
  } catch (error) {
    if (error instanceof KindlingError) return undefined;
    throw error;
  }
}

/** DuckDB can hold the first and last timestamps, but has no SQL that makes them. */
function hasLiteral(value: Value, { kind }: DataType): boolean {
  return (kind !== "timestamp" && kind !== "timestampNtz") || Math.abs(Number(value)) < 9.2e18;
}

export function asKernel(exact: Exact): TypedExpression {
  return kernel(exact.name, exact.args, exact.type, exact.compute);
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

import type { DataType } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { anyNullable, native, nativeAs, unlessNull } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import type { SqlPiece } from "../core/sql.ts";
import { sql } from "../core/sql.ts";

/** One operation, defined exactly in TypeScript and, for the usual rows, also in SQL. */
export interface Tiers<Args extends readonly Value[]> {
  /** Gives `undefined` for arguments that have no answer. */
  readonly exact: (...values: Args) => Value | undefined;
  /** Gives NULL for the rows that it leaves to `exact`. */
  readonly fast?: SqlPiece;
  /** The error for arguments that have no answer. Without one, they give NULL. */
  readonly failure?: (...values: Args) => KindlingError;
  readonly nullable?: boolean;
}

/** Constant arguments give a constant, which a scan can take as a filter. */
export function tiered<Args extends readonly Value[]>(
  name: string,
  args: readonly TypedExpression[],
  type: DataType,
  { exact, fast, failure, nullable = anyNullable(args) }: Tiers<Args>,
): TypedExpression {
  const compute = (...values: Args): Value => {
    const result = exact(...values);
    if (result === undefined && failure) throw failure(...values);
    return result ?? null;
  };
  const folded = fold(args, compute);
  if (folded !== undefined && hasLiteral(folded, type))
    return { ...constant(type, folded), nullable: nullable || folded === null };
  const slow = kernel(name, args, type, compute, { nullable });
  if (fast === undefined) return slow;
  // As a node of its own, the first operand shows the lowering which arguments it may compute once, beforehand.
  return native(type, sql`coalesce(${nativeAs(type, sql`${fast}`)}, ${unlessNull(args, slow)})`, nullable);
}

/** DuckDB can hold the first and last timestamps, but has no SQL that makes them. */
function hasLiteral(value: Value, { kind }: DataType): boolean {
  return (kind !== "timestamp" && kind !== "timestampNtz") || Math.abs(Number(value)) < 9.2e18;
}

function fold<Args extends readonly Value[]>(
  args: readonly TypedExpression[],
  compute: (...values: Args) => Value,
): Value | undefined {
  const values = args.map((arg) => (arg.kind === "constant" ? arg.value : undefined));
  if (values.includes(undefined)) return undefined;
  try {
    return values.includes(null) ? null : compute(...(values as readonly Value[] as Args));
  } catch (error) {
    // The error is left to the query, which may never reach this branch of a CASE.
    if (error instanceof KindlingError) return undefined;
    throw error;
  }
}

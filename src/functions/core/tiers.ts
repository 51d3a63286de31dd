import type { DataType } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { engineType } from "./engine-types.ts";
import type { Exact } from "./exact.ts";
import { asKernel, folded, withFallback } from "./exact.ts";
import { anyNullable } from "./expressions.ts";
import type { SqlPiece } from "./sql.ts";
import { sql } from "./sql.ts";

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
  const calculation = { name, args, type, compute } as unknown as Exact;
  const known = folded(calculation);
  if (known) return { ...known, nullable: nullable || known.nullable };
  const result =
    fast === undefined
      ? asKernel(calculation)
      : withFallback(sql`CAST(${fast} AS ${engineType(type)})`, calculation);
  return { ...result, nullable };
}

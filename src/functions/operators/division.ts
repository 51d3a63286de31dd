import { ansiRemedy } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { CastMode } from "../casts/mode.ts";
import { native, raise, unlessNull } from "../core/expressions.ts";
import { sql } from "../core/sql.ts";

const FAILURES = {
  quotient: raise("DIVIDE_BY_ZERO", `Division by zero. ${ansiRemedy("try_divide")}`),
  remainder: raise("REMAINDER_BY_ZERO", `Remainder by zero. ${ansiRemedy("try_mod")}`),
};

/** The divisor, with a zero turned into an error in ANSI mode and into NULL otherwise. NULL by zero is NULL. */
export function nonZeroDivisor(
  dividend: TypedExpression,
  divisor: TypedExpression,
  result: keyof typeof FAILURES,
  mode: CastMode,
): TypedExpression {
  if (divisor.kind === "constant" && Number(divisor.value) !== 0) return divisor;
  const atZero = mode === "ansi" ? unlessNull([dividend], FAILURES[result]) : sql`NULL`;
  return native(divisor.type, sql`CASE WHEN ${divisor} = 0 THEN ${atZero} ELSE ${divisor} END`, true);
}

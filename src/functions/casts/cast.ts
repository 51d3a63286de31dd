import type { DataType } from "../../plan/data-type.ts";
import { asNullable, isNested } from "../../plan/data-type.ts";
import { sameType } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import type { FunctionContext } from "../core/context.ts";
import { native } from "../core/expressions.ts";
import { sql } from "../core/sql.ts";
import { castTemporal } from "../datetime/casts.ts";
import { castAtomic } from "./atomic.ts";
import { beforeTextCast } from "./bytes.ts";
import type { CastMode } from "./mode.ts";
import { sessionMode } from "./mode.ts";
import { castNested, nestedText } from "./nested.ts";
import { checkCast, isUpcast, mayCastToNull } from "./rules.ts";
import { castFromVariant, castToVariant, nestedVariantText } from "./variants.ts";

/** Spark's cast, explicit or implicit. The result keeps the value's label. */
export function cast(
  value: TypedExpression,
  to: DataType,
  context: FunctionContext,
  mode: CastMode = sessionMode(context),
): TypedExpression {
  const from = value.type;
  if (sameType(from, to)) return from === to ? value : { ...value, type: to };
  checkCast(from, to, mode);
  const type = mode === "try" ? asNullable(to) : to;
  return {
    ...convert(value, type, context, mode),
    type,
    nullable: value.nullable || (mode === "try" ? !isUpcast(from, to) : mayCastToNull(from, to)),
    label: value.label,
    origin: { name: `${mode} cast`, args: [value] },
  };
}

function convert(
  value: TypedExpression,
  to: DataType,
  context: FunctionContext,
  mode: CastMode,
): TypedExpression {
  const from = value.type;
  if (value.kind === "constant" && value.value === null) return constant(to, null);
  // An untyped NULL is still evaluated, as it may be a call of raise_error.
  if (from.kind === "null") return native(to, sql`CASE WHEN ${value} IS NULL THEN ${constant(to, null)} END`);
  if (to.kind === "variant") return castToVariant(value);
  if (to.kind === "binary" && beforeTextCast(value) !== value)
    return native(to, sql`${beforeTextCast(value)}`);
  if (from.kind === "variant") {
    return castFromVariant(value, to, { timeZone: context.timeZone, isStrict: mode !== "try" });
  }
  if (!isNested(from)) return castTemporal(value, to, context, mode) ?? castAtomic(value, to, mode);
  const castPart = (part: TypedExpression, type: DataType): TypedExpression =>
    cast(part, type, context, mode);
  if (isNested(to)) return castNested(value, to, castPart);
  return nestedText(value, (part, type) =>
    part.type.kind === "variant" ? nestedVariantText(part) : castPart(part, type),
  );
}

import { isNested, types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext } from "../core/context.ts";
import { binary, family, named, oneOf, string } from "../core/parameters.ts";
import type { Sql, SqlPiece } from "../core/sql.ts";
import { sql } from "../core/sql.ts";

export const str = named("str", string);
export const stringOrBinary = oneOf(string, binary);

/** Stays as it is, for a function that decides between text and bytes by all its arguments together. */
export const atomic = family("string or binary", (type) => !isNested(type) && type.kind !== "variant");

export function isBinary(value: TypedExpression): boolean {
  return value.type.kind === "binary";
}

/** Spark works on bytes only if every argument is binary, and otherwise on text. */
export function allBinaryOrText<const Args extends readonly TypedExpression[]>(
  args: Args,
  context: CallContext,
): { [At in keyof Args]: TypedExpression } {
  const converted = args.every(isBinary) ? args : args.map((arg) => cast(arg, types.string, context));
  return converted as { [At in keyof Args]: TypedExpression };
}

export function isAscii(value: SqlPiece): Sql {
  return sql`strlen(${value}) = length(${value})`;
}

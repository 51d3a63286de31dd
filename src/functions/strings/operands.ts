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

/** The text of a string argument that is the same for every row and not NULL. */
export function knownText(value: TypedExpression, context: CallContext): string | undefined {
  const known = context.constant(value);
  return typeof known === "string" ? known : undefined;
}

/** The value of an int literal. It only chooses shorter SQL, so nothing is evaluated for it. */
export function literalInt(value: TypedExpression): number | undefined {
  return value.kind === "constant" && typeof value.value === "number" ? value.value : undefined;
}

export function isAscii(value: SqlPiece): Sql {
  return sql`strlen(${value}) = length(${value})`;
}

/** A view of the same memory, with Buffer's methods. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Java writes half a surrogate pair to UTF-8 as a question mark. */
export function withoutLoneSurrogates(value: string): string {
  return /[\ud800-\udfff]/.test(value) ? value.replace(/\p{Surrogate}/gu, "?") : value;
}

/** A column of formats mostly repeats one, so the last is kept. */
export function rememberingLast<Key, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  let last: { key: Key; result: Result } | undefined;
  return (key) => {
    if (last?.key !== key) last = { key, result: compute(key) };
    return last.result;
  };
}

import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Constant, TypedExpression } from "../../plan/typed-expression.ts";
import { asBuffer } from "../../values/plain-text.ts";
import { beforeTextCast } from "../casts/bytes.ts";
import { coerceArgument, knownText } from "../core/arguments.ts";
import type { CallContext } from "../core/context.ts";
import { derived, scalar } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { literal, native, raise, unlessNull } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { any, binary, foldable, named, optional, plain, repeated, string } from "../core/parameters.ts";
import { sql, text } from "../core/sql.ts";
import { decodeText, encodeText } from "./charsets.ts";
import { isBinary, str, stringOrBinary } from "./operands.ts";
import { fromBase32, fromBase64, fromHex, fromStrictBase64, toBase32 } from "./radix-text.ts";

/** A line of MIME's base 64 has 76 characters. */
const BYTES_A_LINE = 57;
const CANONICAL_BASE64 = text("(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?");

const BINARY_READERS = new Map<string, (value: string) => Uint8Array | undefined>([
  ["hex", fromHex],
  ["base64", fromStrictBase64],
  ["utf-8", (value) => Buffer.from(value)],
  ["utf8", (value) => Buffer.from(value)],
]);

const bytesParameter = named("bin", binary);
const binaryFormat = named("format", optional({ ...foldable(string), isPlain: false }));
const checked = named("str", stringOrBinary);

function isUtf8(charset: TypedExpression, context: CallContext): boolean {
  return knownText(charset, context)?.toUpperCase() === "UTF-8";
}

/** The text that the bytes spell in UTF-8, or `otherwise` where they spell none. */
function decodeUtf8(bytes: TypedExpression, otherwise: TypedExpression): TypedExpression {
  // DuckDB's `try` takes no volatile expression, and would hide the argument's own errors.
  const decoded = sql`list_transform([${bytes}], lambda bytes: try(decode(bytes)))[1]`;
  return native(
    types.string,
    sql`coalesce(${decoded}, CASE WHEN ${bytes} IS NOT NULL THEN ${otherwise} END)`,
    true,
  );
}

function decode(value: TypedExpression, charsetName: TypedExpression, context: CallContext): TypedExpression {
  const bytes = coerceArgument(binary, value, 0, context);
  const charset = coerceArgument(string, charsetName, 1, context);
  const exact = kernel("decode", [bytes, charset], types.string, decodeText, { nullable: true });
  return isUtf8(charset, context) ? decodeUtf8(bytes, exact) : exact;
}

/** Oracle's `decode`: pairs of a candidate and its result, then perhaps a default. NULL equals NULL. */
function choose(
  value: TypedExpression,
  cases: readonly TypedExpression[],
  context: CallContext,
): TypedExpression {
  const isCandidate = (at: number): boolean => at % 2 === 0 && at < cases.length - 1;
  const branches = cases.map((arg, at) => (isCandidate(at) ? context.call("<=>", value, arg) : arg));
  const fallback = cases.length % 2 === 0 ? [literal.null(types.string)] : [];
  return context.call("when", ...branches, ...fallback);
}

function toBinary(
  value: TypedExpression,
  format: Constant | undefined,
  onFailure: "fail" | "null",
): TypedExpression {
  if (format?.value === null) return literal.null(types.binary);
  const name = ((format?.value ?? "hex") as string).toLowerCase();
  const read = BINARY_READERS.get(name);
  if (!read && onFailure === "null") return literal.null(types.binary);
  if (!read)
    throw typeMismatch("INVALID_ARG_VALUE", `to_binary has no format '${name}'. Use hex, base64 or utf-8.`);
  return kernel("to_binary", [value], types.binary, (item: string) => {
    const bytes = read(item);
    if (bytes || onFailure === "null") return bytes ?? null;
    throw new KindlingError(
      "CONVERSION_INVALID_INPUT",
      `'${item}' is not ${name}. Use try_to_binary to get NULL.`,
    );
  });
}

function validated(
  value: TypedExpression,
  repair: (bytes: TypedExpression) => TypedExpression,
): TypedExpression {
  const bytes = beforeTextCast(value);
  return isBinary(bytes) ? decodeUtf8(bytes, repair(bytes)) : native(types.string, sql`${value}`, true);
}

const asNull = (): TypedExpression => literal.null(types.string);

export const encodingFunctions = {
  encode: derived(
    [str, named("charset", plain(string))],
    (args, context) =>
      isUtf8(args[1], context)
        ? native(types.binary, sql`encode(${args[0]})`)
        : kernel("encode", args, types.binary, encodeText),
    {
      help: "A string's bytes in US-ASCII, ISO-8859-1, UTF-8, UTF-16BE, UTF-16LE, UTF-16 or UTF-32.",
      example: ["hex(encode('é', 'ISO-8859-1'))", "E9"],
      nullable: true,
    },
  ),
  decode: derived(
    [named("value", any), named("charset", plain(any)), named("cases", repeated(any))],
    ([value, second, others], context) =>
      others.length === 0 ? decode(value, second, context) : choose(value, [second, ...others], context),
    {
      help: "Reads a binary as text in a charset. With more arguments, the result after the first candidate that equals the value, or else a last default.",
      example: ["decode(X'E9', 'ISO-8859-1')", "é"],
    },
  ),
  base64: scalar(
    [bytesParameter],
    types.string,
    ([bytes], context) => {
      const line = sql`to_base64(${bytes})`;
      if (context.get("spark.sql.chunkBase64String.enabled") === "false") return line;
      const lines = sql`array_to_string(regexp_extract_all(${line}, '.{1,76}'), ${text("\r\n")})`;
      return sql`CASE WHEN octet_length(${bytes}) > ${BYTES_A_LINE} THEN ${lines} ELSE ${line} END`;
    },
    { help: "A binary in base 64, in lines of 76 characters.", example: ["base64('ash')", "YXNo"] },
  ),
  unbase64: derived(
    [str],
    ([value]) => {
      const lenient = kernel("unbase64", [value], types.binary, fromBase64);
      const isCanonical = sql`regexp_full_match(${value}, ${CANONICAL_BASE64})`;
      return native(
        types.binary,
        sql`CASE WHEN ${isCanonical} THEN from_base64(${value}) ELSE ${lenient} END`,
      );
    },
    { help: "The binary that a string spells in base 64.", example: ["string(unbase64('YXNo'))", "ash"] },
  ),
  to_base32: derived([bytesParameter], (args) => kernel("to_base32", args, types.string, toBase32), {
    help: "A binary in base 32.",
    example: ["to_base32('ash')", "MFZWQ==="],
  }),
  from_base32: derived([str], (args) => kernel("from_base32", args, types.binary, fromBase32), {
    help: "The binary that a string spells in base 32.",
    example: ["string(from_base32('MFZWQ==='))", "ash"],
  }),
  to_binary: derived([str, binaryFormat], ([value, format]) => toBinary(value, format, "fail"), {
    help: "The binary that a string spells in hex (the default), base64 or utf-8.",
    example: ["string(to_binary('617368'))", "ash"],
    nullable: true,
  }),
  try_to_binary: derived([str, binaryFormat], ([value, format]) => toBinary(value, format, "null"), {
    help: "`to_binary`, with NULL in place of an error.",
    example: ["try_to_binary('ash') IS NULL", "true"],
    nullable: true,
  }),
  is_valid_utf8: scalar(
    [checked],
    types.boolean,
    ([value]) => unlessNull([beforeTextCast(value)], sql`${validated(value, asNull)} IS NOT NULL`),
    {
      help: "Whether a string or binary is valid UTF-8.",
      example: ["is_valid_utf8(X'FF')", "false"],
      nullable: true,
    },
  ),
  make_valid_utf8: derived(
    [checked],
    ([value]) =>
      validated(value, (bytes) =>
        kernel("make_valid_utf8", [bytes], types.string, (item: Uint8Array) => asBuffer(item).toString()),
      ),
    {
      help: "The text with U+FFFD in place of whatever is not UTF-8.",
      example: ["ascii(make_valid_utf8(X'FF'))", "65533"],
    },
  ),
  validate_utf8: derived(
    [checked],
    ([value]) =>
      validated(value, () =>
        native(
          types.string,
          raise("INVALID_UTF8_STRING", "A value is not UTF-8. Use try_validate_utf8 to get NULL."),
        ),
      ),
    {
      help: "The text if it is valid UTF-8, and otherwise an error.",
      example: ["validate_utf8(X'617368')", "ash"],
    },
  ),
  try_validate_utf8: derived([checked], ([value]) => validated(value, asNull), {
    help: "The text if it is valid UTF-8, and otherwise NULL.",
    example: ["try_validate_utf8(X'FF') IS NULL", "true"],
  }),
};

import type { DataType } from "../plan/data-type.ts";
import { isNanoTimestamp, MAX_PRECISION, types, withPrecision } from "../plan/data-type.ts";
import { KindlingError } from "../plan/errors.ts";
import type { Expression, Literal, TimestampLiteral } from "../plan/expression.ts";
import { literalOf } from "../plan/expression.ts";
import type { Settings } from "../plan/settings.ts";
import { hasNanoTimestamps } from "../plan/settings.ts";
import type { Value } from "../plan/value.ts";
import {
  fractionDigits,
  parseDate,
  parseNanoTimestamp,
  parseSpecialDate,
  parseSpecialTimestamp,
  parseSpecialTimestampNtz,
  parseTime,
  parseTimestamp,
  parseTimestampNtz,
} from "../values/datetime/parsing.ts";
import { parseFloat32 } from "../values/number-text.ts";
import { tooPrecise } from "./data-types.ts";
import { intervalLiteral, startsInterval } from "./intervals.ts";
import type { Token } from "./lexer.ts";
import { parameter, startsMarker, startsString, string } from "./parameters.ts";
import type { Parser } from "./parser.ts";

const TYPED_LITERALS = new Set(["DATE", "TIME", "TIMESTAMP", "TIMESTAMP_LTZ", "TIMESTAMP_NTZ", "X"]);

/** A literal or a parameter, if one comes next. */
export function tryLiteral(parser: Parser): Expression | undefined {
  const { kind, key } = parser.peek();
  if (kind === "number" || (key === "-" && parser.peek(1).kind === "number")) return numberLiteral(parser);
  if (kind === "string") return literalOf(types.string, string(parser));
  if (startsMarker(parser)) return parameter(parser);
  if (startsInterval(parser)) return intervalLiteral(parser);
  if (TYPED_LITERALS.has(key) && startsString(parser, 1)) return typedLiteral(parser);
  if (parser.key(1) === "(" || parser.key(1) === "->") return undefined;
  if (parser.accept("NULL")) return literalOf(types.null, null);
  if (parser.acceptOneOf("TRUE", "FALSE")) return literalOf(types.boolean, key === "TRUE");
  return undefined;
}

const MAX_FLOAT = (2 - 2 ** -23) * 2 ** 127;

const INTEGRAL_SUFFIXES = {
  Y: { type: types.byte, bits: 8 },
  S: { type: types.short, bits: 16 },
  L: { type: types.long, bits: 64 },
};

function numberLiteral(parser: Parser): Literal {
  const sign = parser.accept("-") ? "-" : "";
  const token = parser.next();
  const [, unsigned, suffix] = /^(.*?)(BD|[YSLDF]?)$/.exec(token.text.toUpperCase())!;
  const digits = sign + unsigned!;
  const outOfRange = (): Error =>
    parser.error(
      "INVALID_NUMERIC_LITERAL_RANGE",
      `${sign}${token.text} does not fit its type. Use a wider one.`,
      token,
    );

  if (suffix === "Y" || suffix === "S" || suffix === "L") {
    const { type, bits } = INTEGRAL_SUFFIXES[suffix];
    const value = BigInt(digits);
    if (BigInt.asIntN(bits, value) !== value) throw outOfRange();
    return literalOf(type, suffix === "L" ? value : Number(value));
  }
  if (suffix === "F" || suffix === "D" || (suffix === "" && digits.includes("E"))) {
    const value = suffix === "F" ? parseFloat32(digits)! : Number(digits);
    if (Math.abs(Number(digits)) > (suffix === "F" ? MAX_FLOAT : Number.MAX_VALUE)) throw outOfRange();
    return literalOf(suffix === "F" ? types.float : types.double, value);
  }
  if (suffix === "" && !digits.includes(".")) {
    const value = BigInt(digits);
    if (BigInt.asIntN(32, value) === value) return literalOf(types.int, Number(value));
    if (BigInt.asIntN(64, value) === value) return literalOf(types.long, value);
  }
  return decimalLiteral(parser, digits, token);
}

function decimalLiteral(parser: Parser, digits: string, token: Token): Literal {
  const [mantissa = "", exponent = "0"] = digits.split("E");
  const [whole = "", fraction = ""] = mantissa.split(".");
  const unscaled = BigInt(whole + fraction);
  const scale = fraction.length - Number(exponent);
  const zeros = Math.max(-scale, 0);
  const precision = Math.max(String(unscaled).replace("-", "").length + zeros, scale);
  if (precision > MAX_PRECISION) throw tooPrecise(parser, precision, token);
  return literalOf(types.decimal(precision, scale + zeros), unscaled * 10n ** BigInt(zeros));
}

function typedLiteral(parser: Parser): Expression {
  const token = parser.next();
  const text = string(parser);
  const { timeZone } = parser.options;
  const [type, value] = typedValue(token.key, text, timeZone ?? "UTC");
  if (value === undefined) {
    throw parser.error("INVALID_TYPED_LITERAL", `'${text}' is not a valid ${token.key} literal.`, token);
  }
  const digits = fractionDigits(text).length;
  if (type.kind === "time" && digits > 9)
    throw parser.error(
      "INVALID_TIME_LITERAL_PRECISION",
      `'${text}' has more than 9 fractional digits.`,
      token,
    );
  const needsZone = timeZone === undefined && type.kind === "timestamp";
  const mayHoldNanos = digits > 6 && token.key.startsWith("TIMESTAMP");
  return needsZone || mayHoldNanos
    ? { kind: "timestampLiteral", keyword: token.key, text }
    : literalOf(type, value);
}

/** The session has the zone, and says whether digits past the microsecond are kept. */
export function resolveTimestampLiteral({ keyword, text }: TimestampLiteral, settings: Settings): Literal {
  const [coarse, micros = null] = typedValue(keyword, text, settings.timeZone);
  const digits = hasNanoTimestamps(settings) ? fractionDigits(text).length : 0;
  if (digits > 9)
    throw new KindlingError(
      "INVALID_TIMESTAMP_LITERAL_PRECISION",
      `'${text}' has more than 9 fractional digits.`,
    );
  const type = withPrecision(coarse, Math.max(digits, 6));
  return literalOf(
    type,
    isNanoTimestamp(type) ? (parseNanoTimestamp(text, type, settings.timeZone) ?? null) : micros,
  );
}

function typedValue(typeName: string, text: string, timeZone: string): [DataType, Value | undefined] {
  switch (typeName) {
    case "DATE":
      return [types.date, parseSpecialDate(text, timeZone) ?? parseDate(text)];
    case "TIME":
      return [types.time(Math.max(fractionDigits(text).length, 6)), parseTime(text)];
    case "TIMESTAMP_NTZ":
      return [types.timestampNtz, parseSpecialTimestampNtz(text, timeZone) ?? parseTimestampNtz(text)];
    case "X":
      return [types.binary, bytesOfHex(text)];
    default:
      return [types.timestamp, parseSpecialTimestamp(text, timeZone) ?? parseTimestamp(text, timeZone)];
  }
}

function bytesOfHex(text: string): Uint8Array | undefined {
  if (!/^[\da-f]*$/i.test(text)) return undefined;
  return Uint8Array.from(Buffer.from(text.length % 2 === 0 ? text : `0${text}`, "hex"));
}

import { types } from "../../plan/data-type.ts";
import type { Constant, TypedExpression } from "../../plan/typed-expression.ts";
import { withAsciiDigits } from "../../values/number-text.ts";
import { beforeTextCast } from "../casts/bytes.ts";
import { derived, scalar } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { literal } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { family, foldable, long, named, withDefault } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { isBinary, str, stringOrBinary } from "./operands.ts";

const measured = named("str", stringOrBinary);
const onlyString = family("string", ({ kind }) => kind === "string" || kind === "null");

function byteCount(value: TypedExpression): Sql {
  const bytes = beforeTextCast(value);
  return isBinary(bytes) ? sql`octet_length(${bytes})` : sql`strlen(${bytes})`;
}

const length = scalar(
  [measured],
  types.int,
  ([value]) => (isBinary(value) ? byteCount(value) : sql`length(${value})`),
  { help: "The number of characters in a string, or of bytes in a binary.", example: ["length('née')", "3"] },
);

const chr = scalar(
  [named("code", long)],
  types.string,
  ([code]) => sql`CASE WHEN ${code} < 0 THEN '' ELSE chr(CAST(${code} & 255 AS INTEGER)) END`,
  { help: "The character whose code is the number modulo 256.", example: ["chr(75)", "K"] },
);

function maskParameter(name: string, fallback: string | null) {
  const character = fallback === null ? literal.null(types.string) : literal.string(fallback);
  return named(name, withDefault({ ...foldable(onlyString), isPlain: false }, character));
}

function maskCharacter({ value }: Constant): string | undefined {
  if (typeof value !== "string") return undefined;
  if ([...value].length === 1) return value;
  throw typeMismatch("INPUT_SIZE_NOT_ONE", `mask replaces by one character or NULL, not by '${value}'.`);
}

/** Text has few distinct characters, so each is classified once. */
function masker([upper, lower, digit, other]: readonly (string | undefined)[]): (value: string) => string {
  const masks: string[] = [];
  const classify = (char: string): string | undefined => {
    if (/\p{Lu}/u.test(char)) return upper;
    if (/\p{Ll}/u.test(char)) return lower;
    return /\p{Nd}/u.test(char) ? digit : other;
  };
  return (value) => {
    let masked = "";
    for (const char of value) masked += masks[char.codePointAt(0)!] ??= classify(char) ?? char;
    return masked;
  };
}

function passesLuhn(value: string): boolean {
  const digits = withAsciiDigits(value);
  if (!/^\d+$/.test(digits)) return false;
  let sum = 0;
  for (let at = 0; at < digits.length; at++) {
    const digit = Number(digits[digits.length - 1 - at]);
    const weighted = at % 2 === 0 ? digit : digit * 2;
    sum += weighted > 9 ? weighted - 9 : weighted;
  }
  return sum % 10 === 0;
}

export const characterFunctions = {
  length,
  len: length,
  char_length: length,
  character_length: length,
  octet_length: scalar([measured], types.int, ([value]) => byteCount(value), {
    help: "The number of bytes in a string or binary.",
    example: ["octet_length('née')", "4"],
  }),
  bit_length: scalar([measured], types.int, ([value]) => sql`${byteCount(value)} * 8`, {
    help: "The number of bits in a string or binary.",
    example: ["bit_length('née')", "32"],
  }),
  ascii: scalar([str], types.int, ([value]) => sql`ascii(${value})`, {
    help: "The code point of the first character, or 0 for an empty string.",
    example: ["ascii('Kite')", "75"],
  }),
  chr,
  char: chr,
  quote: scalar([str], types.string, ([value]) => sql`'''' || replace(${value}, '''', '\\''') || ''''`, {
    help: "The string in single quotes, with a backslash before each one that it holds.",
    example: ["quote('kite')", "'kite'"],
    nullable: true,
  }),
  mask: derived(
    [
      named("str", onlyString),
      maskParameter("upperChar", "X"),
      maskParameter("lowerChar", "x"),
      maskParameter("digitChar", "n"),
      maskParameter("otherChar", null),
    ],
    ([value, ...replacements]) =>
      kernel("mask", [value], types.string, masker(replacements.map(maskCharacter))),
    {
      help: "Hides capitals, small letters, digits and other characters, each behind its own character. NULL keeps a kind.",
      example: ["mask('Flat 4b')", "Xxxx nx"],
      nullable: true,
    },
  ),
  luhn_check: derived([str], (args) => kernel("luhn_check", args, types.boolean, passesLuhn), {
    help: "Whether a string of digits ends in the right Luhn check digit, as card numbers do.",
    example: ["luhn_check('1230')", "true"],
    nullable: true,
  }),
};

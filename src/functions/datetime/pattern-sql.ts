// Everyday patterns as DuckDB's strftime and strptime. Each gives NULL for a row that it cannot answer as Java does.
import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { patternOffsetText } from "../../values/datetime/patterns/formatter.ts";
import type { OffsetPart, PatternField, PatternPart } from "../../values/datetime/patterns/syntax.ts";
import { readPattern } from "../../values/datetime/patterns/syntax.ts";
import type { TimeZone } from "../../values/datetime/time-zones.ts";
import { native } from "../core/expressions.ts";
import type { Sql, SqlPiece } from "../core/sql.ts";
import { sql, text } from "../core/sql.ts";
import { toInstant, toLocal } from "./clocks.ts";
import { hasPlainYear } from "./text-casts.ts";

interface Translation {
  readonly specifier: string;
  /** A regular expression for texts that both Java and DuckDB read, and read alike. */
  readonly shape: string;
}

/** The specifier's letter, and the shape at two digits. */
const TWO_DIGIT_FIELDS: Partial<Record<PatternField, readonly [letter: string, shape: string]>> = {
  month: ["m", String.raw`[01]\d`],
  day: ["d", String.raw`[0-3]\d`],
  hour: ["H", String.raw`[01]\d|2[0-3]`],
  clockHourOfHalf: ["I", String.raw`0[1-9]|1[0-2]`],
  minute: ["M", String.raw`[0-5]\d`],
  second: ["S", String.raw`[0-5]\d`],
};

/** The formats that DuckDB's cast also reads, at twice the speed. */
const ISO_FORMAT = /^%Y-%m-%d(?:[ T]%H:%M(?::%S(?:\.%[gf])?)?)?$/;

/** By an offset's style. */
const OFFSET_SHAPES = ["(?:[0-5]\\d)?", "[0-5]\\d", ":[0-5]\\d"].map(
  (minutes) => `[+-](?:0\\d|1[0-7])${minutes}`,
);

/** The text of a timestamp, or `undefined` if DuckDB lacks a part of the pattern. */
export function formattedSql(instant: TypedExpression, pattern: string, zone: TimeZone): Sql | undefined {
  const { fixedOffset } = zone;
  const parts = readPattern(pattern, "format").map((part): PatternPart =>
    part.kind === "offset" && fixedOffset !== undefined
      ? { kind: "literal", text: patternOffsetText(fixedOffset, part) }
      : part,
  );
  const { specifier } = translate(parts) ?? {};
  if (specifier === undefined) return undefined;
  return sql`CASE WHEN ${hasPlainYear(instant)} THEN strftime(${toLocal(instant, zone)}, ${text(specifier)}) END`;
}

/** The timestamp in a text, or with no zone the timestamp_ntz. It is `undefined` if DuckDB cannot read the pattern. */
export function parsedSql(
  input: TypedExpression,
  pattern: string,
  zone: TimeZone | undefined,
): SqlPiece | undefined {
  const parts = readPattern(pattern, "parse");
  const last = parts.at(-1);
  if (zone && last?.kind === "offset") return parsedWithOffset(input, parts.slice(0, -1), last);
  const translation = translate(parts);
  if (!translation || !isReadAlike(parts)) return undefined;
  const { specifier, shape } = translation;
  const parsed = ISO_FORMAT.test(specifier)
    ? sql`TRY_CAST(${input} AS TIMESTAMP)`
    : sql`try_strptime(${input}, ${text(specifier)})`;
  const local = native(types.timestampNtz, ifShaped(input, shape, parsed), true);
  return zone ? toInstant(local, zone) : local;
}

function parsedWithOffset(
  input: TypedExpression,
  parts: readonly PatternPart[],
  offset: OffsetPart,
): Sql | undefined {
  const { specifier = "", shape } = translate(parts) ?? {};
  const offsetShape = OFFSET_SHAPES[offset.style - 1];
  if (!ISO_FORMAT.test(specifier) || !specifier.includes("%S") || !offsetShape || offset.zeroText === "+00")
    return undefined;
  const zero = offset.zeroText === "Z" ? "|Z" : "";
  return ifShaped(input, `${shape}(?:${offsetShape}${zero})`, sql`TRY_CAST(${input} AS TIMESTAMPTZ)`);
}

function ifShaped(input: TypedExpression, shape: string, result: Sql): Sql {
  return sql`CASE WHEN regexp_full_match(${input}, ${text(shape)}) THEN ${result} END`;
}

/** The two differ on a missing year, on fields that repeat each other, and on where unpadded numbers end. */
function isReadAlike(parts: readonly PatternPart[]): boolean {
  const fields = parts.flatMap((part) => {
    if (part.kind === "fraction") return "nanosecond";
    return part.kind === "number" || part.kind === "name" ? part.field : [];
  });
  const has = (field: PatternField): boolean => fields.includes(field);
  const hasClearHour = has("clockHourOfHalf") ? has("halfOfDay") && !has("hour") : !has("halfOfDay");
  const runsTogether = parts.some((part, at) => {
    const next = parts[at + 1];
    return next && isDigits(part) && isDigits(next) && !(isPadded(part) && isPadded(next));
  });
  return (
    has("year") &&
    !has("dayOfYear") &&
    hasClearHour &&
    new Set(fields).size === fields.length &&
    !runsTogether
  );
}

function isDigits(part: PatternPart): boolean {
  return (
    part.kind === "number" || part.kind === "fraction" || (part.kind === "literal" && /\d/.test(part.text))
  );
}

function isPadded(part: PatternPart): boolean {
  return part.kind === "number" && part.minWidth > 1;
}

function translate(parts: readonly PatternPart[]): Translation | undefined {
  const translations = parts.flatMap((part) => translatePart(part) ?? []);
  if (parts.length === 0 || translations.length < parts.length) return undefined;
  return {
    specifier: translations.map(({ specifier }) => specifier).join(""),
    shape: translations.map(({ shape }) => `(?:${shape})`).join(""),
  };
}

function translatePart(part: PatternPart): Translation | undefined {
  switch (part.kind) {
    case "literal":
      if (part.text.includes("\0")) return undefined;
      return {
        specifier: part.text.replaceAll("%", "%%"),
        shape: part.text.replace(/[\\^$.|?*+()[\]{}]/g, "\\$&"),
      };
    case "fraction":
      if (part.width !== 3 && part.width !== 6) return undefined;
      return { specifier: part.width === 3 ? "%g" : "%f", shape: String.raw`\d{${part.width}}` };
    case "name": {
      const specifier = NAME_SPECIFIERS.get(part.names[0]!);
      return specifier === undefined ? undefined : { specifier, shape: part.names.join("|") };
    }
    case "number":
      return translateNumber(part.field, part.minWidth);
    default:
      return undefined;
  }
}

/** By the first of the names. */
const NAME_SPECIFIERS = new Map([
  ["Jan", "%b"],
  ["January", "%B"],
  ["Mon", "%a"],
  ["Monday", "%A"],
  ["AM", "%p"],
]);

function translateNumber(field: PatternField, width: number): Translation | undefined {
  // DuckDB reads 69 to 99 as years of the twentieth century.
  if (field === "year" && width === 2) return { specifier: "%y", shape: String.raw`[0-5]\d|6[0-8]` };
  if (field === "year" && width <= 4) return { specifier: "%Y", shape: String.raw`[1-9]\d{3}` };
  if (field === "dayOfYear" && width !== 2)
    return { specifier: width === 1 ? "%-j" : "%j", shape: String.raw`\d{3}` };
  const [letter, shape] = TWO_DIGIT_FIELDS[field] ?? [];
  if (letter === undefined || shape === undefined) return undefined;
  return width === 2
    ? { specifier: `%${letter}`, shape }
    : { specifier: `%-${letter}`, shape: `${shape}|[1-9]` };
}

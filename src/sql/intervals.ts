import type { Literal } from "../plan/expression.ts";
import { literalOf } from "../plan/expression.ts";
import { fitsLong, MICROS_PER_DAY } from "../values/datetime/calendar.ts";
import {
  parseDayTimeInterval,
  parseMultiUnitInterval,
  parseYearMonthInterval,
} from "../values/datetime/interval-parsing.ts";
import { DAY_TIME_FIELDS, intervalTypeOf } from "./data-types.ts";
import type { Token } from "./lexer.ts";
import { singleString, startsString } from "./parameters.ts";
import type { Parser } from "./parser.ts";

const UNIT = /^(YEAR|MONTH|WEEK|DAY|HOUR|MINUTE|(MILLI|MICRO|NANO)?SECOND)S?$/;
const FIELDS = ["year", "month", ...DAY_TIME_FIELDS];
const FIELD_OF_UNIT: Readonly<Record<string, string>> = {
  week: "day",
  millisecond: "second",
  microsecond: "second",
};

export function startsInterval(parser: Parser): boolean {
  return parser.at("INTERVAL") && (startsString(parser, 1) || startsAmount(parser, 1));
}

/** A number or a string with a unit after it. */
function startsAmount(parser: Parser, ahead: number): boolean {
  const at = parser.key(ahead) === "-" || parser.key(ahead) === "+" ? ahead + 1 : ahead;
  const isValue = parser.peek(at).kind === "number" || startsString(parser, at);
  return isValue && UNIT.test(parser.key(parser.key(at) === ":" ? at + 2 : at + 1));
}

interface Amount {
  readonly isNegated: boolean;
  readonly isString: boolean;
  readonly text: string;
  readonly unit: string;
}

/** `INTERVAL '1 day'`, `INTERVAL 1 DAY 2 HOURS` or `INTERVAL '1 02' DAY TO HOUR`. */
export function intervalLiteral(parser: Parser): Literal {
  const keyword = parser.next();
  if (!startsAmount(parser, 0))
    return ofUnits(parser, singleString(parser), "INVALID_TYPED_LITERAL", keyword);
  const amounts = [amount(parser)];
  if (parser.accept("TO")) return ofFields(parser, amounts[0]!, keyword);
  while (startsAmount(parser, 0)) amounts.push(amount(parser));
  if (amounts.some(({ text }) => /[a-z]/i.test(text))) {
    throw parser.error(
      "INVALID_INTERVAL_FORMAT.INVALID_VALUE",
      "Only a number can come before a unit.",
      keyword,
    );
  }
  const text = amounts.map((each) => `${signed(each)} ${each.unit}`).join(" ");
  return ofUnits(parser, text, "INVALID_INTERVAL_FORMAT.INVALID_VALUE", keyword);
}

function amount(parser: Parser): Amount {
  const isNegated = parser.acceptOneOf("-", "+") === "-";
  const isString = parser.peek().kind !== "number";
  const text = isString ? singleString(parser) : parser.next().text;
  return { isNegated, isString, text, unit: parser.next().key.toLowerCase() };
}

function signed({ isNegated, text }: Amount): string {
  if (!isNegated) return text;
  return text.startsWith("-") ? text.slice(1) : `-${text}`;
}

function ofFields(parser: Parser, value: Amount, keyword: Token): Literal {
  const end = parser.expectOneOf("YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND").toLowerCase();
  const range = `${value.unit} to ${end}`.toUpperCase();
  const type = value.unit === end ? undefined : intervalTypeOf(value.unit, end);
  if (!type)
    throw parser.error(
      "INVALID_INTERVAL_FORMAT.UNSUPPORTED_FROM_TO_EXPRESSION",
      `There is no interval ${range}.`,
      keyword,
    );
  const text = signed(value);
  const parsed =
    type.kind === "yearMonthInterval" ? parseYearMonthInterval(text, type) : parseDayTimeInterval(text, type);
  if (parsed !== undefined && value.isString) return literalOf(type, parsed);
  throw parser.error(
    "INVALID_INTERVAL_FORMAT.UNMATCHED_FORMAT_STRING",
    `${value.text} is not an interval ${range}. Write a string such as '1-2' YEAR TO MONTH or '1 02:03:04' DAY TO SECOND.`,
    keyword,
  );
}

/** The type spans from the largest unit that is named to the smallest. */
function ofUnits(parser: Parser, text: string, errorClass: string, keyword: Token): Literal {
  const parsed = parseMultiUnitInterval(text);
  if (!parsed) {
    throw parser.error(
      errorClass,
      `'${text}' is not an interval. Write whole numbers with units: 1 day 2 hours.`,
      keyword,
    );
  }
  const named = new Set([...parsed.units].map((unit) => FIELD_OF_UNIT[unit] ?? unit));
  const fields = FIELDS.filter((field) => named.has(field));
  const type = intervalTypeOf(fields[0]!, fields.at(-1)!);
  if (!type) {
    throw parser.error(
      "INVALID_INTERVAL_WITH_MIXED_UNITS",
      "An interval cannot mix years or months with shorter units. Add two intervals in turn, or use make_interval.",
      keyword,
    );
  }
  const [months, days, microseconds] = parsed.value;
  if (type.kind === "yearMonthInterval") return literalOf(type, months);
  const total = BigInt(days) * MICROS_PER_DAY + microseconds;
  if (!fitsLong(total)) {
    throw parser.error(
      "INTERVAL_ARITHMETIC_OVERFLOW.WITHOUT_SUGGESTION",
      `${text} is too long for an interval.`,
      keyword,
    );
  }
  return literalOf(type, total);
}

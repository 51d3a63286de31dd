import type { DataType, DayTimeField, Field, StructType } from "../plan/data-type.ts";
import { MAX_PRECISION, types, withPrecision } from "../plan/data-type.ts";
import type { Token } from "./lexer.ts";
import { isName } from "./lookahead.ts";
import { declaredName, multipartName } from "./names.ts";
import { integer, string } from "./parameters.ts";
import type { Parser } from "./parser.ts";

const SIMPLE_TYPES = new Map<string, DataType>([
  ["BOOLEAN", types.boolean],
  ["TINYINT", types.byte],
  ["BYTE", types.byte],
  ["SMALLINT", types.short],
  ["SHORT", types.short],
  ["INT", types.int],
  ["INTEGER", types.int],
  ["BIGINT", types.long],
  ["LONG", types.long],
  ["FLOAT", types.float],
  ["REAL", types.float],
  ["DOUBLE", types.double],
  ["DATE", types.date],
  ["BINARY", types.binary],
  ["VOID", types.null],
  ["VARIANT", types.variant],
]);

export const DAY_TIME_FIELDS: readonly DayTimeField[] = ["day", "hour", "minute", "second"];

/** CHAR and VARCHAR are read as STRING, which is what they are outside a table. */
export function dataType(parser: Parser): DataType {
  if (!isName(parser)) throw parser.unexpected("a type");
  const token = parser.next();
  const type = SIMPLE_TYPES.get(token.key) ?? parser.nested(() => compoundType(parser, token));
  if (!type || parser.at("(")) {
    throw parser.error(
      "UNSUPPORTED_DATATYPE",
      `${token.text}${type ? " with a size" : ""} is not a type. Use one such as INT, BIGINT, DOUBLE, STRING or DATE.`,
      token,
    );
  }
  return type;
}

function compoundType(parser: Parser, token: Token): DataType | undefined {
  switch (token.key) {
    case "CHAR":
    case "CHARACTER":
    case "VARCHAR":
      if (!parser.at("(")) {
        throw parser.error("DATATYPE_MISSING_SIZE", `${token.key} needs a length: ${token.key}(10).`, token);
      }
      parser.parenthesized(() => integer(parser));
      return collated(parser);
    case "STRING":
      return collated(parser);
    case "DECIMAL":
    case "DEC":
    case "NUMERIC":
      return decimalType(parser, token);
    case "TIMESTAMP":
    case "TIMESTAMP_LTZ":
    case "TIMESTAMP_NTZ":
      return timestampType(parser, token);
    case "TIME":
      return timeType(parser, token);
    case "INTERVAL":
      return intervalType(parser);
    case "ARRAY":
    case "MAP":
    case "STRUCT":
      return nestedType(parser, token);
    case "GEOMETRY":
    case "GEOGRAPHY":
      throw parser.unsupported(`The type ${token.key}`);
    default:
      return undefined;
  }
}

function collated(parser: Parser): DataType {
  if (parser.accept("COLLATE")) defaultCollation(parser);
  return types.string;
}

/** Reads a collation's name, and refuses all but the default. */
export function defaultCollation(parser: Parser): void {
  const name = multipartName(parser).at(-1)!.toUpperCase();
  if (name !== "UTF8_BINARY")
    throw parser.unsupported(`The collation ${name}`, "Compare lower(...) instead.");
}

function decimalType(parser: Parser, token: Token): DataType | undefined {
  const [precision = 10, scale = 0, extra] = parser.at("(") ? parser.list(() => integer(parser)) : [];
  if (extra !== undefined) return undefined;
  if (precision > MAX_PRECISION) throw tooPrecise(parser, precision, token);
  if (scale <= precision) return types.decimal(precision, scale);
  throw parser.error(
    "DECIMAL_SCALE_EXCEEDS_PRECISION",
    `A decimal's scale (${scale}) cannot exceed its precision (${precision}).`,
    token,
  );
}

export function tooPrecise(parser: Parser, precision: number, token: Token): Error {
  return parser.error(
    "DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION",
    `A decimal holds ${MAX_PRECISION} digits, not ${precision}. Use a DOUBLE.`,
    token,
  );
}

function fractionalPrecision(parser: Parser): number {
  return parser.at("(") ? parser.parenthesized(() => integer(parser)) : 6;
}

function timestampType(parser: Parser, token: Token): DataType {
  const precision = fractionalPrecision(parser);
  const isBare = token.key === "TIMESTAMP";
  const hasNoZone = isBare ? parser.accept("WITHOUT", "TIME", "ZONE") : token.key === "TIMESTAMP_NTZ";
  if (isBare && !hasNoZone) parser.accept("WITH", "LOCAL", "TIME", "ZONE");
  if (precision >= 6 && precision <= 9)
    return withPrecision(hasNoZone ? types.timestampNtz : types.timestamp, precision);
  throw parser.error(
    "INVALID_TIMESTAMP_PRECISION",
    `${token.key} takes a precision of 6 to 9, not ${precision}.`,
    token,
  );
}

function timeType(parser: Parser, token: Token): DataType {
  const precision = fractionalPrecision(parser);
  parser.accept("WITHOUT", "TIME", "ZONE");
  if (precision <= 9) return types.time(precision);
  throw parser.error(
    "UNSUPPORTED_TIME_PRECISION",
    `TIME takes a precision of 0 to 9, not ${precision}.`,
    token,
  );
}

function intervalType(parser: Parser): DataType {
  const token = parser.peek();
  const start = parser.acceptOneOf("YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND");
  if (!start) return types.calendarInterval;
  const end = parser.accept("TO") ? parser.expectOneOf("MONTH", "HOUR", "MINUTE", "SECOND") : undefined;
  const type = intervalTypeOf(start.toLowerCase(), (end ?? start).toLowerCase());
  if (type && start !== end) return type;
  throw parser.error("INTERVAL_FROM_TO_UNSUPPORTED", `There is no interval from ${start} to ${end}.`, token);
}

export function intervalTypeOf(
  start: string,
  end: string,
): Extract<DataType, { kind: "yearMonthInterval" | "dayTimeInterval" }> | undefined {
  if (start === "year" && (end === "year" || end === "month")) return types.yearMonthInterval(start, end);
  if (start === "month" && end === "month") return types.yearMonthInterval(start, end);
  const first = DAY_TIME_FIELDS.findIndex((unit) => unit === start);
  const last = DAY_TIME_FIELDS.findIndex((unit) => unit === end);
  if (first < 0 || last < first) return undefined;
  return types.dayTimeInterval(DAY_TIME_FIELDS[first], DAY_TIME_FIELDS[last]);
}

const NESTED_EXAMPLES = { ARRAY: "ARRAY<INT>", MAP: "MAP<STRING, INT>", STRUCT: "STRUCT<id: INT>" };

function nestedType(parser: Parser, token: Token): DataType {
  const kind = token.key as keyof typeof NESTED_EXAMPLES;
  if (kind === "STRUCT" && (parser.accept("<>") || parser.accept("<", ">"))) return types.struct([]);
  if (!parser.accept("<")) {
    throw parser.error(
      `INCOMPLETE_TYPE_DEFINITION.${kind}`,
      `${kind} needs the types inside it, as in ${NESTED_EXAMPLES[kind]}.`,
      token,
    );
  }
  let type: DataType;
  if (kind === "STRUCT") type = fieldList(parser);
  else if (kind === "ARRAY") type = types.array(dataType(parser));
  else {
    const key = dataType(parser);
    parser.expect(",");
    type = types.map(key, dataType(parser));
  }
  parser.expect(">");
  return type;
}

/** `id INT NOT NULL, name: STRING COMMENT 'text'` */
export function fieldList(parser: Parser): StructType {
  return types.struct(parser.commaSeparated(() => fieldDefinition(parser)));
}

function fieldDefinition(parser: Parser): Field {
  const name = declaredName(parser);
  parser.accept(":");
  const type = dataType(parser);
  const nullable = !parser.accept("NOT", "NULL");
  if (!parser.accept("COMMENT")) return { name, type, nullable };
  return { name, type, nullable, metadata: { comment: string(parser) } };
}

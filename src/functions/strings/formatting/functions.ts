import type { DataType } from "../../../plan/data-type.ts";
import { isFloating, isNumeric, MAX_PRECISION, microsecondType, types } from "../../../plan/data-type.ts";
import { KindlingError } from "../../../plan/errors.ts";
import type { Constant, TypedExpression } from "../../../plan/typed-expression.ts";
import type { Value } from "../../../plan/value.ts";
import { cast } from "../../casts/cast.ts";
import { knownText } from "../../core/arguments.ts";
import type { CallContext } from "../../core/context.ts";
import type { ValueFunction } from "../../core/definition.ts";
import { derived } from "../../core/definition.ts";
import { typeMismatch, unexpectedInput } from "../../core/errors.ts";
import { literal } from "../../core/expressions.ts";
import { kernel, rememberingLast } from "../../core/kernel.ts";
import type { Parameter } from "../../core/parameters.ts";
import { any, family, foldable, named, plain, repeated, string } from "../../core/parameters.ts";
import { impliedDecimal } from "../../types/decimals.ts";
import { isBinary, str } from "../operands.ts";
import type { DecimalFormat } from "./decimal-format.ts";
import { formatDouble, formatExact, parseDecimalFormat } from "./decimal-format.ts";
import { parseTemplate, readNumber, writeNumber } from "./number-template.ts";
import { compilePrintf } from "./printf.ts";

const GROUPED_WHOLE = "#,##0";
const DATETIME_KINDS = new Set<DataType["kind"]>(["date", "timestamp", "timestampNtz", "time"]);

const template = named("format", { ...foldable(string), isPlain: false });

function decimalFormat(format: number | string): DecimalFormat | undefined {
  if (typeof format === "string") return parseDecimalFormat(format || GROUPED_WHOLE);
  return format < 0
    ? undefined
    : { ...parseDecimalFormat(GROUPED_WHOLE), minFraction: format, maxFraction: format };
}

function formatNumber(args: readonly [TypedExpression, TypedExpression]): TypedExpression {
  const { type } = args[0];
  const formatOf = rememberingLast(decimalFormat);
  return kernel("format_number", args, types.string, (value: number | bigint, given: number | string) => {
    const format = formatOf(given);
    if (!format) return null;
    if (isFloating(type)) return formatDouble(value as number, format);
    return formatExact(BigInt(value), type.kind === "decimal" ? type.scale : 0, format);
  });
}

function printfFunction(name: string, formatParameter: Parameter<TypedExpression>): ValueFunction {
  return derived(
    [named("format", formatParameter), named("values", repeated(any))],
    ([format, args], context) => {
      if (knownText(format, context)?.includes("%0$")) {
        throw new KindlingError(
          "INVALID_PARAMETER_VALUE.ZERO_INDEX",
          `${name} counts its arguments from %1$.`,
        );
      }
      const argumentTypes = args.map((arg) => arg.type);
      const compile = rememberingLast((given: string) => compilePrintf(given, argumentTypes));
      const print = (given: string | null, ...values: Value[]): Value =>
        given === null ? null : compile(given)(values);
      return kernel(name, [format, ...args], types.string, print, {
        takesNulls: true,
        nullable: format.nullable,
      });
    },
    {
      help: "Writes values into a format of Java's Formatter.",
      example: [`${name}('%s: %03d', 'room', 7)`, "room: 007"],
    },
  );
}

function toNumber(
  value: TypedExpression,
  { value: format }: Constant,
  onFailure: "fail" | "null",
): TypedExpression {
  if (typeof format !== "string") return literal.null(types.decimal(10, 0));
  const parsed = parseTemplate(format);
  if (parsed.precision > MAX_PRECISION) {
    throw new KindlingError(
      "DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION",
      `A number format may have ${MAX_PRECISION} digits at most.`,
    );
  }
  return kernel("to_number", [value], types.decimal(parsed.precision, parsed.scale), (written: string) => {
    const number = readNumber(written, parsed);
    if (number !== undefined || onFailure === "null") return number ?? null;
    throw new KindlingError(
      "INVALID_FORMAT.MISMATCH_INPUT",
      `'${written}' does not fit the format '${format}'. Use try_to_number to get NULL.`,
    );
  });
}

function binaryToText(
  bytes: TypedExpression,
  format: TypedExpression,
  context: CallContext,
): TypedExpression {
  const name = knownText(format, context)?.trim().toLowerCase();
  if (name === undefined)
    throw new KindlingError(
      "NON_FOLDABLE_ARGUMENT",
      `The format of ${context.name} must be a constant string.`,
    );
  if (name === "hex" || name === "base64") return context.call(name, bytes);
  if (name === "utf-8") return context.call("decode", bytes, format);
  throw new KindlingError(
    "INVALID_PARAMETER_VALUE.BINARY_FORMAT",
    `A binary has no format '${name}'. Use hex, base64 or utf-8.`,
  );
}

function numberToText(
  value: TypedExpression,
  format: TypedExpression,
  context: CallContext,
): TypedExpression {
  const type = impliedDecimal(value.type);
  if (!type) throw unexpectedInput(context, 0, "a number, a date, a time or a binary", value);
  const known = context.constant(format);
  if (known === undefined)
    throw typeMismatch("NON_FOLDABLE_INPUT", `The number format of ${context.name} must be a constant.`);
  if (typeof known !== "string") return literal.null(types.string);
  const parsed = parseTemplate(known);
  return kernel("to_char", [cast(value, type, context)], types.string, (unscaled: bigint) =>
    writeNumber(unscaled, type.scale, parsed),
  );
}

const toChar = derived(
  [named("value", any), named("format", string)],
  ([value, format], context) => {
    if (DATETIME_KINDS.has(microsecondType(value.type).kind))
      return context.call("date_format", value, format);
    return isBinary(value) ? binaryToText(value, format, context) : numberToText(value, format, context);
  },
  {
    help: "A number by a format of 0 9 , . $ S MI and PR, a date or time by a pattern, or a binary as hex, base64 or utf-8.",
    example: ["to_char(1234.5, '$9,999.00')", "$1,234.50"],
    // Spark names the column after the function that does the work.
    label(args, { name }, { label = `to_char(${args.join(", ")})` }) {
      return name === "to_char" ? label : label.replace(/^(hex|base64|decode)/, name);
    },
  },
);

export const formattingFunctions = {
  format_number: derived(
    [
      named(
        "value",
        family("numeric", (type) => isNumeric(type) || type.kind === "null"),
      ),
      named(
        "format",
        plain(family("int or string", ({ kind }) => ["integer", "string", "null"].includes(kind))),
      ),
    ],
    formatNumber,
    {
      help: "A number with commas and that many decimal places, or by a pattern of Java's DecimalFormat. It rounds half to even.",
      example: ["format_number(1234.565, 2)", "1,234.56"],
      nullable: true,
    },
  ),
  format_string: printfFunction("format_string", plain(string)),
  printf: printfFunction("printf", string),
  to_char: toChar,
  to_varchar: toChar,
  to_number: derived([str, template], ([value, format]) => toNumber(value, format, "fail"), {
    help: "Reads a decimal by a format of 0 9 , . $ S MI and PR.",
    example: ["to_number('$1,234.50', '$9,999.00')", "1234.50"],
  }),
  try_to_number: derived([str, template], ([value, format]) => toNumber(value, format, "null"), {
    help: "`to_number`, with NULL for text that does not fit the format.",
    example: ["try_to_number('many', '999') IS NULL", "true"],
    nullable: true,
  }),
};

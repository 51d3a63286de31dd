import { inspect } from "node:util";
import { KindlingError } from "../plan/errors.ts";
import type { Failure } from "./messages.ts";

/** Spark's exceptions for the error classes that have one of their own, tried in order on the class and message. */
const EXCEPTIONS: readonly (readonly [RegExp, string])[] = [
  [/^PYTHON_EXCEPTION/, "org.apache.spark.api.python.PythonException"],
  [
    /^(PARSE_|INVALID_SQL_SYNTAX|INVALID_TYPED_LITERAL|UNSUPPORTED_DATATYPE)/,
    "org.apache.spark.sql.catalyst.parser.ParseException",
  ],
  [/^NOT_IMPLEMENTED/, "java.lang.UnsupportedOperationException"],
  [/^(ILLEGAL_ARGUMENT|INVALID_CONF_VALUE)/, "java.lang.IllegalArgumentException"],
  [/^CAST_INVALID_INPUT .* is not a valid (date|time)\S*\. /s, "java.time.DateTimeException"],
  [/^CAST_INVALID_INPUT/, "java.lang.NumberFormatException"],
  [/^(\S*(_BY_ZERO|_OVERFLOW)|NUMERIC_VALUE_OUT_OF_RANGE)/, "java.lang.ArithmeticException"],
  [/^INVALID_ARRAY_INDEX/, "java.lang.ArrayIndexOutOfBoundsException"],
  [/^(CANNOT_PARSE_TIME|DATETIME_FIELD_OUT_OF_BOUNDS|INVALID_TIMEZONE)/, "java.time.DateTimeException"],
  [/^SQL_CONF_NOT_FOUND/, "org.apache.spark.SparkNoSuchElementException"],
  [
    /^(FAILED_|OPERATION_|INTERNAL_ERROR|ENGINE_|INVALID_HANDLE|PYTHON_|MALFORMED_RECORD)/,
    "org.apache.spark.SparkException",
  ],
];

const raisedOnData = new WeakSet<object>();

/** Notes that the error came while a query ran. Any other is taken for an error of analysis. */
export function raisedWhileRunning(error: unknown): unknown {
  if (error instanceof Error) raisedOnData.add(error);
  return error;
}

export function failureOf(error: unknown): Failure {
  if (!(error instanceof KindlingError)) {
    const problem = error instanceof Error && !process.env.KINDLING_DEBUG ? String(error) : inspect(error);
    return failureOf(new KindlingError("INTERNAL_ERROR", problem));
  }
  const { errorClass, message } = error;
  const usual = raisedOnData.has(error)
    ? "org.apache.spark.SparkRuntimeException"
    : "org.apache.spark.sql.AnalysisException";
  const exception = EXCEPTIONS.find(([pattern]) => pattern.test(`${errorClass} ${message}`))?.[1] ?? usual;
  return { errorClass, message: `[${errorClass}] ${message}`, exception };
}

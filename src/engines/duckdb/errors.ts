import { RAISED_PREFIX } from "../../functions/core/expressions.ts";
import { datetimeOverflow } from "../../functions/datetime/errors.ts";
import { ansiRemedy, internalError, KindlingError, notImplemented, tooComplex } from "../../plan/errors.ts";

type Translation = readonly [pattern: RegExp, translate: (match: RegExpExecArray) => KindlingError];

/** DuckDB's errors have no codes, so each is known by the start of its text. The first match wins. */
const TRANSLATIONS: readonly Translation[] = [
  [
    new RegExp(`^Invalid Input Error: ${RAISED_PREFIX}([\\w.]+):(.*)$`, "s"),
    ([, errorClass = "", message = ""]) => new KindlingError(errorClass, message),
  ],
  [/^INTERRUPT Error/, () => new KindlingError("OPERATION_CANCELED", "The query was interrupted.")],
  [
    /^(?:Conversion|Out of Range) Error: (?:Date|Timestamp) .*range|^Conversion Error: Type INT32 with value -?\d+-\d\d-/,
    datetimeOverflow,
  ],
  [
    /^Out of Range Error: Overflow in (?:addition|subtraction|multiplication) of INT(?:8|16) \((.*?)\)/,
    ([, operation]) =>
      new KindlingError(
        "BINARY_ARITHMETIC_OVERFLOW",
        `${operation} overflows. ${ansiRemedy("a try_ function")}`,
      ),
  ],
  [
    /^Out of Range Error: Overflow in \w+ of DECIMAL/,
    () =>
      new KindlingError(
        "NUMERIC_VALUE_OUT_OF_RANGE",
        `A result is too large for its decimal type. ${ansiRemedy()}`,
      ),
  ],
  [
    /^Out of Range Error: Overflow (?:in|on) (?:[^(\n]*\((.*?)\))?/,
    ([, operation = "A calculation"]) =>
      new KindlingError("ARITHMETIC_OVERFLOW", `${operation} overflows. ${ansiRemedy("a try_ function")}`),
  ],
  [
    /^Invalid Input Error: More than one row returned by a subquery/,
    () =>
      new KindlingError(
        "SCALAR_SUBQUERY_TOO_MANY_ROWS",
        "A subquery used as a value gave more than one row. Aggregate it, or add LIMIT 1.",
      ),
  ],
  [
    /^Invalid Input Error: Map keys must be unique/,
    () =>
      new KindlingError(
        "DUPLICATED_MAP_KEY",
        "A map got the same key twice. To keep the last value, set spark.sql.mapKeyDedupPolicy to LAST_WIN.",
      ),
  ],
  [
    /^Invalid Input Error: Map keys can not be NULL/,
    () => new KindlingError("NULL_MAP_KEY", "A map got NULL as a key. Filter it out, or use coalesce."),
  ],
  [
    /^Invalid Input Error: The map key list does not align/,
    () =>
      new KindlingError(
        "KEY_VALUE_ARRAY_LENGTH_MISMATCH",
        "A map needs as many keys as values. Pass arrays of the same length.",
      ),
  ],
  [
    /^Out of Memory Error/,
    () =>
      new KindlingError(
        "UNABLE_TO_ACQUIRE_MEMORY",
        "The query ran out of memory. Raise --driver-memory, or select fewer columns.",
      ),
  ],
  [
    /^(?:IO|TransactionContext) Error: .*(?:No space left on device|Disk quota exceeded|File too large)/s,
    () =>
      new KindlingError(
        "TASK_WRITE_FAILED",
        "The disk is full. No data was lost; free some space and try again.",
      ),
  ],
  [
    /^IO Error: (?:No files found that match the pattern "(.*)"|Cannot open file "(.*)": No such file)/,
    ([, pattern, path = pattern]) =>
      new KindlingError("FAILED_READ_FILE.FILE_NOT_EXIST", `Cannot read ${path}: it no longer exists.`),
  ],
  [
    /^Binder Error: subqueries in lambda expressions/,
    () => notImplemented("A subquery as this argument", "Select it as a column first."),
  ],
  [/^Parser Error: (?:memory exhausted|Max expression depth)/, tooComplex],
  [/^Not implemented Error/, () => notImplemented("This form of query", "Rewrite its subqueries as joins.")],
];

/** Gives an error of DuckDB's Spark's class and Kindling's words. One that is not foreseen keeps DuckDB's as its cause. */
export function translateError(message: string): KindlingError {
  for (const [pattern, translate] of TRANSLATIONS) {
    const match = pattern.exec(message);
    if (match) return translate(match);
  }
  const detail = process.env.KINDLING_DEBUG ? message : "Set KINDLING_DEBUG=1 to see its message.";
  return internalError(`The engine could not run the query. ${detail}`, new Error(message));
}

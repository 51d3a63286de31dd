import type { Field, StructType } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import type { Value } from "../../plan/value.ts";
import type { TextFormats } from "../../values/text-formats.ts";
import { cannotRead } from "../files/file-errors.ts";

export interface RawRecord {
  readonly text: string;
  /** Where it begins, from 1. */
  readonly line: number;
}

/** Applies the parse mode to a record's values. It gives the row, or nothing if the row is dropped. */
export type RecordJudge = (
  values: Value[],
  problem: string | undefined,
  record: RawRecord,
) => Value[] | undefined;

/** Hears of a record that is kept with nulls. */
export type OnMalformed = (line: number, problem: string) => void;

/** The values that the judge gets are those of `columns` without the corrupt record's, which it puts in. */
export function recordJudge(
  origin: string,
  columns: readonly Field[],
  { mode, corruptColumn }: TextFormats,
  onMalformed?: OnMalformed,
): RecordJudge {
  const corruptAt = columns.findIndex(({ name }) => name === corruptColumn);
  return (values, problem, { text, line }) => {
    if (problem !== undefined && mode === "FAILFAST") throw malformedRecord(origin, line, problem);
    if (problem !== undefined && mode === "DROPMALFORMED") return undefined;
    if (problem !== undefined) onMalformed?.(line, problem);
    if (corruptAt >= 0) values.splice(corruptAt, 0, problem === undefined ? null : text);
    return values;
  };
}

export function malformedRecord(origin: string, line: number, problem: string): KindlingError {
  return cannotRead(
    origin,
    `line ${line} is malformed: ${problem}. Correct it, or set the option mode to PERMISSIVE.`,
  );
}

export function checkCorruptColumn({ fields }: StructType, { corruptColumn }: TextFormats): void {
  if (!fields.some(({ name, type }) => name === corruptColumn && type.kind !== "string")) return;
  throw new KindlingError(
    "INVALID_CORRUPT_RECORD_TYPE",
    `${quoteName(corruptColumn)} holds the text of malformed records. Declare it as a string.`,
  );
}

/** Only the columns that a query reads are parsed, so with no others every record would look sound. */
export function refuseCorruptColumnAlone(columns: readonly Field[], { corruptColumn }: TextFormats): void {
  if (columns.length !== 1 || columns[0]!.name !== corruptColumn) return;
  throw new KindlingError(
    "UNSUPPORTED_FEATURE.QUERY_ONLY_CORRUPT_RECORD_COLUMN",
    `A query cannot read ${quoteName(corruptColumn)} alone. Select another column too, or cache() the DataFrame first.`,
  );
}

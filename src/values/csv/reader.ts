import type { DataType, Field } from "../../plan/data-type.ts";
import { isFloating } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { Value } from "../../plan/value.ts";
import type { TextParser } from "../text-formats.ts";
import { textParser } from "../text-parsers.ts";
import type { CsvOptions } from "./options.ts";
import type { Cell } from "./tokenizer.ts";

/** A column to take from a record. */
export interface CsvColumn extends Field {
  /** Its place among the record's cells. */
  readonly position: number;
  /** Turns the file's own spelling of a value into Spark's. */
  readonly respell?: (text: string) => string;
}

export interface CsvRow {
  /** A cell that could not be read is null. */
  readonly values: Value[];
  /** Why the record is malformed, if it is. */
  readonly problem?: string;
}

/** With a `width`, a record with another number of cells is malformed. */
export function csvRowReader(
  columns: readonly CsvColumn[],
  width: number | undefined,
  options: CsvOptions,
): (cells: readonly Cell[]) => CsvRow {
  const parsers = columns.map(({ type, respell }): TextParser => {
    const parse = cellParser(type, options);
    return respell ? (text) => parse(respell(text)) : parse;
  });
  const hasLimits = Math.min(options.maxCells, options.maxCellLength) < Infinity;
  return (cells) => {
    if (hasLimits) checkLimits(cells, options);
    const isRagged = width !== undefined && cells.length !== width;
    let problem = isRagged ? `it has ${cells.length} values, but there are ${width} columns` : undefined;
    const values = new Array<Value>(columns.length);
    for (let at = 0; at < columns.length; at++) {
      const column = columns[at]!;
      const text = cellText(cells[column.position] ?? null, options);
      const value = text === null ? null : parsers[at]!(text);
      values[at] = value ?? null;
      if (value !== undefined) continue;
      problem ??= `${JSON.stringify(text)} in ${quoteName(column.name)} is not ${simpleString(column.type)}`;
    }
    return { values, problem };
  };
}

function checkLimits(cells: readonly Cell[], { maxCells, maxCellLength }: CsvOptions): void {
  const tooMany = (count: number, what: string, option: string): KindlingError =>
    new KindlingError(
      "MALFORMED_CSV_RECORD",
      `A record has more than ${count} ${what}. Raise ${option}, or leave it unset.`,
    );
  if (cells.length > maxCells) throw tooMany(maxCells, "values", "maxColumns");
  if (cells.some((cell) => (cell?.length ?? 0) > maxCellLength))
    throw tooMany(maxCellLength, "characters in a value", "maxCharsPerColumn");
}

/** A cell after `emptyValue` and `nullValue` have been applied. */
export function cellText(cell: Cell, { emptyValue, nullValue }: CsvOptions): Cell {
  const text = cell === "" ? emptyValue : cell;
  return text === nullValue ? null : text;
}

export function cellParser(type: DataType, options: CsvOptions): TextParser {
  if (type.kind === "binary") return (text) => new Uint8Array(Buffer.from(text));
  if (type.kind === "boolean") {
    return (text) => (/^(?:true|false)$/i.test(text) ? text.length === "true".length : undefined);
  }
  const parse = textParser(type, options, "CSV");
  if (!isFloating(type)) return parse;
  return (text) => {
    if (text === options.nanValue) return NaN;
    if (text === options.positiveInf) return Infinity;
    return text === options.negativeInf ? -Infinity : parse(text);
  };
}

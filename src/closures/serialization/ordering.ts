// The natural order of values: null, booleans, numbers, strings, dates, bytes, then arrays and rows by their members.
import { illegalArgument } from "../../plan/errors.ts";
import { microsecondsOfDate } from "../../values/datetime/dates.ts";
import { Decimal } from "../../values/decimal.ts";
import { isRow, valuesOf } from "../../values/row.ts";
import { showValue } from "../failures.ts";
import { ByteWriter } from "./byte-writer.ts";

/** The first byte of a key. `End` closes a sequence, and so sorts it before any longer one. */
const enum Rank {
  End,
  Null,
  False,
  True,
  Negative,
  Positive,
  NaN,
  String,
  Date,
  Sequence,
}

/** Writes bytes that sort as the value does. */
export function writeSortKey(value: unknown, out: ByteWriter): void {
  if (typeof value === "number") return writeNumber(value, 0, out);
  if (typeof value === "string") return writeString(value, out);
  if (value === null || value === undefined) return out.byte(Rank.Null);
  if (typeof value === "boolean") return out.byte(value ? Rank.True : Rank.False);
  if (typeof value === "bigint") return writeDecimal(new Decimal(value), out);
  if (value instanceof Decimal) return writeDecimal(value, out);
  if (value instanceof Date) {
    out.byte(Rank.Date);
    return writeSortKey(Number.isNaN(value.getTime()) ? NaN : microsecondsOfDate(value), out);
  }
  const members = isRow(value) ? valuesOf(value) : value;
  if (!Array.isArray(members) && !(members instanceof Uint8Array)) {
    throw illegalArgument(
      `${showValue(value)} has no order. Sort by one of its fields, or by an array of them.`,
    );
  }
  out.byte(Rank.Sequence);
  for (const member of members) writeSortKey(member, out);
  out.byte(Rank.End);
}

/** `excess` is what rounding to a double took from the value, which orders values that round alike. */
function writeNumber(value: number, excess: number, out: ByteWriter): void {
  writeDouble(value, out);
  out.byte(Math.sign(excess) + 1);
  if (excess !== 0) writeDouble(excess, out);
}

function writeDouble(value: number, out: ByteWriter): void {
  if (Number.isNaN(value)) return out.byte(Rank.NaN);
  out.byte(value < 0 ? Rank.Negative : Rank.Positive);
  out.double(Math.abs(value));
  if (value < 0) out.invert(out.length - 8);
}

function writeDecimal(value: Decimal, out: ByteWriter): void {
  const nearest = value.valueOf();
  if (!Number.isFinite(nearest)) return writeNumber(nearest, 0, out);
  const rounded = new Decimal(Number.isInteger(nearest) ? BigInt(nearest) : nearest).withScale(value.scale);
  writeNumber(nearest, new Decimal(value.unscaled - rounded.unscaled, value.scale).valueOf(), out);
}

/** By UTF-16 unit, as `<` compares. ASCII takes one byte, and any other unit three that sort after it. */
function writeString(value: string, out: ByteWriter): void {
  out.byte(Rank.String);
  for (let at = 0; at < value.length; at++) {
    const code = value.charCodeAt(at);
    out.byte(Math.min(code + 1, 0xff));
    if (code + 1 < 0xff) continue;
    out.byte(code >> 8);
    out.byte(code);
  }
  out.byte(Rank.End);
}

const scratch = new ByteWriter();

function sortText(value: unknown): string {
  scratch.length = 0;
  writeSortKey(value, scratch);
  return scratch.takeText();
}

export function compareValues(left: unknown, right: unknown): number {
  const areNumbers = typeof left === "number" && typeof right === "number" && !Number.isNaN(left - right);
  if (areNumbers) return left - right;
  const areStrings = typeof left === "string" && typeof right === "string";
  const [first, second] = areStrings ? [left, right] : [sortText(left), sortText(right)];
  return first < second ? -1 : Number(first > second);
}

import { constants } from "node:buffer";
import { DamagedData } from "../../values/damaged-data.ts";
import { decompressed } from "./compression.ts";
import { decodeText } from "./encodings.ts";
import { rawChunks } from "../files/file-bytes.ts";
import { OverLimit } from "../files/file-errors.ts";
import type { DataFile } from "../files/listing.ts";
import { isPlaceholder } from "../files/listing.ts";

export const ANY_LINE_END = /\r\n|\n|\r/;

const HEAD_BYTES = 64 * 1024;

/** The file's bytes, unpacked. */
export function contentOf(file: DataFile): Iterable<Buffer> {
  if (isPlaceholder(file)) return [];
  if (file.size === 0) throw new DamagedData("it is empty, which a compressed file never is");
  return decompressed(file.path, rawChunks(file.path));
}

export interface Head {
  readonly bytes: Buffer;
  readonly isWholeFile: boolean;
}

/** The start of the content, cut after a line end or a whole character if there is more. */
export function headOf(file: DataFile): Head {
  let bytes = Buffer.alloc(0);
  for (const chunk of contentOf(file)) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length < HEAD_BYTES) continue;
    const lastEnd = Math.max(bytes.lastIndexOf("\n"), bytes.lastIndexOf("\r"));
    const end = lastEnd < 0 ? bytes.findLastIndex((byte) => byte < 0x80) : lastEnd;
    return { bytes: bytes.subarray(0, end + 1), isWholeFile: false };
  }
  return { bytes, isWholeFile: true };
}

export function textOf(file: DataFile, encoding: string): Iterable<string> {
  return decodeText(contentOf(file), encoding);
}

export function wholeText(file: DataFile, encoding: string): string {
  let text = "";
  for (const piece of textOf(file, encoding)) {
    if (text.length + piece.length > constants.MAX_STRING_LENGTH)
      throw new OverLimit(
        "it is over the limit of 512 MB for a file that is read whole",
        "Read it a line at a time.",
      );
    text += piece;
  }
  return text;
}

export function checkLineLength(length: number): void {
  if (length <= constants.MAX_STRING_LENGTH) return;
  throw new OverLimit(
    "it has a line over the limit of 512 MB",
    "Check the option lineSep, or split the line.",
  );
}

/** Splits text into lines. A separator at the very end starts no line. */
export function* linesOf(
  texts: Iterable<string>,
  separator: string | RegExp = ANY_LINE_END,
): Generator<string> {
  const mayEndLine = (text: string): boolean =>
    typeof separator === "string" ? text.includes(separator.at(-1)!) : /[\r\n]/.test(text);
  let rest = "";
  for (const text of texts) {
    checkLineLength(rest.length + text.length);
    rest += text;
    if (!mayEndLine(text)) continue;
    // The line feed that belongs to a last carriage return may be in the next piece.
    const held = typeof separator !== "string" && text.endsWith("\r") ? "\r" : "";
    const lines = rest.slice(0, rest.length - held.length).split(separator);
    rest = lines.pop()! + held;
    yield* lines;
  }
  const lines = rest.split(separator);
  yield* lines.at(-1) === "" ? lines.slice(0, -1) : lines;
}

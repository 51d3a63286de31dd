import type { SourceMapPayload } from "node:module";
import { SourceMap } from "node:module";
import type { Excerpt } from "../messages.ts";
import { maskSecrets } from "../text/secrets.ts";

/** Text that the user wrote. */
export interface Source {
  /** A file's absolute path, or a label such as `<entry 3>`. */
  readonly name: string;
  readonly text: string;
}

/** A source, or one part of it, with the types taken out. */
export interface JavaScript {
  readonly source: Source;
  readonly code: string;
  /** Absent where the code is the user's text as it stands. */
  readonly sourceMap?: string;
}

/** Both count from 0. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** An error that is found without running the code, and so has no stack to give its place. */
export class SourceError extends Error {
  constructor(
    override readonly name: string,
    message: string,
    readonly source: Source,
    readonly position: Position,
  ) {
    super(message);
  }
}

export function errorAt(javascript: JavaScript, offset: number, name: string, message: string): SourceError {
  return new SourceError(name, message, javascript.source, writtenPosition(javascript, offset));
}

export function positionAt(text: string, offset: number): Position {
  const lines = text.slice(0, offset).split("\n");
  return { line: lines.length - 1, column: lines.at(-1)!.length };
}

export function offsetAt(text: string, { line, column }: Position): number {
  return text.split("\n", line).reduce((offset, passed) => offset + passed.length + 1, column);
}

/** Where the user wrote what stands at this offset of the JavaScript. */
export function writtenPosition({ code, sourceMap }: JavaScript, offset: number): Position {
  const position = positionAt(code, offset);
  if (sourceMap === undefined) return position;
  const map = new SourceMap(JSON.parse(sourceMap) as SourceMapPayload);
  const entry = map.findEntry(position.line, position.column);
  return "originalLine" in entry ? { line: entry.originalLine, column: entry.originalColumn } : position;
}

/** Errors are logged and pasted, so the line is shown without its passwords. */
export function excerptOf(text: string, { line, column }: Position): Excerpt {
  const shown = (text.split("\n", line + 1)[line] ?? "").replace(/\r$/, "");
  const before = shown.slice(0, column);
  return { line: maskSecrets(shown), column: column - before.length + maskSecrets(before).length };
}

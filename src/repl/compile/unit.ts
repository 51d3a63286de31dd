import { setFlagsFromString } from "node:v8";
import { runInThisContext } from "node:vm";
import type { Edit } from "./edits.ts";
import { applyEdits, offsetBeforeEdits } from "./edits.ts";
import type { Outline } from "./outline.ts";
import type { Linkage } from "./rewrite.ts";
import { rewrite } from "./rewrite.ts";
import type { JavaScript, Position } from "./source.ts";
import { offsetAt, writtenPosition } from "./source.ts";

/** What leads from a stack frame back to the user's text. */
export interface Trail {
  readonly javascript: JavaScript;
  readonly edits: readonly Edit[];
}

/** Compiled code. Each call of `start` makes a fresh set of its variables. */
export interface Unit {
  readonly start: (shell: object) => AsyncGenerator<void, void>;
  readonly variables: readonly string[];
  /** The name that its stack frames bear. */
  readonly filename: string;
  readonly trail: Trail;
}

/** A change of flags makes Node compile its own modules afresh, so it waits until the start is long past. */
const UNITS_BEFORE_UNCACHING = 50;

let unitCount = 0;

export function compileUnit(outline: Outline, linkage: Linkage, filename: string): Unit {
  // V8 keeps every script that it compiles, in case it meets the same text again. An entry or an edit never does.
  if (++unitCount === UNITS_BEFORE_UNCACHING) setFlagsFromString("--no-compilation-cache");
  const { code, edits, variables } = rewrite(outline, linkage);
  const start = runInThisContext(code, { filename, lineOffset: -1, displayErrors: false }) as Unit["start"];
  return { start, variables, filename, trail: { javascript: outline.javascript, edits } };
}

export function followTrail({ javascript, edits }: Trail, frame: Position): Position {
  const offset = offsetAt(applyEdits(javascript.code, edits), frame);
  return writtenPosition(javascript, offsetBeforeEdits(edits, offset));
}

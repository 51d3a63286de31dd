import type { Engine } from "../engines/engine.ts";
import { notImplemented } from "../plan/errors.ts";
import type { Read, Relation } from "../plan/relation.ts";
import type { Settings } from "../plan/settings.ts";

export interface SourceContext {
  readonly engine: Engine;
  readonly settings: Settings;
  notice(message: string): void;
}

/** Looks at a source, and gives the plan that reads it. */
export function expandRead(read: Read, _context: SourceContext): Relation {
  throw notImplemented(`The format ${read.format}`);
}

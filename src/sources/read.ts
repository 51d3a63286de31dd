import type { Read, Relation } from "../plan/relation.ts";
import { parseStrings } from "./parsed-strings.ts";
import type { SourceContext } from "./source.ts";

/** Looks at a source, and gives the plan that reads it. */
export function expandRead(read: Read, context: SourceContext): Relation {
  if (read.strings) return parseStrings(read, read.strings, context);
  return context.findSource(read.format).read(read, context);
}

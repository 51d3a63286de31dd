import type { Read, Relation } from "../plan/relation.ts";
import type { SourceContext } from "./source.ts";

/** Looks at a source, and gives the plan that reads it. */
export function expandRead(read: Read, context: SourceContext): Relation {
  return context.findSource(read.format).read(read, context);
}

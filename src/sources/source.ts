import type { Engine } from "../engines/engine.ts";
import type { Field } from "../plan/data-type.ts";
import type { Read, Relation, SourceScan } from "../plan/relation.ts";
import type { Settings } from "../plan/settings.ts";
import type { TypedQuery } from "../plan/typed-relation.ts";
import type { Write } from "../plan/write.ts";

/** What `format(name)` selects: a file format, a database, or a source of the user's. */
export interface DataSource {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Finds the schema, and gives a scan that each query opens with the columns and filters that it needs. */
  read(read: Read, context: SourceContext): SourceScan;
  write?(write: Write, context: SourceContext, extras: WriteExtras): void;
}

export interface WriteExtras {
  /** Files to put beside the data in the same commit, by name. */
  readonly extraFiles?: ReadonlyMap<string, string>;
}

/** All that a source asks of a session. */
export interface SourceContext {
  readonly engine: Engine;
  readonly settings: Settings;
  /** Throws if no source has the name. */
  findSource(name: string): DataSource;
  analyze(relation: Relation): TypedQuery;
  /** `id INT, name VARCHAR(9)` */
  parseColumns(ddl: string): readonly Field[];
  notice(message: string): void;
}

export function isEnabled(settings: Settings, key: string, fallback = false): boolean {
  return (settings.get(key)?.toLowerCase() ?? String(fallback)) === "true";
}

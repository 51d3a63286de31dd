import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { Sql } from "../../../functions/core/sql.ts";
import { joined, sql, text } from "../../../functions/core/sql.ts";

/** Has DuckDB fill one file for each key, in folders whose names spell the keys in hexadecimal. */
export function copyByKeys(select: Sql, list: Sql, keys: readonly Sql[], folder: string, settings: Sql): Sql {
  const names = keys.map((_, at) => sql`"kindling key ${at}"`);
  const spelt = keys.map((key, at) => sql`coalesce('v' || hex(${key}), 'none') AS ${names[at]!}`);
  const rows = sql`SELECT ${list}, ${joined(spelt)} FROM (${select})`;
  return sql`COPY (${rows}) TO ${text(folder)} (${settings}, PARTITION_BY (${joined(names)}))`;
}

export interface KeyedFiles {
  readonly keys: readonly (string | null)[];
  /** DuckDB starts a further file for a key if it has had to close the first. */
  readonly paths: readonly string[];
}

export function* filesByKeys(
  folder: string,
  keyCount: number,
  keys: KeyedFiles["keys"] = [],
): Generator<KeyedFiles, void, void> {
  const names = readdirSync(folder).sort((left, right) => left.localeCompare(right, "en", { numeric: true }));
  if (keys.length === keyCount) return yield { keys, paths: names.map((name) => join(folder, name)) };
  for (const name of names) {
    const hex = /=v(.*)/.exec(name)?.[1];
    const key = hex === undefined ? null : Buffer.from(hex, "hex").toString();
    yield* filesByKeys(join(folder, name), keyCount, [...keys, key]);
  }
}

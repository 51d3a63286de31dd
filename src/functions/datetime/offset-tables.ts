// A region's offsets as SQL. DuckDB's own conversion is ten times slower, and takes a repeated hour the other way.
import type { TimeZone } from "../../values/datetime/time-zones.ts";
import { transitionsOf } from "../../values/datetime/time-zones.ts";
import type { Sql } from "../core/sql.ts";
import { sql, text } from "../core/sql.ts";

/** Periods of 97 days, from 1970 to 2038. */
const PERIOD_SECONDS = 2 ** 23;
const PERIOD_COUNT = 256;

/** What a count of microseconds is measured on: UTC, or the zone's own clocks. */
type Scale = "instant" | "local";

interface OffsetTable {
  /** The offset at the start of each period. */
  readonly offsets: Sql;
  /** The second of each period at which the next one's offset begins. It is NULL where there are several changes. */
  readonly changes: Sql;
}

const tables = new Map<string, OffsetTable>();

/** The offset in microseconds, or NULL for a time that the table does not cover. */
export function offsetLookup(micros: Sql, zone: TimeZone, scale: Scale): Sql {
  const key = `${scale} ${zone.id}`;
  if (!tables.has(key)) tables.set(key, buildTable(zone, scale));
  const { offsets, changes } = tables.get(key)!;
  const period = sql`${micros} // ${PERIOD_SECONDS * 1e6} + 1`;
  const hasChanged = sql`${micros} // 1000000 % ${PERIOD_SECONDS} >= ${changes}[${period}]`;
  return sql`CASE WHEN ${micros} >= ${86_400 * 1e6} THEN ${offsets}[${period} + CAST(${hasChanged} AS INTEGER)] * 1000000 END`;
}

function buildTable(zone: TimeZone, scale: Scale): OffsetTable {
  // On the zone's clocks, the old offset holds through a gap and through the first of two repeated hours.
  const transitions = transitionsOf(zone, PERIOD_SECONDS * (PERIOD_COUNT + 1)).map(
    ({ epochSeconds, before, after }) => ({
      at: scale === "local" ? epochSeconds + Math.max(before, after) : epochSeconds,
      after,
    }),
  );
  const offsets = [zone.offsetAt(0)];
  const changes: (number | "NULL")[] = [];
  for (let period = 0; period < PERIOD_COUNT; period++) {
    const within = transitions.filter(({ at }) => Math.floor(at / PERIOD_SECONDS) === period);
    changes.push(within.length > 1 ? "NULL" : (within[0]?.at ?? 0) % PERIOD_SECONDS);
    offsets.push(within.at(-1)?.after ?? offsets[period]!);
  }
  return { offsets: listOf(offsets), changes: listOf(changes) };
}

/** As text, which DuckDB reads far faster than hundreds of literals. */
function listOf(items: readonly (number | "NULL")[]): Sql {
  return sql`(CAST(${text(`[${items.join(",")}]`)} AS BIGINT[]))`;
}

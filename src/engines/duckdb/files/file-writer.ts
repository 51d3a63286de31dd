import { mkdirSync, renameSync, rmSync } from "node:fs";
import type { Sql } from "../../../functions/core/sql.ts";
import { identifier, joined, sql, text } from "../../../functions/core/sql.ts";
import { types } from "../../../plan/data-type.ts";
import type { Attribute, TypedQuery } from "../../../plan/typed-relation.ts";
import { newAttribute } from "../../../plan/typed-relation.ts";
import type { Batch } from "../../../plan/vector.ts";
import type { BatchEncoding, FileEncoding, FileIdentity, FileJob, ParquetEncoding } from "../../file-job.ts";
import type { Steps } from "../../steps.ts";
import { isAside } from "../../steps.ts";
import { fileReader } from "../lowering/file-readers.ts";
import { withParquetTimes } from "./parquet-times.ts";
import { copyByKeys, filesByKeys } from "./partitioned-copy.ts";
import type { RowRange, ScratchTable, ScratchTables } from "./scratch-tables.ts";
import { selectRange } from "./scratch-tables.ts";

export interface WriteHost {
  readonly scratch: ScratchTables;
  running(statement: Sql): Steps<unknown>;
  /** Runs a statement made around the query's SELECT, whose columns are `o0`, `o1` and so on. */
  runningAround(query: TypedQuery, wrap: (select: Sql) => Sql): Steps<unknown>;
  stream(query: TypedQuery): Iterable<Batch>;
}

interface PlannedFile extends FileIdentity {
  readonly rows: RowRange;
}

const FIRST_FILE: FileIdentity = { partition: 0, keys: [], sequence: 0 };

/** Writes one file straight from the query. For several, it stores the rows sorted by file and writes each range. */
export function* writingFiles(query: TypedQuery, job: FileJob, host: WriteHost): Steps<void> {
  const { keyCount, maxRowsPerFile, encoding } = job;
  const written = query.output.slice(0, query.output.length - keyCount);
  const itemOf = ({ name, type }: Attribute, at: number): Sql =>
    encoding.kind === "parquet"
      ? sql`${withParquetTimes(sql`o${at}`, type)} AS ${identifier(name)}`
      : sql`o${at}`;
  const list = joined(written.map(itemOf));
  const isOneFile = keyCount === 0 && !query.partitioning && !maxRowsPerFile;
  // Waiting for a stream would hold the thread, so work that runs aside has the engine store the rows first.
  const mustStore = encoding.kind === "batches" && (yield* isAside());
  if (isOneFile && !mustStore) {
    const path = job.pathOf(FIRST_FILE);
    if (encoding.kind === "batches") yield* encoding.write(path, host.stream(query));
    else
      yield* host.runningAround(query, (select) =>
        copy(sql`SELECT ${list} FROM (${select})`, path, encoding),
      );
    return;
  }
  const needsNoSort = keyCount > 0 && query.order.length === 0 && !query.partitioning && !maxRowsPerFile;
  if (needsNoSort && encoding.kind === "parquet") {
    const isCopied = yield* copyingByKeys(query, list, { ...job, encoding }, host);
    if (isCopied) return;
  }

  const keyed = withPartitionColumn(query);
  const keys = keyed.output.slice(written.length);
  const keyList = joined(keys.map((_, at) => sql`o${written.length + at}`));
  const table = host.scratch.reserve();
  try {
    yield* host.runningAround(keyed, (select) => {
      const rows = keys.length === 0 ? select : sortedStably(select, keyList);
      return sql`CREATE TABLE ${table.name} AS ${rows}`;
    });
    const groups =
      keys.length === 0
        ? [{ ...FIRST_FILE, rows: host.scratch.allRows(table) }]
        : groupsOf(table, keys, keyList, keyCount, host.scratch);
    for (const file of groups.flatMap((group) => split(group, maxRowsPerFile))) {
      const path = job.pathOf(file);
      if (encoding.kind === "batches")
        yield* encoding.write(path, host.scratch.batches(table, list, file.rows));
      else yield* host.running(copy(selectRange(table, list, file.rows), path, encoding));
    }
  } finally {
    table.drop();
  }
}

/** DuckDB's own partitioned write. It fails, and gives false, where a key is too long to spell in a folder's name. */
function* copyingByKeys(
  query: TypedQuery,
  list: Sql,
  job: FileJob & { encoding: ParquetEncoding },
  host: WriteHost,
): Steps<boolean> {
  const { keyCount, workFolder, encoding } = job;
  const keys = Array.from({ length: keyCount }, (_, at) => sql`o${query.output.length - keyCount + at}`);
  try {
    mkdirSync(workFolder);
    yield* host.runningAround(query, (select) =>
      copyByKeys(select, list, keys, workFolder, parquetSettings(encoding)),
    );
    for (const { keys: values, paths } of filesByKeys(workFolder, keyCount)) {
      const path = job.pathOf({ ...FIRST_FILE, keys: values });
      const parts = fileReader(paths, { format: "parquet", fields: [], hasLegacyDates: false }, []);
      if (paths.length === 1) renameSync(paths[0]!, path);
      else yield* host.running(copy(sql`SELECT * FROM ${parts}`, path, encoding));
    }
    return true;
  } catch (error) {
    const { cause } = error as Error;
    if (cause instanceof Error && cause.message.includes("File name too long")) return false;
    throw error;
  } finally {
    rmSync(workFolder, { recursive: true, force: true });
  }
}

function withPartitionColumn(query: TypedQuery): TypedQuery {
  if (!query.partitioning) return query;
  const column = newAttribute("partition", types.int, false);
  const columns = [{ id: column.id, expression: query.partitioning.index }];
  return {
    ...query,
    plan: { kind: "extend", input: query.plan, columns },
    output: [...query.output, column],
  };
}

function sortedStably(select: Sql, keyList: Sql): Sql {
  const numbered = sql`SELECT *, row_number() OVER () AS position FROM (${select})`;
  return sql`SELECT * EXCLUDE (position) FROM (${numbered}) ORDER BY ${keyList}, position`;
}

/** `keys` are the job's own, and then the partition if the query has several. */
function groupsOf(
  table: ScratchTable,
  keys: readonly Attribute[],
  keyList: Sql,
  keyCount: number,
  scratch: ScratchTables,
): PlannedFile[] {
  const found = scratch.run(
    sql`SELECT min(rowid), max(rowid) + 1, ${keyList} FROM ${table.name} GROUP BY ${keyList} ORDER BY 1`,
    [types.long, types.long, ...keys.map(({ type }) => type)],
  );
  const groups = found.map(([start, end, ...values]) => ({
    partition: (values[keyCount] as number | undefined) ?? 0,
    keys: values.slice(0, keyCount) as FileIdentity["keys"],
    sequence: 0,
    rows: { start: Number(start), end: Number(end) },
  }));
  // Spark writes the first partition even if it is empty, so that the schema is kept.
  const lacksFirst = keyCount === 0 && groups[0]?.partition !== 0;
  return lacksFirst ? [{ ...FIRST_FILE, rows: { start: 0, end: 0 } }, ...groups] : groups;
}

function split(group: PlannedFile, maxRows: number | undefined): PlannedFile[] {
  const { start, end } = group.rows;
  if (!maxRows || end === start) return [group];
  return Array.from({ length: Math.ceil((end - start) / maxRows) }, (_, sequence) => {
    const first = start + sequence * maxRows;
    return { ...group, sequence, rows: { start: first, end: Math.min(end, first + maxRows) } };
  });
}

function copy(select: Sql, path: string, encoding: Exclude<FileEncoding, BatchEncoding>): Sql {
  const compression = sql`COMPRESSION ${text(encoding.compression)}`;
  if (encoding.kind === "parquet")
    return sql`COPY (${select}) TO ${text(path)} (${parquetSettings(encoding)})`;
  const { header } = encoding;
  const lines = sql`SELECT * FROM (${select}) AS lines(${identifier(header || "line")})`;
  const hasHeader = header ? sql`true` : sql`false`;
  return sql`COPY (${lines}) TO ${text(path)} (FORMAT csv, HEADER ${hasHeader}, QUOTE '', ESCAPE '', ${compression})`;
}

function parquetSettings({ compression, metadata }: ParquetEncoding): Sql {
  const entries = [...metadata].map(([key, value]) => sql`${text(key)}: ${text(value)}`);
  return sql`FORMAT parquet, COMPRESSION ${text(compression)}, KV_METADATA {${joined(entries)}}`;
}

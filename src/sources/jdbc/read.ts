import type { Engine } from "../../engines/engine.ts";
import type { Field } from "../../plan/data-type.ts";
import { isNested, types } from "../../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import type { Read, SourceScan } from "../../plan/relation.ts";
import type { BatchPart, ScanRequest } from "../../plan/scan.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";
import type { Batch } from "../../plan/vector.ts";
import { BATCH_ROWS } from "../../plan/vector.ts";
import { timeZoneOf } from "../../values/datetime/time-zones.ts";
import { FormatOptions } from "../../values/format-options.ts";
import { checkUniqueNames } from "../../values/unique-names.ts";
import type { SourceContext } from "../source.ts";
import { Connection, withConnection } from "./connection.ts";
import { DIALECTS } from "./dialects.ts";
import type { Endpoint } from "./endpoint.ts";
import { endpointOf, redacted } from "./endpoint.ts";
import { filterSql } from "./filters.ts";
import type { RemoteColumn } from "./messages.ts";
import { rangeConditions } from "./partitions.ts";

/** How many partitions' queries run in the database at once. */
const QUERIES_AT_ONCE = 4;

interface Table {
  readonly endpoint: Endpoint;
  readonly engine: Engine;
  readonly options: FormatOptions;
  /** What stands before SELECT, and after FROM. */
  readonly prefix: string;
  readonly from: string;
  readonly columns: readonly RemoteColumn[];
  readonly partitions: readonly string[];
}

export function readDatabase(read: Read, context: SourceContext): SourceScan {
  if (read.paths.length > 0)
    throw illegalArgument("A database has no path. Name a table with the option dbtable.");
  const { engine } = context;
  const endpoint = endpointOf(read.options);
  const options = new FormatOptions(endpoint.options);
  if (options.integer("fetchsize", 0) < 0 && endpoint.vendor === "postgres")
    throw illegalArgument("fetchsize cannot be negative.");
  const from = fromClause(options);
  const prefix = options.has("prepareQuery") ? `${options.get("prepareQuery")} ` : "";
  const found = withConnection(endpoint, engine, (connection) =>
    connection.call("describe", `${prefix}SELECT * FROM ${from} WHERE 1=0`),
  );
  checkUniqueNames(found);
  const custom = options.get("customSchema")?.trim();
  const columns = custom ? retyped(found, context.parseColumns(custom)) : found;
  if (read.schema && !sameColumns(read.schema.fields, columns))
    throw new KindlingError(
      "USER_SPECIFIED_AND_ACTUAL_SCHEMA_MISMATCH",
      "A database gives its own schema. To change a type, use the option customSchema.",
    );
  const partitions = read.predicates ?? rangeConditions(options, columns, DIALECTS[endpoint.vendor]);
  const table: Table = { endpoint, engine, options, prefix, from, columns, partitions };
  return {
    kind: "sourceScan",
    schema: types.struct(
      columns.map(({ name, type, metadata }) => ({ name, type, nullable: true, metadata })),
    ),
    source: {
      description: `${endpoint.label} ${redacted(from, endpoint).replace(/\s+/g, " ")}`,
      partitions: partitions.length > 1 ? partitions.length : undefined,
      open: (request) => (read.predicates?.length === 0 ? [] : [scanOf(table, request)]),
    },
  };
}

function fromClause(options: FormatOptions): string {
  const [table, query] = [options.get("dbtable")?.trim(), options.get("query")?.trim()];
  if (table && query === undefined) return table;
  if (!query || table !== undefined) throw illegalArgument("Set one of the options dbtable and query.");
  if (options.has("partitionColumn"))
    throw illegalArgument('partitionColumn needs dbtable. Give the query there, as "(SELECT ...) AS t".');
  // The line break ends a comment on the query's last line.
  return `(${query}${/--|#/.test(query) ? "\n" : ""}) AS subquery`;
}

function retyped(columns: readonly RemoteColumn[], wanted: readonly Field[]): RemoteColumn[] {
  checkUniqueNames(wanted);
  return columns.map((column) => {
    const { type = column.type, metadata } = wanted.find(({ name }) => sameName(name, column.name)) ?? {};
    if (sameType(type, column.type)) return column;
    if (isNested(type) && (type.kind !== "array" || column.type.kind !== "array")) {
      const message = `${quoteName(column.name)} cannot be read as ${simpleString(type)}. Read it as a string, and parse that.`;
      throw new KindlingError("UNSUPPORTED_DATATYPE", message);
    }
    return { ...column, type, metadata, compared: undefined };
  });
}

function sameColumns(left: readonly Field[], right: readonly Field[]): boolean {
  const matches = ({ name, type }: Field, at: number): boolean =>
    name === right[at]!.name && sameType(type, right[at]!.type);
  return left.length === right.length && left.every(matches);
}

function scanOf(table: Table, request: ScanRequest): BatchPart {
  const { endpoint, options } = table;
  const target = {
    dialect: DIALECTS[endpoint.vendor],
    columns: table.columns,
    zone: timeZoneOf(endpoint.timeZone),
  };
  const offered = options.flag("pushDownPredicate", true) ? request.filters : [];
  const pushed = offered.flatMap((filter) => {
    const sql = filterSql(filter, target);
    return sql === undefined ? [] : [{ filter, sql }];
  });
  const columnsOf = (partition: number): RemoteColumn[] =>
    request.columns.map((column) => table.columns[column.index] ?? partitionNumber(column, partition));
  const isLimited = request.limit !== undefined && options.flag("pushDownLimit", true);
  const limit = isLimited ? ` LIMIT ${request.limit}` : "";
  const partitions = table.partitions.length > 0 ? table.partitions.map((each) => [each]) : [[]];
  const queries = partitions.map((partition, at) => {
    const selected = columnsOf(at).map((column) => column.selected);
    const conditions = [...pushed.map(({ sql }) => sql), ...partition].map((each) => `(${each})`);
    const where = conditions.length > 0 ? ` WHERE ${conditions.join(" AND ")}` : "";
    return `${table.prefix}SELECT ${selected.join(", ") || "1"} FROM ${table.from}${where}${limit}`;
  });
  return {
    kind: "batches",
    pushedFilters: pushed.map(({ filter }) => filter),
    queries: queries.map((query) => redacted(query, endpoint)),
    batches: () => fetchAll(table, queries, columnsOf(0)),
  };
}

/** The column after the table's own, which tells each row's partition. */
function partitionNumber({ name, type }: Field, partition: number): RemoteColumn {
  return { name, type, nullable: false, spelling: "plain", selected: `'${partition}'` };
}

/** The partitions come in their order, while the database already works on the next few. */
function* fetchAll(
  table: Table,
  queries: readonly string[],
  columns: readonly RemoteColumn[],
): Generator<Batch> {
  const fetchSize = table.options.integer("fetchsize", 0);
  const batchRows = fetchSize > 0 ? Math.min(fetchSize, BATCH_ROWS) : BATCH_ROWS;
  const waiting = [...queries];
  const running: Connection[] = [];
  try {
    while (waiting.length > 0 || running.length > 0) {
      for (const query of waiting.splice(0, QUERIES_AT_ONCE - running.length)) {
        running.push(new Connection(table.endpoint, table.engine));
        running.at(-1)!.call("select", query, columns, batchRows);
      }
      const batch = running[0]!.call("fetch");
      if (batch) yield batch;
      else running.shift()!.close();
    }
  } finally {
    for (const connection of running) connection.close();
  }
}

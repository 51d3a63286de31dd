// Sources that users write: the shape that they give, and how the engine's requests are put to it.
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import type { Read, SourceScan } from "../../plan/relation.ts";
import type {
  BatchPart,
  Comparison,
  ScanColumn,
  ScanRequest,
  SourceFilter,
  TextMatch,
} from "../../plan/scan.ts";
import { schemaOf } from "../../plan/typed-relation.ts";
import type { Value } from "../../plan/value.ts";
import type { SaveMode, Write } from "../../plan/write.ts";
import { batchesOf } from "../../sources/row-batches.ts";
import type { DataSource, SourceContext } from "../../sources/source.ts";
import { FormatOptions } from "../../values/format-options.ts";
import { converterFor, isRecord } from "../../values/from-javascript.ts";
import type { Row } from "../../values/row.ts";
import { toJavaScript, toRows } from "../../values/to-javascript.ts";
import { encodeVector } from "../../values/vectors/encoder.ts";
import type { StructType } from "../types.ts";
import { toPlanSchema, wrapSchema } from "../types.ts";

/** What `spark.dataSource.register` takes. */
export interface CustomSource {
  /** What `format` calls it. */
  readonly name: string;
  /** The columns, unless the reader's `schema()` gives them. */
  readonly schema?: string | StructType | ((options: SourceOptions) => string | StructType);
  /** Gives each row as an object, or as an array in the order of `columns`. It is called for each query. */
  read(request: SourceRead): Iterable<object>;
  /** Saves the rows. It must follow the mode, or throw. */
  write?(request: SourceWrite): void;
}

/** The reader's or writer's options, by name in any case. The path is `path`. */
export type SourceOptions = Pick<FormatOptions, "get" | "has" | "flag" | "number" | "entries">;

interface SourceCall {
  readonly options: SourceOptions;
  readonly schema: StructType;
  /** Runs the cleanup when the work ends in any way. Ctrl-C skips `finally` blocks, but not this. */
  readonly onEnd: (cleanup: () => void) => void;
}

export interface SourceRead extends SourceCall {
  /** The columns that the query uses. There are none where it only counts. */
  readonly columns: readonly string[];
  /** A row that fails one of these may be left out. Kindling tests them again. */
  readonly filters: readonly PushedFilter[];
  /** Set where the query takes no more than this many rows. */
  readonly limit?: number;
}

export interface SourceWrite extends SourceCall {
  /** Computed as they are taken, so taking one may throw. */
  readonly rows: Iterable<Row>;
  readonly mode: SaveMode;
}

/** A condition with SQL's meaning. Its values are as `collect()` would give them. */
export type PushedFilter =
  | { readonly kind: Comparison; readonly column: string; readonly value: unknown }
  | { readonly kind: TextMatch; readonly column: string; readonly value: string }
  | { readonly kind: "in"; readonly column: string; readonly values: readonly unknown[] }
  | { readonly kind: "isNull" | "isNotNull"; readonly column: string }
  | { readonly kind: "and" | "or"; readonly left: PushedFilter; readonly right: PushedFilter }
  | { readonly kind: "not"; readonly filter: PushedFilter };

export function adaptSource(custom: CustomSource): DataSource {
  if (typeof custom?.name !== "string" || custom.name === "" || typeof custom.read !== "function")
    throw illegalArgument("A data source is an object with a name, a schema and a read function.");
  return {
    name: custom.name,
    read: (read, context) => scanOf(custom, read, context),
    write: custom.write && ((write, context) => save(custom, write, context)),
  };
}

function scanOf(custom: CustomSource, read: Read, context: SourceContext): SourceScan {
  const options = optionsOf(read.options, read.paths);
  const schema = read.schema ?? toPlanSchema(declaredSchema(custom, options));
  function* rowsFor({ columns, filters, limit }: ScanRequest): Generator<readonly Value[]> {
    const convert = rowConverter(custom.name, columns, context.settings.timeZone);
    const { onEnd, end } = cleanupList(context);
    try {
      const rows = custom.read({
        columns: columns.map(({ name }) => name),
        filters: filters.map(pushedFilter),
        limit,
        options,
        schema: wrapSchema(schema),
        onEnd,
      });
      if (typeof rows !== "object" || rows === null || !(Symbol.iterator in rows))
        throw mismatch(`${custom.name}.read must return an array or a generator, and cannot be async.`);
      for (const row of rows) yield convert(row);
    } finally {
      end();
    }
  }
  const open = (request: ScanRequest): BatchPart[] => [
    { kind: "batches", batches: () => batchesOf(rowsFor(request), request.columns, request.limit) },
  ];
  return { kind: "sourceScan", schema, source: { description: custom.name, open } };
}

function declaredSchema(custom: CustomSource, options: SourceOptions): string | StructType {
  if (custom.schema !== undefined)
    return typeof custom.schema === "function" ? custom.schema(options) : custom.schema;
  throw new KindlingError(
    "UNABLE_TO_INFER_SCHEMA",
    `${custom.name} has no schema of its own. Give one with schema().`,
  );
}

function rowConverter(
  source: string,
  columns: readonly ScanColumn[],
  timeZone: string,
): (row: unknown) => Value[] {
  const conversion = { timeZone, remedy: `Correct the rows or the schema of the source ${source}.` };
  const converters = columns.map((column) => converterFor(column, conversion));
  return (row) => {
    if (Array.isArray(row)) {
      if (row.length === columns.length) return converters.map((convert, at) => convert(row[at]));
      throw mismatch(
        `${source}.read gave an array of ${row.length} values for ${columns.length} columns. Follow \`columns\`, or give objects.`,
      );
    }
    if (isRecord(row)) return converters.map((convert, at) => convert(row[columns[at]!.name]));
    throw mismatch(`${source}.read must give each row as an object or an array.`);
  };
}

function pushedFilter(filter: SourceFilter): PushedFilter {
  if (filter.kind === "not") return { kind: "not", filter: pushedFilter(filter.filter) };
  if ("left" in filter)
    return { kind: filter.kind, left: pushedFilter(filter.left), right: pushedFilter(filter.right) };
  const { name: column, type } = filter.column;
  const shown = (values: readonly Value[]): unknown[] => toJavaScript(encodeVector(values, type), type);
  switch (filter.kind) {
    case "in":
      return { kind: "in", column, values: shown(filter.values) };
    case "isNull":
    case "isNotNull":
    case "startsWith":
    case "endsWith":
    case "contains":
      return { ...filter, column };
    default:
      return { kind: filter.kind, column, value: shown([filter.value])[0] };
  }
}

function save(custom: CustomSource, write: Write, context: SourceContext): void {
  if (write.partitionBy.length > 0) throw illegalArgument(`The source ${custom.name} takes no partitionBy.`);
  const query = context.analyze(write.input);
  const schema = schemaOf(query.output);
  const rows = {
    *[Symbol.iterator](): Generator<Row> {
      for (const batch of context.engine.stream(query)) yield* toRows(batch, schema);
    },
  };
  const options = optionsOf(write.options, write.path === undefined ? [] : [write.path]);
  const { onEnd, end } = cleanupList(context);
  try {
    const result: unknown = custom.write!({
      rows,
      mode: write.mode,
      options,
      schema: wrapSchema(schema),
      onEnd,
    });
    if (result instanceof Promise)
      throw mismatch(`${custom.name}.write cannot be async, since save() does not wait.`);
  } finally {
    end();
  }
}

/** As in Spark, several paths come as a JSON array. */
function optionsOf(given: ReadonlyMap<string, string>, paths: readonly string[]): SourceOptions {
  const options = new Map(given);
  if (paths.length === 1) options.set("path", paths[0]!);
  if (paths.length > 1) options.set("paths", JSON.stringify(paths));
  return new FormatOptions(options);
}

function cleanupList({ engine }: SourceContext): Pick<SourceCall, "onEnd"> & { end: () => void } {
  const cleanups: (() => void)[] = [];
  return {
    onEnd: (cleanup) => void cleanups.unshift(engine.guard(cleanup)),
    end: () => cleanups.forEach((cleanup) => cleanup()),
  };
}

function mismatch(message: string): KindlingError {
  return new KindlingError("DATA_SOURCE_INVALID_RETURN_TYPE", message);
}

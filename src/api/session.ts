import type { EngineOptions } from "../engines/engine.ts";
import { types } from "../plan/data-type.ts";
import { illegalArgument, notImplemented } from "../plan/errors.ts";
import { parseMultipartName } from "../sql/index.ts";
import { isArrowTable } from "../values/arrow/library.ts";
import type { Backend } from "./backend.ts";
import { Catalog } from "./catalog.ts";
import type { Operand } from "./column.ts";
import { toOperand } from "./column-arguments.ts";
import type { RuntimeConfig } from "./config.ts";
import type { DataFrame } from "./dataset.ts";
import { Dataset } from "./dataset.ts";
import { display } from "./display.ts";
import { EmbeddedBackend } from "./embedded/embedded-backend.ts";
import { arrowRelation } from "./io/arrow.ts";
import { DataFrameReader } from "./io/reader.ts";
import { DataSourceRegistration } from "./io/source-registration.ts";
import { SQLContext } from "./io/sql-context.ts";
import type { SchemaLike } from "./local-data.ts";
import { localRelation } from "./local-data.ts";
import { frameRelation } from "./rdd/frames.ts";
import { RDD } from "./rdd/rdd.ts";
import { SparkContext } from "./rdd/spark-context.ts";
import { SessionBuilder, sessions } from "./session-builder.ts";
import { TableValuedFunction } from "./table-functions.ts";
import { MetadataRules } from "./toolkit/metadata-rules.ts";
import { localItems } from "./typed/conversions.ts";
import type { ResultLike } from "./typed/encoders.ts";
import { declaredType } from "./typed/encoders.ts";
import type { Items } from "./typed/items.ts";
import { UDFRegistration } from "./udf/registration.ts";

/** The entry point to DataFrames and SQL. The shell's is `spark`. */
export class SparkSession {
  /** @internal */
  readonly backend: Backend;
  /** The entry point to RDDs. The shell's is `sc`. */
  readonly sparkContext: SparkContext = new SparkContext(this);

  /** @internal */
  constructor(
    /** The session's settings. */
    readonly conf: RuntimeConfig,
    /** @internal */ readonly engineOptions: EngineOptions,
    backend?: Backend,
  ) {
    this.backend = backend ?? new EmbeddedBackend(conf, engineOptions);
  }

  /** The version of Spark whose answers Kindling gives, or that of the cluster. */
  get version(): string {
    return this.backend.version?.() ?? "4.3.0";
  }

  /** `SparkSession.builder().master("local[4]").getOrCreate()` */
  static builder(): SessionBuilder {
    return new SessionBuilder((conf, options) => new SparkSession(conf, options));
  }

  /** The session that `getOrCreate` would give, if there is one. */
  static getActiveSession(): SparkSession | undefined {
    return sessions.active;
  }

  /** A session with its own settings, temporary views and functions, on the same engine and tables. */
  newSession(): SparkSession {
    const conf = this.conf.fresh();
    return new SparkSession(conf, this.engineOptions, this.backend.newSession(conf));
  }

  /** Lists and changes databases, tables, views and functions. */
  get catalog(): Catalog {
    return new Catalog(this);
  }

  /** Reads files, tables and databases. */
  get read(): DataFrameReader {
    return new DataFrameReader(this);
  }

  /** Adds formats of your own. */
  get dataSource(): DataSourceRegistration {
    return new DataSourceRegistration(this.backend);
  }

  /** Gives your functions names, by which SQL calls them. */
  get udf(): UDFRegistration {
    return new UDFRegistration(this.backend);
  }

  /** The entry point of Spark 1.x, for old code. */
  get sqlContext(): SQLContext {
    return new SQLContext(this);
  }

  /** How the keys of columns' metadata follow the data. */
  get metadata(): MetadataRules {
    return new MetadataRules(this.backend.labelRules);
  }

  /** Not implemented. */
  get readStream(): never {
    throw notImplemented("Structured Streaming");
  }

  /** Functions that give a table, such as `explode`. */
  get tvf(): TableValuedFunction {
    return new TableValuedFunction(this);
  }

  /** A DataFrame with no rows and no columns. */
  get emptyDataFrame(): DataFrame {
    return new Dataset(this, { kind: "localRelation", schema: types.struct([]), rows: [] });
  }

  /** One column, `id`, that counts from `start` up to but not including `end`. */
  range(end: number | bigint): DataFrame;
  range(
    start: number | bigint,
    end: number | bigint,
    step?: number | bigint,
    numPartitions?: number,
  ): DataFrame;
  range(
    first: number | bigint,
    second?: number | bigint,
    step: number | bigint = 1,
    partitions?: number,
  ): DataFrame {
    const [start, end] = second === undefined ? [0, first] : [first, second];
    return new Dataset(this, {
      kind: "range",
      start: toLong(start),
      end: toLong(end),
      step: toLong(step),
      partitions,
    });
  }

  /** A DataFrame from arrays, objects, `Row`s, an RDD or an Arrow table: `createDataFrame([[1, "a"]], "id int, name string")`. */
  createDataFrame<Item>(data: Iterable<Item> | RDD<Item>, schema?: SchemaLike): DataFrame {
    if (data instanceof RDD) return new Dataset(this, frameRelation(this.backend, data.pipeline(), schema));
    if (isArrowTable(data)) return new Dataset(this, arrowRelation(data, schema));
    return new Dataset(this, localRelation(data, schema, this.conf.settings().timeZone));
  }

  /** A Dataset of these values, tuples or objects, or of an RDD's. Without a type, one is inferred. */
  createDataset<Item>(data: Iterable<Item> | RDD<Item>, type?: ResultLike<Item>): Dataset<Item> {
    if (data instanceof RDD) return data.toDS(type);
    return this.datasetOf(localItems(data, declaredType(type), this.conf.settings().timeZone));
  }

  /** A Dataset of this type with no items. */
  emptyDataset<Item>(type: ResultLike<Item>): Dataset<Item> {
    return this.createDataset<Item>([], type);
  }

  /** @internal */
  datasetOf<Item>({ relation, encoding }: Items): Dataset<Item> {
    return new Dataset(this, relation, encoding);
  }

  /** Runs SQL. `args` gives the values of `:name` markers as an object, or of `?` markers as an array. */
  sql(text: string, args: Readonly<Record<string, Operand>> | readonly Operand[] = []): DataFrame {
    const positional = Array.isArray(args) ? (args as readonly Operand[]).map(toOperand) : [];
    const entries = Array.isArray(args) ? [] : Object.entries(args);
    const named = new Map(entries.map(([name, value]) => [name, toOperand(value)]));
    return new Dataset(this, this.backend.sql(text, { named, positional }));
  }

  /** A view or table by its name. */
  table(name: string): DataFrame {
    return new Dataset(this, { kind: "namedTable", name: parseMultipartName(name) });
  }

  /** Runs the function, prints how long it took, and gives its result. */
  time<Result>(run: () => Result): Result {
    const start = performance.now();
    const result = run();
    display().text(`Time taken: ${Math.floor(performance.now() - start)} ms\n`);
    return result;
  }

  /** Ends the session and frees its engine. */
  stop(): void {
    sessions.open.delete(this);
    if (sessions.active === this) sessions.active = undefined;
    this.backend.close();
  }

  /** Another name for `stop`. */
  close(): void {
    this.stop();
  }
}

function toLong(value: number | bigint): bigint {
  const isWhole = typeof value === "bigint" || Number.isInteger(value);
  if (isWhole && BigInt.asIntN(64, BigInt(value)) === BigInt(value)) return BigInt(value);
  throw illegalArgument(`A range takes whole numbers that fit a long, not ${String(value)}.`);
}

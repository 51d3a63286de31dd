import type { DataFrame } from "../dataset.ts";
import type { SchemaLike } from "../local-data.ts";
import type { SparkSession } from "../session.ts";
import type { StructType } from "../types.ts";
import type { DataFrameReader } from "./reader.ts";

/** `sqlContext`: the names of Spark 1.x, over a session. */
export class SQLContext {
  /** @internal */
  constructor(
    /** The session that does the work. */
    readonly sparkSession: SparkSession,
  ) {}

  /** The same as `spark.read`. */
  get read(): DataFrameReader {
    return this.sparkSession.read;
  }

  /** The same as `spark.emptyDataFrame`. */
  get emptyDataFrame(): DataFrame {
    return this.sparkSession.emptyDataFrame;
  }

  /** The same as `spark.sql`. */
  sql(text: string): DataFrame {
    return this.sparkSession.sql(text);
  }

  /** The same as `spark.table`. */
  table(name: string): DataFrame {
    return this.sparkSession.table(name);
  }

  /** The rows of SHOW TABLES. */
  tables(database?: string): DataFrame {
    const session = this.sparkSession;
    return session.sql("SHOW TABLES IN IDENTIFIER(?)", [database ?? session.catalog.currentDatabase()]);
  }

  /** The names of `spark.catalog.listTables`. */
  tableNames(database?: string): string[] {
    return this.sparkSession.catalog.listTables(database).map(({ name }) => name);
  }

  /** The same as `spark.catalog.cacheTable`. */
  cacheTable(name: string): void {
    this.sparkSession.catalog.cacheTable(name);
  }

  /** The same as `spark.catalog.uncacheTable`. */
  uncacheTable(name: string): void {
    this.sparkSession.catalog.uncacheTable(name);
  }

  /** The same as `spark.catalog.dropTempView`. */
  dropTempTable(name: string): void {
    this.sparkSession.catalog.dropTempView(name);
  }

  /** The same as `spark.range`. */
  range(start: number, end?: number, step?: number, numPartitions?: number): DataFrame {
    const session = this.sparkSession;
    return end === undefined ? session.range(start) : session.range(start, end, step, numPartitions);
  }

  /** The same as `spark.createDataFrame`. */
  createDataFrame(data: Iterable<unknown>, schema?: SchemaLike): DataFrame {
    return this.sparkSession.createDataFrame(data, schema);
  }

  /** The same as `spark.conf.set`. */
  setConf(key: string, value: string | number | boolean): void {
    this.sparkSession.conf.set(key, value);
  }

  /** The same as `spark.conf.get`. */
  getConf(key: string, fallback?: string): string {
    return this.sparkSession.conf.get(key, fallback);
  }

  /** The same as `spark.read.format(format).load(path)`. */
  load(path: string, format?: string): DataFrame {
    return (format === undefined ? this.read : this.read.format(format)).load(path);
  }

  /** The same as `spark.read.parquet`. */
  parquetFile(...paths: string[]): DataFrame {
    return this.read.parquet(paths);
  }

  /** The same as `spark.read.json`. */
  jsonFile(path: string, schema?: StructType | string): DataFrame {
    return (schema === undefined ? this.read : this.read.schema(schema)).json(path);
  }

  /** The same as `spark.read.format("avro").load`. */
  avroFile(path: string): DataFrame {
    return this.read.avro(path);
  }

  /** Reads CSV, with a header unless told otherwise. */
  csvFile(path: string, useHeader = true, delimiter = ","): DataFrame {
    return this.read.csv(path, { header: useHeader, delimiter });
  }
}

import { illegalArgument, KindlingError, notImplemented } from "../../plan/errors.ts";
import type { Relation } from "../../plan/relation.ts";
import type { Bucketing, Write } from "../../plan/write.ts";
import { parseMultipartName } from "../../sql/index.ts";
import type { Backend } from "../backend.ts";
import type { NameList } from "../by-name.ts";
import { mayWrite } from "../write-guard.ts";
import type { Options } from "./options.ts";
import { checkedPath, OptionsBuilder } from "./options.ts";

/** What `mode` takes, under the names that Scala gives them. */
export const SaveMode = {
  Append: "append",
  Overwrite: "overwrite",
  ErrorIfExists: "errorifexists",
  Ignore: "ignore",
} as const;

const SAVE_MODES = new Map<string, Write["mode"]>([
  ["overwrite", "overwrite"],
  ["append", "append"],
  ["ignore", "ignore"],
  ["error", "errorifexists"],
  ["errorifexists", "errorifexists"],
  ["default", "errorifexists"],
]);

/** `df.write`: describes where and how to save rows. */
export class DataFrameWriter extends OptionsBuilder {
  readonly #backend: Backend;
  readonly #input: Relation;
  #format: string | undefined;
  #mode: Write["mode"] = "errorifexists";
  #partitionBy: readonly string[] = [];
  #buckets: Omit<Bucketing, "sortBy"> | undefined;
  #clusterBy: readonly string[] = [];
  #sortBy: readonly string[] = [];

  /** @internal */
  constructor(backend: Backend, input: Relation) {
    super();
    this.#backend = backend;
    this.#input = input;
  }

  /** The format for `save`: parquet (the default), csv, json, text, avro, arrow, jdbc or your own. */
  format(name: string): this {
    this.#format = name;
    return this;
  }

  /** What to do if the destination exists: "error" (the default), "overwrite", "append" or "ignore". */
  mode(name: string): this {
    const mode = SAVE_MODES.get(String(name).toLowerCase());
    if (!mode) {
      const message = `There is no save mode ${JSON.stringify(name)}. Use overwrite, append, ignore or error.`;
      throw new KindlingError("INVALID_SAVE_MODE", message);
    }
    this.#mode = mode;
    return this;
  }

  /** Writes a folder for each value of these columns, such as `year=2026`. */
  partitionBy(...columns: NameList): this {
    this.#partitionBy = namesOf(columns);
    return this;
  }

  /** Spreads a table's rows over a number of files by the hash of these columns. */
  bucketBy(count: number, ...columns: NameList): this {
    this.#buckets = { count, columns: namesOf(columns) };
    return this;
  }

  /** Sorts the rows of each bucket. */
  sortBy(...columns: NameList): this {
    this.#sortBy = namesOf(columns);
    return this;
  }

  /** Clusters a table by these columns. Only a cluster's formats can. */
  clusterBy(...columns: NameList): this {
    if (!this.#backend.isDistributed) throw notImplemented("clusterBy", "Use partitionBy.");
    this.#clusterBy = namesOf(columns);
    return this;
  }

  /** Writes in the format that `format` chose. */
  save(path?: string, options: Options = {}): void {
    this.options(options);
    if (this.#buckets)
      throw illegalArgument("Only a table can have buckets. Use saveAsTable, or leave out bucketBy.");
    if (path !== undefined && this.chosenOptions.has("path")) {
      throw illegalArgument("A path is given both as an option and as an argument. Remove one.");
    }
    this.#run({ path: path === undefined ? undefined : checkedPath(path) });
  }

  /** Writes a folder of Parquet files. */
  parquet(path: string, options?: Options): void {
    this.format("parquet").save(path, options);
  }

  /** Writes a folder of CSV files. */
  csv(path: string, options?: Options): void {
    this.format("csv").save(path, options);
  }

  /** Writes a folder of JSON files, with one object a line. */
  json(path: string, options?: Options): void {
    this.format("json").save(path, options);
  }

  /** Writes one string column as lines of text. */
  text(path: string, options?: Options): void {
    this.format("text").save(path, options);
  }

  /** Writes a folder of Avro files. */
  avro(path: string, options?: Options): void {
    this.format("avro").save(path, options);
  }

  /** ORC is not implemented on the embedded engine. */
  orc(path: string, options?: Options): void {
    this.format("orc").save(path, options);
  }

  /** XML is not implemented on the embedded engine. */
  xml(path: string, options?: Options): void {
    this.format("xml").save(path, options);
  }

  /** Writes a database's table: `jdbc("jdbc:postgresql://host/db", "orders", { user, password })`. */
  jdbc(url: string, table: string, properties?: Options): void;
  /** With the save mode, as PySpark takes it. */
  jdbc(url: string, table: string, mode: string, properties?: Options): void;
  jdbc(url: string, table: string, third: string | Options = {}, properties: Options = {}): void {
    if (typeof third === "string") this.mode(third);
    this.options(typeof third === "string" ? properties : third);
    this.format("jdbc").save(undefined, { url, dbtable: table });
  }

  /** Saves the rows as a table, which later sessions find too. */
  saveAsTable(name: string): void {
    this.#run({ table: { name: parseMultipartName(name), method: "saveAsTable" } });
  }

  /** Adds the rows to a table, matching columns by position. */
  insertInto(name: string, overwrite?: boolean): void {
    if (overwrite !== undefined) this.mode(overwrite ? "overwrite" : "append");
    this.#run({ table: { name: parseMultipartName(name), method: "insertInto" } });
  }

  #run(destination: Pick<Write, "path" | "table">): void {
    if (this.#sortBy.length > 0 && !this.#buckets) {
      throw new KindlingError(
        "SORT_BY_WITHOUT_BUCKETING",
        "sortBy needs bucketBy. To sort the rows, use orderBy.",
      );
    }
    const { path = this.chosenOptions.get("path"), table } = destination;
    if (!mayWrite(table ? `table ${table.name.join(".")}` : (path ?? `the ${this.#format} source`))) return;
    this.#backend.write({
      input: this.#input,
      format: this.#format,
      mode: this.#mode,
      options: new Map(this.chosenOptions),
      partitionBy: this.#partitionBy,
      clusterBy: this.#clusterBy,
      bucketBy: this.#buckets && { ...this.#buckets, sortBy: this.#sortBy },
      ...destination,
    });
  }
}

function namesOf(columns: NameList): string[] {
  const names = columns.flat();
  if (names.every((name) => typeof name === "string")) return names;
  throw illegalArgument("A writer takes columns by their names, as strings.");
}

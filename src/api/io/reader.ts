import type { StructType } from "../../plan/data-type.ts";
import { illegalArgument } from "../../plan/errors.ts";
import { defaultFormat } from "../../sources/write.ts";
import type { DataFrame } from "../dataset.ts";
import { parseMultipartName } from "../../sql/index.ts";
import { Dataset } from "../dataset.ts";
import type { SparkSession } from "../session.ts";
import type { StructType as Schema } from "../types.ts";
import { toPlanSchema } from "../types.ts";
import type { Options, OptionValue } from "./options.ts";
import { checkedPath, OptionsBuilder, setOptions } from "./options.ts";

/** Files, folders or globs, one by one or in an array. For CSV and JSON, a Dataset of strings will do too. Options may follow, as an object. */
export type ReadArguments = readonly (string | readonly string[] | Dataset<unknown> | Options)[];

/** `spark.read`: describes where data is and how to read it. */
export class DataFrameReader extends OptionsBuilder {
  readonly #session: SparkSession;
  #format: string | undefined;
  #schema: StructType | undefined;

  /** @internal */
  constructor(session: SparkSession) {
    super();
    this.#session = session;
  }

  /** The format for `load`: parquet (the default), csv, json, text, avro, arrow, binaryFile, jdbc or your own. */
  format(name: string): this {
    this.#format = name;
    return this;
  }

  /** The columns to read, which saves inferring them: `schema("id int, name string")`. */
  schema(schema: Schema | string): this {
    this.#schema = toPlanSchema(schema);
    return this;
  }

  /** Reads in the format that `format` chose. */
  load(...args: ReadArguments): DataFrame {
    const isOptions = (arg: unknown): arg is Options =>
      arg instanceof Map || (typeof arg === "object" && arg?.constructor === Object);
    const options = new Map(this.chosenOptions);
    for (const more of args.filter(isOptions)) setOptions(options, more);
    const paths = args
      .filter((arg) => !isOptions(arg) && !(arg instanceof Dataset))
      .flat()
      .map(checkedPath);
    const strings = args.find((arg) => arg instanceof Dataset)?.relation;
    const format = this.#format ?? defaultFormat(this.#session.conf.settings());
    return new Dataset(this.#session, {
      kind: "read",
      format,
      paths,
      options,
      schema: this.#schema,
      strings,
    });
  }

  /** Reads Parquet files. */
  parquet(...args: ReadArguments): DataFrame {
    return this.format("parquet").load(...args);
  }

  /** Reads CSV files: `csv("sales.csv", { header: true, inferSchema: true })`. */
  csv(...args: ReadArguments): DataFrame {
    return this.format("csv").load(...args);
  }

  /** Reads JSON files, with one object a line unless `multiLine` is set. */
  json(...args: ReadArguments): DataFrame {
    return this.format("json").load(...args);
  }

  /** Reads the lines of text files, into the column `value`. */
  text(...args: ReadArguments): DataFrame {
    return this.format("text").load(...args);
  }

  /** Like `text`, with each line as a string. */
  textFile(...args: ReadArguments): Dataset<string> {
    const { relation } = this.text(...args).select("value");
    return this.#session.datasetOf({ relation, encoding: { kind: "value" } });
  }

  /** Reads Avro files. */
  avro(...args: ReadArguments): DataFrame {
    return this.format("avro").load(...args);
  }

  /** ORC is not implemented on the embedded engine. */
  orc(...args: ReadArguments): DataFrame {
    return this.format("orc").load(...args);
  }

  /** XML is not implemented on the embedded engine. */
  xml(...args: ReadArguments): DataFrame {
    return this.format("xml").load(...args);
  }

  /** Reads a database's table: `jdbc("jdbc:postgresql://host/db", "orders", { user, password })`. */
  jdbc(url: string, table: string, properties?: Options): DataFrame;
  /** Reads the rows that pass each of the predicates, which are in the database's SQL. */
  jdbc(url: string, table: string, predicates: readonly string[], properties?: Options): DataFrame;
  /** Reads the table in ranges of a column. The bounds only place the cuts, so every row is read. */
  jdbc(
    url: string,
    table: string,
    column: string,
    lowerBound: number | bigint | string,
    upperBound: number | bigint | string,
    numPartitions: number,
    properties?: Options,
  ): DataFrame;
  jdbc(url: string, table: string, ...rest: readonly unknown[]): DataFrame {
    const options = new Map(this.chosenOptions);
    let predicates: string[] | undefined;
    let [properties] = rest;
    if (Array.isArray(rest[0])) {
      predicates = rest[0].map(String);
      properties = rest[1];
    } else if (typeof rest[0] === "string") {
      const [partitionColumn, lowerBound, upperBound, numPartitions] = rest as OptionValue[];
      setOptions(options, { partitionColumn, lowerBound, upperBound, numPartitions });
      properties = rest[4];
    }
    setOptions(options, (properties as Options | undefined) ?? {});
    setOptions(options, { url, dbtable: table });
    const schema = this.#schema;
    return new Dataset(this.#session, {
      kind: "read",
      format: "jdbc",
      paths: [],
      options,
      schema,
      predicates,
    });
  }

  /** A view or table by its name. */
  table(name: string): DataFrame {
    if (this.#schema) {
      throw illegalArgument("A table has its own schema. Leave out schema().");
    }
    const options = this.chosenOptions.size > 0 ? new Map(this.chosenOptions) : undefined;
    return new Dataset(this.#session, { kind: "namedTable", name: parseMultipartName(name), options });
  }
}

import type { Expression } from "../../plan/expression.ts";
import type { Relation } from "../../plan/relation.ts";
import type { WriteTo } from "../../plan/write.ts";
import { parseMultipartName } from "../../sql/index.ts";
import type { Backend } from "../backend.ts";
import type { NameList } from "../by-name.ts";
import type { Column, ColumnList } from "../column.ts";
import { toCondition, toExpressions } from "../column-arguments.ts";
import { mayWrite } from "../write-guard.ts";
import { OptionsBuilder } from "./options.ts";

/** `df.writeTo(table)`. As in Spark, a table of files takes only `create`; the rest is for a cluster's other catalogs. */
export class DataFrameWriterV2 extends OptionsBuilder {
  readonly #backend: Backend;
  readonly #input: Relation;
  readonly #table: readonly string[];
  readonly #properties = new Map<string, string>();
  #format: string | undefined;
  #partitionBy: readonly Expression[] = [];
  #clusterBy: readonly string[] = [];
  #evolvesSchema = false;

  /** @internal */
  constructor(backend: Backend, input: Relation, table: string) {
    super();
    this.#backend = backend;
    this.#input = input;
    this.#table = parseMultipartName(table);
  }

  /** The format of a new table. */
  using(format: string): this {
    this.#format = format;
    return this;
  }

  /** Sets one of a new table's TBLPROPERTIES. */
  tableProperty(name: string, value: string): this {
    this.#properties.set(name, String(value));
    return this;
  }

  /** Partitions a new table by these columns, or by transforms such as `partitioning.days("at")`. */
  partitionedBy(...columns: ColumnList): this {
    this.#partitionBy = toExpressions(columns);
    return this;
  }

  /** Clusters a new table by these columns. */
  clusterBy(...columns: NameList): this {
    this.#clusterBy = columns.flat();
    return this;
  }

  /** Lets the write add to the table the columns that it lacks. */
  withSchemaEvolution(): this {
    this.#evolvesSchema = true;
    return this;
  }

  /** Creates the table from the rows. It must not exist. */
  create(): void {
    this.#run("create");
  }

  /** Replaces the table, which must exist, with the rows and their schema. */
  replace(): void {
    this.#run("replace");
  }

  /** Creates the table, or replaces it. */
  createOrReplace(): void {
    this.#run("createOrReplace");
  }

  /** Adds the rows to the table, matching columns by name. */
  append(): void {
    this.#run("append");
  }

  /** Removes the table's rows for which the condition is true, and adds these. */
  overwrite(condition: Column): void {
    this.#run("overwrite", toCondition(condition));
  }

  /** Replaces each partition for which there is a row. */
  overwritePartitions(): void {
    this.#run("overwritePartitions");
  }

  #run(mode: WriteTo["mode"], condition?: Expression): void {
    if (!mayWrite(`table ${this.#table.join(".")}`)) return;
    this.#backend.changeTable({
      kind: "writeTo",
      input: this.#input,
      table: this.#table,
      mode,
      condition,
      format: this.#format,
      options: new Map(this.chosenOptions),
      properties: Object.fromEntries(this.#properties),
      partitionBy: this.#partitionBy,
      clusterBy: this.#clusterBy,
      evolvesSchema: this.#evolvesSchema,
    });
  }
}

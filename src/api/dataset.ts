import { inspect } from "node:util";
import type { Relation } from "../plan/relation.ts";
import { schemaTree } from "../plan/type-text.ts";
import { parseExpression } from "../sql/index.ts";
import type { Row } from "../values/row.ts";
import { collectRows, countRows, limited, showOptions, tableView } from "./actions.ts";
import type { Column, ColumnList } from "./column.ts";
import { toCondition, toExpressions, toSortOrders } from "./column.ts";
import { display } from "./display.ts";
import type { SparkSession } from "./session.ts";
import type { StructType } from "./types.ts";
import { wrapSchema } from "./types.ts";

export type DataFrame = Dataset<Row>;

export class Dataset<Item = Row> {
  /** @internal */
  constructor(
    readonly sparkSession: SparkSession,
    /** @internal */ readonly relation: Relation,
  ) {
    sparkSession.backend.check(relation);
  }

  get schema(): StructType {
    return wrapSchema(this.sparkSession.backend.schemaOf(this.relation));
  }

  get columns(): string[] {
    return this.schema.fieldNames();
  }

  select(...columns: ColumnList): DataFrame {
    return new Dataset(this.sparkSession, {
      kind: "project",
      input: this.relation,
      expressions: toExpressions(columns),
    });
  }

  filter(test: Column | string): Dataset<Item> {
    const condition = typeof test === "string" ? parseExpression(test) : toCondition(test);
    return new Dataset(this.sparkSession, { kind: "filter", input: this.relation, condition });
  }

  orderBy(...columns: ColumnList): Dataset<Item> {
    return new Dataset(this.sparkSession, {
      kind: "sort",
      input: this.relation,
      order: toSortOrders(columns),
      isGlobal: true,
    });
  }

  limit(count: number): Dataset<Item> {
    return new Dataset(this.sparkSession, limited(this.relation, count));
  }

  toDF(...names: string[]): DataFrame {
    return new Dataset(this.sparkSession, { kind: "toDF", input: this.relation, names });
  }

  collect(): Item[] {
    return collectRows(this.sparkSession.backend, this.relation) as Item[];
  }

  count(): number {
    return countRows(this.sparkSession.backend, this.relation);
  }

  show(rows?: number | boolean, truncate?: number | boolean, vertical?: boolean): void {
    const { backend, conf } = this.sparkSession;
    display().table(
      tableView(backend, this.relation, showOptions(rows, truncate, vertical), conf.settings().timeZone),
    );
  }

  printSchema(depth?: number): void {
    display().schema(schemaTree(this.sparkSession.backend.schemaOf(this.relation), depth || undefined));
  }

  toString(): string {
    return `[${this.schema.fields.map(({ name, dataType }) => `${name}: ${dataType.simpleString()}`).join(", ")}]`;
  }

  [inspect.custom](): string {
    return this.toString();
  }
}

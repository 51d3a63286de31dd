import type { RecordBatch, Table } from "apache-arrow";
import { userFunction } from "../closures/failures.ts";
import type { ItemIterator } from "../closures/item-iterator.ts";
import type { Encoding } from "../plan/closure.ts";
import type { Alias } from "../plan/expression.ts";
import { alias, attribute, call, withOrdinal } from "../plan/expression.ts";
import type { Relation } from "../plan/relation.ts";
import { project } from "../plan/relation.ts";
import type { Row } from "../values/row.ts";
import { limited, rowCount } from "./actions.ts";
import type { ByName, NameList } from "./by-name.ts";
import { entriesOf } from "./by-name.ts";
import type { ColumnList } from "./column.ts";
import { Column, TypedColumn } from "./column.ts";
import {
  namedExpression,
  requireColumn,
  toCondition,
  toExpressions,
  toSortOrders,
} from "./column-arguments.ts";
import { DatasetAggregation } from "./dataset/aggregation.ts";
import type { Frame } from "./dataset/plan.ts";
import { expressionFromText } from "./expression-text.ts";
import { DataFrameNaFunctions } from "./na-functions.ts";
import type { Observation } from "./observation.ts";
import { metricsOf } from "./observation.ts";
import { unusedName, withRowIndex, zipped } from "./operations/identity.ts";
import { explodedBy } from "./operations/reshaping.ts";
import type { Seed } from "./operations/sampling.ts";
import { sampleOf, splitsOf } from "./operations/sampling.ts";
import type {
  Anything,
  ColumnName,
  ColumnsOf,
  Dropped,
  FieldName,
  Selected,
  ValuesOf,
} from "./typed/column-names.ts";
import { encodedAs, selectedValues } from "./typed/conversions.ts";
import type { Encoder, ResultLike } from "./typed/encoders.ts";
import { declaredType } from "./typed/encoders.ts";
import { groupsOf, KeyValueGroupedDataset } from "./typed/grouped.ts";
import { namedColumns } from "./typed/items.ts";
import { filtered, flatMapped, mapped, selected } from "./typed/lambdas.ts";
import { mappedInArrow, mappedPartitions } from "./typed/partitions.ts";
import type { Metadata, StructType } from "./types.ts";
import { toPlanSchema } from "./types.ts";
import type { DataFunction } from "./udf/user-function.ts";

/** A Dataset of rows whose columns are known only at run time. */
export type DataFrame = Dataset<Row>;

/** A table of data, as a plan that runs when an action such as `show` or `collect` asks for rows. */
export class Dataset<Item = Row> extends DatasetAggregation<Item> {
  /** @internal */
  derive<Result = Row>(relation: Relation, encoding?: Encoding): Dataset<Result> {
    return new Dataset(this.sparkSession, relation, encoding);
  }

  /** Some of an object's fields are still an object, in which tuples stay arrays. */
  #withFields(relation: Relation): DataFrame {
    return this.derive(relation, { kind: this.encoding.kind === "object" ? "object" : "row" });
  }

  // Columns

  /** This Dataset's column of that name. In a join, it tells the two sides' columns apart. */
  col(name: ColumnName<Item>): Column {
    const expression = namedExpression(name, this.relation);
    this.derive(project(this.relation, [expression]));
    return new Column(expression);
  }

  /** Another name for `col`, as Scala's `df("name")` is. */
  apply(name: ColumnName<Item>): Column {
    return this.col(name);
  }

  /** A column that `*` leaves out, such as a file's `_metadata`, even if another column has taken its name. */
  metadataColumn(name: string): Column {
    const expression = { ...attribute(name), origin: this.relation, isMetadata: true };
    this.derive(project(this.relation, [expression]));
    return new Column(expression);
  }

  /** The columns whose whole names match a Java regular expression, which stands in backticks. */
  colRegex(pattern: string): Column {
    const inner = /^`(.+)`$/s.exec(pattern)?.[1];
    return inner === undefined
      ? this.toDF().col(pattern)
      : new Column({ kind: "unresolvedRegex", pattern: inner });
  }

  /** Computes these columns. Typed columns, from `as<T>()`, give their values: one alone, or several as a tuple. */
  select<Type>(column: TypedColumn<Type>): Dataset<Type>;
  select<Columns extends [TypedColumn<unknown>, ...TypedColumn<unknown>[]]>(
    ...columns: Columns
  ): Dataset<ValuesOf<Columns>>;
  select<Name extends FieldName<Item>>(...names: (Name | readonly Name[])[]): Dataset<Selected<Item, Name>>;
  select(...columns: ColumnsOf<Item>): DataFrame;
  select(...columns: ColumnList): unknown {
    const expressions = toExpressions(columns);
    const areTyped = columns.length > 0 && columns.every((column) => column instanceof TypedColumn);
    if (areTyped) return this.sparkSession.datasetOf(selectedValues(this.itemSource, expressions));
    return this.#withFields(project(this.relation, expressions));
  }

  /** Like `select`, with SQL expressions. */
  selectExpr(...expressions: NameList): DataFrame {
    return this.derive({
      kind: "project",
      input: this.relation,
      expressions: expressions.flat().map((text) => expressionFromText(text)),
    });
  }

  /** Adds a column, or replaces the one of that name. */
  withColumn(name: string, column: Column): DataFrame {
    return this.withColumns(new Map([[name, column]]));
  }

  /** Adds or replaces several columns. Each is computed from the columns as they were. */
  withColumns(columns: ByName<Column>): DataFrame {
    const aliases = entriesOf(columns).map(
      ([name, column]) => requireColumn(column).as(name).expression as Alias,
    );
    return this.derive({ kind: "withColumns", input: this.relation, aliases });
  }

  /** Replaces a column's metadata. */
  withMetadata(name: string, metadata: Metadata): DataFrame {
    return this.withColumn(name, this.toDF().col(name).as(name, metadata));
  }

  /** Renames a column. If there is none of that name, nothing changes. */
  withColumnRenamed(from: string, to: string): DataFrame {
    return this.withColumnsRenamed(new Map([[from, to]]));
  }

  /** Renames several columns, one after another. */
  withColumnsRenamed(renames: ByName<string>): DataFrame {
    return this.derive({ kind: "withColumnsRenamed", input: this.relation, renames: entriesOf(renames) });
  }

  /** Leaves out these columns. Names that match none are ignored. */
  drop<Name extends FieldName<Item>>(...names: (Name | readonly Name[])[]): Dataset<Dropped<Item, Name>>;
  drop(...columns: (Column | FieldName<Item> | readonly (Column | FieldName<Item>)[])[]): DataFrame;
  drop(...columns: ColumnList): unknown {
    const all = columns.flat();
    const names = all.filter((column) => typeof column === "string");
    const others = toExpressions(all.filter((column) => typeof column !== "string"));
    return this.#withFields({ kind: "drop", input: this.relation, names, columns: others });
  }

  /** The Dataset as rows, with every column renamed if names are given. */
  toDF(...names: NameList): DataFrame {
    return this.derive(
      names.length === 0 ? this.relation : { kind: "toDF", input: this.relation, names: names.flat() },
    );
  }

  /** Reorders, widens and drops columns and nested fields, by name, to fit a schema. */
  to(schema: StructType | string): DataFrame {
    return this.derive({ kind: "toSchema", input: this.relation, schema: toPlanSchema(schema) });
  }

  /** Names the Dataset, so that its columns can be qualified: `$("name.column")`. */
  alias(name: string): Dataset<Item> {
    return this.keep({ kind: "subqueryAlias", input: this.relation, alias: name });
  }

  /** `as<T>()` says what the rows are, for TypeScript. An encoder also checks and reads them so. A name is an `alias`. */
  as(name: string): Dataset<Item>;
  as<Type>(encoder?: Encoder<Type>): Dataset<Type>;
  as(given?: string | Encoder): unknown {
    if (typeof given === "string") return this.alias(given);
    const itemType = declaredType(given);
    return itemType ? this.sparkSession.datasetOf(encodedAs(this.itemSource, itemType)) : this;
  }

  /** Adds a last column that numbers the rows from 0. */
  zipWithIndex(name = "index"): DataFrame {
    return this.derive(withRowIndex(this.relation, name));
  }

  /** Puts two selections from one Dataset side by side. */
  zip(other: Frame): DataFrame {
    const right = other.toDF();
    return this.derive(
      zipped(this.relation, this.planOf(other), unusedName("index", [...this.columns, ...right.columns])),
    );
  }

  // Rows

  /** Keeps the rows for which a condition is true: a Column, SQL, or a function such as `(r) => r.age > 18`. */
  filter<Kept extends Item>(test: (item: Item) => item is Kept): Dataset<Kept>;
  filter(condition: Column | string | ((item: Item) => unknown)): Dataset<Item>;
  filter(condition: Column | string | ((item: Item) => unknown)): Dataset<Item> {
    if (typeof condition === "function")
      return this.keep(filtered(this.itemSource, userFunction(condition, "filter")));
    const test = typeof condition === "string" ? expressionFromText(condition) : toCondition(condition);
    return this.keep({ kind: "filter", input: this.relation, condition: test });
  }

  /** Another name for `filter`. */
  where(condition: Column | string | ((item: Item) => unknown)): Dataset<Item> {
    return this.filter(condition);
  }

  /** Sorts the rows. The order holds through later selects, filters and limits. */
  orderBy(...columns: ColumnsOf<Item>): Dataset<Item> {
    const order = toSortOrders(columns).map(withOrdinal);
    return this.keep({ kind: "sort", input: this.relation, order, isGlobal: true });
  }

  /** Another name for `orderBy`. */
  sort(...columns: ColumnsOf<Item>): Dataset<Item> {
    return this.orderBy(...columns);
  }

  /** Sorts the rows of each partition. */
  sortWithinPartitions(...columns: ColumnsOf<Item>): Dataset<Item> {
    const order = toSortOrders(columns).map(withOrdinal);
    return this.keep({ kind: "sort", input: this.relation, order, isGlobal: false });
  }

  /** The first `count` rows. */
  limit(count: number): Dataset<Item> {
    return this.keep(limited(this.relation, count));
  }

  /** All but the first `count` rows. */
  offset(count: number): Dataset<Item> {
    return this.keep({ kind: "offset", input: this.relation, count: rowCount(count) });
  }

  /** Each different row once. */
  distinct(): Dataset<Item> {
    return this.dropDuplicates();
  }

  /** One whole row for each value of these columns, or of all columns. */
  dropDuplicates(...columns: NameList): Dataset<Item> {
    return this.keep({
      kind: "deduplicate",
      input: this.relation,
      keys: columns.length > 0 ? columns.flat() : undefined,
    });
  }

  /** PySpark's other name for `dropDuplicates`. */
  drop_duplicates(...columns: NameList): Dataset<Item> {
    return this.dropDuplicates(...columns);
  }

  /** A random share of the rows. With a seed, they are the same rows on every run. */
  sample(fraction: number, seed?: Seed): Dataset<Item>;
  sample(withReplacement: boolean, fraction: number, seed?: Seed): Dataset<Item>;
  sample(...args: (boolean | Seed | undefined)[]): Dataset<Item> {
    return this.keep(sampleOf(this.relation, args));
  }

  /** Splits the rows at random into parts of these relative sizes. */
  randomSplit(weights: readonly number[], seed?: Seed): Dataset<Item>[] {
    return splitsOf(this.relation, weights, seed).map((part) => this.keep(part));
  }

  /** Another name for `randomSplit`. */
  randomSplitAsList(weights: readonly number[], seed?: Seed): Dataset<Item>[] {
    return this.randomSplit(weights, seed);
  }

  /** Fills, drops and replaces missing values. */
  get na(): DataFrameNaFunctions {
    return new DataFrameNaFunctions(this.toDF());
  }

  /** PySpark's name for `na.drop`. */
  get dropna(): DataFrameNaFunctions["drop"] {
    return this.na.drop.bind(this.na);
  }

  /** PySpark's name for `na.fill`. */
  get fillna(): DataFrameNaFunctions["fill"] {
    return this.na.fill.bind(this.na);
  }

  /** PySpark's name for `na.replace`. */
  get replace(): DataFrameNaFunctions["replace"] {
    return this.na.replace.bind(this.na);
  }

  // Functions on items

  /** Changes each item. An object gives a column for each field. Without a type, one is inferred. */
  map<Result extends Anything>(change: (item: Item) => Result, type?: ResultLike<Result>): Dataset<Result> {
    return this.sparkSession.datasetOf(
      selected(mapped(this.itemSource, userFunction(change, "map"), declaredType(type))),
    );
  }

  /** Replaces each item with those of an array or an iterator. Without their type, one is inferred. */
  flatMap<Result>(expand: (item: Item) => Iterable<Result>, type?: ResultLike<Result>): Dataset<Result> {
    return this.sparkSession.datasetOf(
      selected(flatMapped(this.itemSource, userFunction(expand, "flatMap"), declaredType(type))),
    );
  }

  /** Replaces each partition's items, which the function reads from an iterator. */
  mapPartitions<Result>(
    change: (items: ItemIterator<Item>) => Iterable<Result>,
    type?: ResultLike<Result>,
  ): Dataset<Result> {
    return this.sparkSession.datasetOf(
      mappedPartitions(this.itemSource, userFunction(change, "mapPartitions"), declaredType(type)),
    );
  }

  /** Like `mapPartitions`, with Arrow record batches in and out. */
  mapInArrow(
    change: (batches: ItemIterator<RecordBatch>) => Iterable<RecordBatch | Table>,
    schema: StructType | string,
  ): DataFrame {
    return this.derive(
      mappedInArrow(this.relation, userFunction(change, "mapInArrow"), toPlanSchema(schema)),
    );
  }

  /** Spark 1's way to add a row for each value that a function makes of a column. The type is that of one value. */
  explode<Value>(
    input: string,
    output: string,
    expand: DataFunction<Iterable<Value>>,
    type?: ResultLike<Value>,
  ): DataFrame {
    return this.derive(explodedBy(this.relation, input, output, userFunction(expand, "explode"), type));
  }

  /** Groups the items by the key that a function gives each. */
  groupByKey<Key extends Anything>(
    key: (item: Item) => Key,
    type?: ResultLike<Key>,
  ): KeyValueGroupedDataset<Key, Item> {
    const source = this.itemSource;
    const keys = mapped(source, userFunction(key, "groupByKey"), declaredType(type));
    return new KeyValueGroupedDataset(this.sparkSession, groupsOf(source, keys));
  }

  /** Each row as JSON text. */
  toJSON(): Dataset<string> {
    const json = call("to_json", call("struct", ...namedColumns(this.itemSource)));
    return this.sparkSession.datasetOf({
      relation: project(this.itemSource.relation, [alias(json, "value")]),
      encoding: { kind: "value" },
    });
  }

  /** Lets an `Observation` aggregate the rows at this point. Under a name they are only checked, as no listener hears them. */
  observe(observation: Observation | string, ...aggregates: Column[]): Dataset<Item> {
    const metrics = metricsOf(this.toDF(), aggregates);
    if (typeof observation !== "string") observation.attach(metrics);
    return this;
  }

  /** Applies a function of Datasets, so that it can stand in a chain. */
  transform<Result, Args extends unknown[]>(
    change: (dataset: Dataset<Item>, ...args: Args) => Result,
    ...args: Args
  ): Result {
    return change(this, ...args);
  }
}

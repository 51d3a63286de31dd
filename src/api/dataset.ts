import { inspect } from "node:util";
import type { RecordBatch, Table } from "apache-arrow";
import { userFunction } from "../closures/failures.ts";
import type { ItemIterator } from "../closures/item-iterator.ts";
import type { Encoding } from "../plan/closure.ts";
import { illegalArgument, KindlingError, notImplemented } from "../plan/errors.ts";
import type { Alias } from "../plan/expression.ts";
import { alias, call, withOrdinal } from "../plan/expression.ts";
import type { Relation, SetOperation, SetOperator } from "../plan/relation.ts";
import { briefSchema, schemaTree, simpleString } from "../plan/type-text.ts";
import { expressionFromText } from "./expression-text.ts";
import type { Row } from "../values/row.ts";
import { countRows, limited, rowCount, showOptions, tableView } from "./actions.ts";
import type { ColumnList, ColumnOrName, Operand } from "./column.ts";
import {
  Column,
  namedExpression,
  toCondition,
  toExpression,
  toExpressions,
  toOperand,
  toSortOrders,
  TypedColumn,
} from "./column.ts";
import { display } from "./display.ts";
import type { Aggregates } from "./grouped-dataset.ts";
import { RelationalGroupedDataset } from "./grouped-dataset.ts";
import { collectArrow } from "./io/arrow.ts";
import { DataFrameWriter } from "./io/writer.ts";
import { DataFrameNaFunctions } from "./na-functions.ts";
import type { Observation } from "./observation.ts";
import { planDigest, unusedName, withRowIndex, zipped } from "./operations/identity.ts";
import type { JoinOn } from "./operations/joins.ts";
import { joinOf, lateralJoinOf, nearestJoinOf } from "./operations/joins.ts";
import type { Columns } from "./operations/reshaping.ts";
import { transposed, unpivotOf } from "./operations/reshaping.ts";
import type { Seed } from "./operations/sampling.ts";
import { sampleOf, splitsOf } from "./operations/sampling.ts";
import { DataFramePlots } from "./plots/plots.ts";
import { profileOf } from "./plots/profile.ts";
import { pipelineOf } from "./rdd/frames.ts";
import { collectAll } from "./rdd/pipeline.ts";
import { RDD } from "./rdd/rdd.ts";
import type { SparkSession } from "./session.ts";
import { DataFrameStatFunctions } from "./stat-functions.ts";
import type { StorageLevel } from "./storage-level.ts";
import { Toolkit } from "./toolkit/methods.ts";
import { iterateItems } from "./typed/collecting.ts";
import type {
  Anything,
  ColumnName,
  ColumnsOf,
  Dropped,
  FieldName,
  Selected,
  ValuesOf,
} from "./typed/column-names.ts";
import { encodedAs, joinedPairs, selectedValues } from "./typed/conversions.ts";
import type { Encoder, ResultLike } from "./typed/encoders.ts";
import { declaredType } from "./typed/encoders.ts";
import { groupsOf, KeyValueGroupedDataset } from "./typed/grouped.ts";
import type { Items, ItemSource } from "./typed/items.ts";
import { namedColumns, project, sourceOf } from "./typed/items.ts";
import { filtered, flatMapped, mapped, selected } from "./typed/lambdas.ts";
import { mappedInArrow, mappedPartitions } from "./typed/partitions.ts";
import type { Metadata, StructType } from "./types.ts";
import { toPlanSchema, wrapSchema } from "./types.ts";

/** A Dataset of rows whose columns are known only at run time. */
export type DataFrame = Dataset<Row>;

/** Any Dataset, where only its plan matters. */
type Frame = Pick<Dataset<unknown>, "sparkSession" | "toDF">;
type ByName<Value> = Readonly<Record<string, Value>> | ReadonlyMap<string, Value>;
type NameList = readonly (string | readonly string[])[];

const DESCRIBED = ["count", "mean", "stddev", "min", "max"];
const SUMMARIZED = ["count", "mean", "stddev", "min", "25%", "50%", "75%", "max"];

/** A table of data, as a plan that runs when an action such as `show` or `collect` asks for rows. */
export class Dataset<Item = Row> extends Toolkit<Item> {
  /** @internal */
  constructor(
    /** The session that the Dataset belongs to. */
    readonly sparkSession: SparkSession,
    /** @internal */ readonly relation: Relation,
    /** @internal */ readonly encoding: Encoding = { kind: "row" },
  ) {
    super();
    sparkSession.backend.check(relation);
  }

  /** @internal */
  derive<Result = Row>(relation: Relation): Dataset<Result> {
    return new Dataset(this.sparkSession, relation);
  }

  /** The same kind of items from another plan. */
  #keep(relation: Relation): Dataset<Item> {
    return new Dataset(this.sparkSession, relation, this.encoding);
  }

  /** @internal */
  protected asItems(frame: DataFrame): Dataset<Item> {
    return this.#keep(frame.relation);
  }

  #typed<Result>(items: Items): Dataset<Result> {
    return this.sparkSession.datasetOf(items);
  }

  /** Some of an object's fields are still an object, in which tuples stay arrays. */
  #withFields(relation: Relation): DataFrame {
    return this.#typed({ relation, encoding: { kind: this.encoding.kind === "object" ? "object" : "row" } });
  }

  get #source(): ItemSource {
    return sourceOf(this.sparkSession.backend, this);
  }

  // Schema

  /** The columns' names and types. It runs no query. */
  get schema(): StructType {
    return wrapSchema(this.sparkSession.backend.schemaOf(this.relation));
  }

  /** The columns' names. */
  get columns(): string[] {
    return this.dtypes.map(([name]) => name);
  }

  /** Each column's name and type. */
  get dtypes(): [name: string, type: string][] {
    return this.sparkSession.backend
      .schemaOf(this.relation)
      .fields.map(({ name, type }) => [name, simpleString(type)]);
  }

  /** Prints the schema as a tree, down to `depth` levels. */
  printSchema(depth?: number): void {
    display().schema(schemaTree(this.sparkSession.backend.schemaOf(this.relation), depth || undefined));
  }

  /** Prints how the query will run: Kindling's plan, the engine's SQL and the engine's plan. */
  explain(_mode?: boolean | string): void {
    display().text(`${this.sparkSession.backend.explain(this.relation)}\n`);
  }

  // Columns

  /** This Dataset's column of that name. In a join, it tells the two sides' columns apart. */
  col(name: ColumnName<Item>): Column {
    const expression = namedExpression(name, this.relation);
    this.derive({ kind: "project", input: this.relation, expressions: [expression] });
    return new Column(expression);
  }

  /** Another name for `col`, as Scala's `df("name")` is. */
  apply(name: ColumnName<Item>): Column {
    return this.col(name);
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
    if (areTyped) return this.#typed(selectedValues(this.#source, expressions));
    return this.#withFields({ kind: "project", input: this.relation, expressions });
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
    return this.#keep({ kind: "subqueryAlias", input: this.relation, alias: name });
  }

  /** `as<T>()` says what the rows are, for TypeScript. An encoder also checks and reads them so. A name is an `alias`. */
  as(name: string): Dataset<Item>;
  as<Type>(encoder?: Encoder<Type>): Dataset<Type>;
  as(given?: string | Encoder): unknown {
    if (typeof given === "string") return this.alias(given);
    const itemType = declaredType(given);
    return itemType ? this.#typed(encodedAs(this.#source, itemType)) : this;
  }

  /** Adds a last column that numbers the rows from 0. */
  zipWithIndex(name = "index"): DataFrame {
    return this.derive(withRowIndex(this.relation, name));
  }

  /** Puts two selections from one Dataset side by side. */
  zip(other: Frame): DataFrame {
    const right = other.toDF();
    return this.derive(
      zipped(this.relation, this.#planOf(other), unusedName("index", [...this.columns, ...right.columns])),
    );
  }

  // Rows

  /** Keeps the rows for which a condition is true: a Column, SQL, or a function such as `(r) => r.age > 18`. */
  filter<Kept extends Item>(test: (item: Item) => item is Kept): Dataset<Kept>;
  filter(condition: Column | string | ((item: Item) => unknown)): Dataset<Item>;
  filter(condition: Column | string | ((item: Item) => unknown)): Dataset<Item> {
    if (typeof condition === "function")
      return this.#keep(filtered(this.#source, userFunction(condition, "filter")));
    const test = typeof condition === "string" ? expressionFromText(condition) : toCondition(condition);
    return this.#keep({ kind: "filter", input: this.relation, condition: test });
  }

  /** Another name for `filter`. */
  where(condition: Column | string | ((item: Item) => unknown)): Dataset<Item> {
    return this.filter(condition);
  }

  /** Sorts the rows. The order holds through later selects, filters and limits. */
  orderBy(...columns: ColumnsOf<Item>): Dataset<Item> {
    const order = toSortOrders(columns).map(withOrdinal);
    return this.#keep({ kind: "sort", input: this.relation, order, isGlobal: true });
  }

  /** Another name for `orderBy`. */
  sort(...columns: ColumnsOf<Item>): Dataset<Item> {
    return this.orderBy(...columns);
  }

  /** Sorts the rows of each partition. */
  sortWithinPartitions(...columns: ColumnsOf<Item>): Dataset<Item> {
    const order = toSortOrders(columns).map(withOrdinal);
    return this.#keep({ kind: "sort", input: this.relation, order, isGlobal: false });
  }

  /** The first `count` rows. */
  limit(count: number): Dataset<Item> {
    return this.#keep(limited(this.relation, count));
  }

  /** All but the first `count` rows. */
  offset(count: number): Dataset<Item> {
    return this.#keep({ kind: "offset", input: this.relation, count: rowCount(count) });
  }

  /** Each different row once. */
  distinct(): Dataset<Item> {
    return this.dropDuplicates();
  }

  /** One whole row for each value of these columns, or of all columns. */
  dropDuplicates(...columns: NameList): Dataset<Item> {
    return this.#keep({
      kind: "deduplicate",
      input: this.relation,
      keys: columns.length > 0 ? columns.flat() : undefined,
    });
  }

  /** A random share of the rows. With a seed, they are the same rows on every run. */
  sample(fraction: number, seed?: Seed): Dataset<Item>;
  sample(withReplacement: boolean, fraction: number, seed?: Seed): Dataset<Item>;
  sample(...args: (boolean | Seed | undefined)[]): Dataset<Item> {
    return this.#keep(sampleOf(this.relation, args));
  }

  /** Splits the rows at random into parts of these relative sizes. */
  randomSplit(weights: readonly number[], seed?: Seed): Dataset<Item>[] {
    return splitsOf(this.relation, weights, seed).map((part) => this.#keep(part));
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
    return this.#typed(selected(mapped(this.#source, userFunction(change, "map"), declaredType(type))));
  }

  /** Replaces each item with those of an array or an iterator. Without their type, one is inferred. */
  flatMap<Result>(expand: (item: Item) => Iterable<Result>, type?: ResultLike<Result>): Dataset<Result> {
    return this.#typed(
      selected(flatMapped(this.#source, userFunction(expand, "flatMap"), declaredType(type))),
    );
  }

  /** Replaces each partition's items, which the function reads from an iterator. */
  mapPartitions<Result>(
    change: (items: ItemIterator<Item>) => Iterable<Result>,
    type?: ResultLike<Result>,
  ): Dataset<Result> {
    return this.#typed(
      mappedPartitions(this.#source, userFunction(change, "mapPartitions"), declaredType(type)),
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

  /** Groups the items by the key that a function gives each. */
  groupByKey<Key extends Anything>(
    key: (item: Item) => Key,
    type?: ResultLike<Key>,
  ): KeyValueGroupedDataset<Key, Item> {
    const source = this.#source;
    const keys = mapped(source, userFunction(key, "groupByKey"), declaredType(type));
    return new KeyValueGroupedDataset(this.sparkSession, groupsOf(source, keys));
  }

  /** The items as an RDD. */
  get rdd(): RDD<Item> {
    return new RDD(this.sparkSession.sparkContext, () => pipelineOf(this));
  }

  /** Each row as JSON text. */
  toJSON(): Dataset<string> {
    const json = call("to_json", call("struct", ...namedColumns(this.#source)));
    return this.#typed({
      relation: project(this.#source.relation, [alias(json, "value")]),
      encoding: { kind: "value" },
    });
  }

  // Joins and sets

  /** Like `join`, but gives pairs of the two Datasets' items. A side that an outer join does not match is null. */
  joinWith<Other>(other: Dataset<Other>, condition: Column, how?: string): Dataset<[Item, Other]> {
    const join = joinOf(this.relation, this.#planOf(other), requireColumn(condition), how);
    return this.#typed(joinedPairs(this.sparkSession.backend, join, [this.encoding, other.encoding]));
  }

  /** Joins on shared column names or on a condition. `how` is inner, left, right, full, cross, left_semi or left_anti. */
  join(other: Frame, on?: JoinOn, how?: string): DataFrame {
    return this.derive(joinOf(this.relation, this.#planOf(other), on, how));
  }

  /** Every pair of rows. */
  crossJoin(other: Frame): DataFrame {
    return this.join(other, null, "cross");
  }

  /** Joins with a Dataset that reads this one's columns through `Column.outer()`. */
  lateralJoin(other: Frame, on?: Column | string | null, how?: string): DataFrame {
    return this.derive(lateralJoinOf(this.relation, this.#planOf(other), on, how));
  }

  /** Joins each row with the `count` rows of the other that rank best, by "distance" or by "similarity". */
  nearestByJoin(
    other: Frame,
    ranking: Column,
    count: number,
    mode: string,
    direction: string,
    joinType = "inner",
  ): DataFrame {
    return this.derive(
      nearestJoinOf(this.relation, this.#planOf(other), { ranking, count, mode, direction, joinType }),
    );
  }

  /** The rows of both, duplicates included. Columns are matched by position. */
  union(other: Frame): Dataset<Item> {
    return this.#combine("union", other, { isAll: true });
  }

  /** Another name for `union`. */
  unionAll(other: Frame): Dataset<Item> {
    return this.union(other);
  }

  /** Like `union`, with columns matched by name. Missing ones may be filled with nulls. */
  unionByName(other: Frame, allowMissingColumns = false): Dataset<Item> {
    return this.#combine("union", other, { isAll: true, byName: true, allowMissingColumns });
  }

  /** The distinct rows that are in both. */
  intersect(other: Frame): Dataset<Item> {
    return this.#combine("intersect", other, { isAll: false });
  }

  /** The rows that are in both, as often as both have them. */
  intersectAll(other: Frame): Dataset<Item> {
    return this.#combine("intersect", other, { isAll: true });
  }

  /** The distinct rows that are not in the other. */
  except(other: Frame): Dataset<Item> {
    return this.#combine("except", other, { isAll: false });
  }

  /** PySpark's name for `except`. */
  subtract(other: Frame): Dataset<Item> {
    return this.except(other);
  }

  /** The rows that are left when each row of the other takes away one. */
  exceptAll(other: Frame): Dataset<Item> {
    return this.#combine("except", other, { isAll: true });
  }

  #combine(
    operator: SetOperator,
    other: Frame,
    options: Omit<SetOperation, "kind" | "operator" | "left" | "right">,
  ): Dataset<Item> {
    return this.#keep({
      kind: "setOperation",
      operator,
      left: this.relation,
      right: this.#planOf(other),
      ...options,
    });
  }

  #planOf(other: Frame): Relation {
    if (!(other instanceof Dataset))
      throw illegalArgument(`Expected a DataFrame, but got ${inspect(other, { depth: 0 })}.`);
    if (other.sparkSession === this.sparkSession) return other.relation;
    throw new KindlingError(
      "SESSION_NOT_SAME",
      "The two DataFrames belong to different sessions. Make both in one.",
    );
  }

  /** This one-column, one-row Dataset as a value in another query. */
  scalar(): Column {
    return new Column({ kind: "subquery", form: "scalar", query: this.relation, values: [] });
  }

  /** Whether this Dataset has any row, as a value in another query. */
  exists(): Column {
    return new Column({ kind: "subquery", form: "exists", query: this.relation, values: [] });
  }

  // Aggregation and reshaping

  /** Groups the rows that agree on these columns. */
  groupBy(...columns: ColumnsOf<Item>): RelationalGroupedDataset {
    return new RelationalGroupedDataset(this.toDF(), { keys: toExpressions(columns) });
  }

  /** Groups by these columns, then by each shorter start of the list, down to a grand total. */
  rollup(...columns: ColumnList): RelationalGroupedDataset {
    return this.#groupWithTotals("rollup", columns);
  }

  /** Groups by every subset of these columns. */
  cube(...columns: ColumnList): RelationalGroupedDataset {
    return this.#groupWithTotals("cube", columns);
  }

  #groupWithTotals(kind: "rollup" | "cube", columns: ColumnList): RelationalGroupedDataset {
    const keys = toExpressions(columns);
    return new RelationalGroupedDataset(this.toDF(), {
      keys,
      grouping: { kind, sets: keys.map((key) => [key]) },
    });
  }

  /** Groups by each of the sets. `columns` are the keys in the result. */
  groupingSets(sets: readonly (readonly ColumnOrName[])[], ...columns: ColumnList): RelationalGroupedDataset {
    const grouping = { kind: "groupingSets", sets: sets.map((set) => toExpressions(set)) } as const;
    return new RelationalGroupedDataset(this.toDF(), { keys: toExpressions(columns), grouping });
  }

  /** Aggregates all the rows as one group. */
  agg(...aggregates: Aggregates): DataFrame {
    return this.groupBy().agg(...aggregates);
  }

  /** Turns columns into rows. Without `values`, every column that is not among `ids` is turned. */
  unpivot(ids: Columns, values: Columns | null, variableName: string, valueName: string): DataFrame;
  unpivot(ids: Columns, variableName: string, valueName: string): DataFrame;
  unpivot(ids: Columns, ...rest: [Columns | null, string, string?]): DataFrame {
    const [values, variableName, valueName] =
      rest[2] === undefined ? [null, rest[0] as string, rest[1]] : rest;
    return this.derive(unpivotOf(this.relation, ids, values, variableName, valueName!));
  }

  /** Another name for `unpivot`. */
  get melt(): Dataset<Item>["unpivot"] {
    return this.unpivot.bind(this);
  }

  /** Swaps rows and columns. The index column, by default the first, names the new columns. It runs a query. */
  transpose(indexColumn?: ColumnOrName): DataFrame {
    const { backend, conf } = this.sparkSession;
    const limit = Number(conf.get("spark.sql.transposeMaxValues", "0")) || undefined;
    return this.derive(
      transposed(
        backend,
        this.relation,
        indexColumn === undefined ? undefined : toExpression(indexColumn),
        limit,
      ),
    );
  }

  /** The count, mean, standard deviation, least and greatest value of numeric and string columns. */
  describe(...columns: NameList): DataFrame {
    return (columns.length > 0 ? this.toDF().select(...columns) : this).summary(DESCRIBED);
  }

  /** Like `describe` with quartiles, or with the statistics that you name, such as "count_distinct" and "90%". */
  summary(...statistics: NameList): DataFrame {
    return this.derive({
      kind: "statSummary",
      input: this.relation,
      statistics: statistics.length > 0 ? statistics.flat() : SUMMARIZED,
    });
  }

  /** Correlations, quantiles, cross tables and stratified samples. */
  get stat(): DataFrameStatFunctions {
    return new DataFrameStatFunctions(this.toDF());
  }

  /** Draws in the terminal: `bar`, `line`, `scatter` and `hist`. */
  get plot(): DataFramePlots {
    return new DataFramePlots(this.toDF());
  }

  /** A row for each column: its type, nulls, distinct values, range and a small histogram. It runs at once. */
  profile(): DataFrame {
    return profileOf(this.toDF());
  }

  /** Lets an `Observation` aggregate the rows at this point of the query. */
  observe(observation: Observation, ...aggregates: Column[]): Dataset<Item> {
    if (typeof observation === "string")
      throw notImplemented("Observing for a query listener", "Pass an Observation.");
    observation.attach(this.agg(aggregates));
    return this;
  }

  /** Applies a function of Datasets, so that it can stand in a chain. */
  transform<Result, Args extends unknown[]>(
    change: (dataset: Dataset<Item>, ...args: Args) => Result,
    ...args: Args
  ): Result {
    return change(this, ...args);
  }

  // Partitions and caching

  /** Spreads the rows over partitions, evenly or by the hash of these columns. */
  repartition(...countAndColumns: [number, ...ColumnList] | ColumnList): Dataset<Item> {
    const [partitions, columns] = splitCount(countAndColumns);
    return this.#keep({
      kind: "repartition",
      input: this.relation,
      partitions,
      keys: toExpressions(columns),
      shuffle: true,
    });
  }

  /** Spreads the rows over partitions that each hold a range of these columns. */
  repartitionByRange(...countAndColumns: [number, ...ColumnList] | ColumnList): Dataset<Item> {
    const [partitions, columns] = splitCount(countAndColumns);
    if (columns.length === 0) throw illegalArgument("repartitionByRange needs at least one column.");
    return this.#keep({
      kind: "repartition",
      input: this.relation,
      partitions,
      keys: toSortOrders(columns),
      shuffle: true,
    });
  }

  /** Puts each row in the partition that this column names, modulo their number. */
  repartitionById(partitions: number, id: ColumnOrName): Dataset<Item> {
    const keys = [call("direct_shuffle_partition_id", toExpression(id))];
    return this.#keep({ kind: "repartition", input: this.relation, partitions, keys, shuffle: true });
  }

  /** Merges partitions until there are at most this many. */
  coalesce(partitions: number): Dataset<Item> {
    return this.#keep({ kind: "repartition", input: this.relation, partitions, keys: [], shuffle: false });
  }

  /** Advises the optimizer. It never changes the rows. */
  hint(name: string, ...parameters: Operand[]): Dataset<Item> {
    return this.#keep({ kind: "hint", input: this.relation, name, parameters: parameters.map(toOperand) });
  }

  /** Computes the rows once, when they are first needed, and keeps them in memory or on disk. */
  cache(): this {
    this.sparkSession.backend.cache(this.relation);
    return this;
  }

  /** Like `cache`. */
  persist(level: StorageLevel = "MEMORY_AND_DISK"): this {
    return level === "NONE" ? this : this.cache();
  }

  /** Frees what `cache` kept. */
  unpersist(_blocking?: boolean): this {
    this.sparkSession.backend.uncache(this.relation);
    return this;
  }

  /** Where the rows are cached, or `NONE`. */
  get storageLevel(): StorageLevel {
    return this.sparkSession.backend.isCached(this.relation) ? "MEMORY_AND_DISK" : "NONE";
  }

  /** Computes the rows, now unless `eager` is false, so that later queries start from them. */
  localCheckpoint(eager = true): Dataset<Item> {
    const copy = this.#keep(this.toDF(this.columns).relation).cache();
    if (eager) copy.count();
    return copy;
  }

  /** Like `localCheckpoint`. */
  checkpoint(eager = true): Dataset<Item> {
    return this.localCheckpoint(eager);
  }

  // Views

  /** Names the Dataset for SQL in this session. The name must be free. */
  createTempView(name: string): void {
    this.sparkSession.backend.createView(name, this.relation, { replace: false, isGlobal: false });
  }

  /** Names the Dataset for SQL in this session. */
  createOrReplaceTempView(name: string): void {
    this.sparkSession.backend.createView(name, this.relation, { replace: true, isGlobal: false });
  }

  /** Spark 1's name for `createOrReplaceTempView`. */
  registerTempTable(name: string): void {
    this.createOrReplaceTempView(name);
  }

  /** Names the Dataset for SQL as `global_temp.name`. The name must be free. */
  createGlobalTempView(name: string): void {
    this.sparkSession.backend.createView(name, this.relation, { replace: false, isGlobal: true });
  }

  /** Names the Dataset for SQL as `global_temp.name`. */
  createOrReplaceGlobalTempView(name: string): void {
    this.sparkSession.backend.createView(name, this.relation, { replace: true, isGlobal: true });
  }

  // Actions

  /** Prints the first rows as a table. `truncate` is the most characters in a cell, 20 by default, or false for all. */
  show(truncate?: boolean): void;
  show(rows: number, truncate?: number | boolean, vertical?: boolean): void;
  show(rows?: number | boolean, truncate?: number | boolean, vertical?: boolean): void {
    const { backend, conf } = this.sparkSession;
    display().table(
      tableView(backend, this.relation, showOptions(rows, truncate, vertical), conf.settings().timeZone),
    );
  }

  /** All the rows, in an array. */
  collect(): Item[] {
    return collectAll(this.sparkSession.backend, pipelineOf(this));
  }

  /** The rows one at a time, computed as they are read. */
  toLocalIterator(): ItemIterator<Item> {
    return iterateItems(this.sparkSession.backend, this.relation, pipelineOf(this).input);
  }

  /** Folds the items into one. It throws if there are none. */
  reduce(add: (left: Item, right: Item) => Item): Item {
    return this.rdd.reduce(add);
  }

  /** Calls the function on each item. */
  foreach(use: (item: Item) => unknown): void {
    this.rdd.foreach(use);
  }

  /** Calls the function on an iterator of each partition's items. */
  foreachPartition(use: (items: ItemIterator<Item>) => unknown): void {
    this.rdd.foreachPartition(use);
  }

  /** Another name for `collect`. */
  collectAsList(): Item[] {
    return this.collect();
  }

  /** The number of rows. */
  count(): number {
    return countRows(this.sparkSession.backend, this.relation);
  }

  /** Whether there are no rows. */
  isEmpty(): boolean {
    return this.limit(1).count() === 0;
  }

  /** The first row. It throws if there is none. */
  first(): Item {
    const rows = this.take(1);
    if (rows.length > 0) return rows[0]!;
    throw new KindlingError(
      "NO_SUCH_ELEMENT",
      "The Dataset has no rows. Check with isEmpty(), or use take(1).",
    );
  }

  /** The first row, or an array of the first `count`. */
  head(): Item;
  head(count: number): Item[];
  head(count?: number): Item | Item[] {
    return count === undefined ? this.first() : this.take(count);
  }

  /** The first `count` rows, in an array. */
  take(count: number): Item[] {
    return this.limit(count).collect();
  }

  /** Another name for `take`. */
  takeAsList(count: number): Item[] {
    return this.take(count);
  }

  /** The last `count` rows, in an array. */
  tail(count: number): Item[] {
    if (!(Number.isInteger(count) && count >= 0))
      throw illegalArgument(`tail needs a whole number of 0 or more, not ${count}.`);
    return this.#keep({ kind: "tail", input: this.relation, count }).collect();
  }

  // About the plan

  /** Whether the rows are held in this process, as those of `createDataFrame` are. */
  isLocal(): boolean {
    return this.relation.kind === "localRelation";
  }

  /** Always false: Kindling runs batch queries. */
  get isStreaming(): boolean {
    return false;
  }

  /** In a batch query, a watermark changes nothing. */
  withWatermark(eventTime: string, _delay: string): Dataset<Item> {
    this.toDF().col(eventTime);
    return this;
  }

  /** True if the two are written as the same plan. Plans that differ may still give the same rows. */
  sameSemantics(other: Frame): boolean {
    return planDigest(this.relation) === planDigest(this.#planOf(other));
  }

  /** Equal for Datasets that have the same semantics. */
  semanticHash(): number {
    return parseInt(planDigest(this.relation).slice(0, 8), 16) | 0;
  }

  /** The URIs of the files that the Dataset reads. */
  inputFiles(): string[] {
    return this.sparkSession.backend.inputFiles(this.relation);
  }

  /** All the rows, as an apache-arrow table. */
  toArrow(): Table {
    const { backend, conf } = this.sparkSession;
    return collectArrow(backend, this.relation, conf.settings().timeZone);
  }

  /** Saves the rows to files or a table: `df.write.mode("overwrite").parquet("out")`. */
  get write(): DataFrameWriter {
    return new DataFrameWriter(this.sparkSession.backend, this.relation);
  }

  /** Not implemented. */
  dropDuplicatesWithinWatermark(..._columns: NameList): never {
    throw notImplemented("Structured Streaming", "In a batch query, use dropDuplicates.");
  }

  /** Not implemented. */
  get writeStream(): never {
    throw notImplemented("Structured Streaming");
  }

  /** Not implemented. */
  writeTo(_table: string): never {
    throw notImplemented("writeTo", "Use write.saveAsTable or write.insertInto.");
  }

  /** Not implemented. */
  mergeInto(_table: string, _condition: Column): never {
    throw notImplemented("mergeInto", "Join the two, and overwrite the table.");
  }

  /** Not implemented. */
  metadataColumn(name: string): never {
    throw notImplemented(`The metadata column ${name}`);
  }

  /** The first columns, as spark-shell shows them: `[id: bigint, name: string, ... 2 more fields]`. */
  override toString(): string {
    return briefSchema(this.sparkSession.backend.schemaOf(this.relation));
  }

  [inspect.custom](): string {
    return this.toString();
  }
}

function entriesOf<Value>(byName: ByName<Value>): [string, Value][] {
  return byName instanceof Map
    ? [...(byName as ReadonlyMap<string, Value>)]
    : Object.entries(byName as Record<string, Value>);
}

function requireColumn(value: Column): Column {
  if (value instanceof Column) return value;
  throw illegalArgument(
    `Expected a Column, but got ${inspect(value, { depth: 0 })}. Use $("name") for a column, or lit() for a value.`,
  );
}

function splitCount(
  args: readonly (number | ColumnList[number])[],
): [count: number | undefined, columns: ColumnList] {
  const [first, ...rest] = args;
  return typeof first === "number" ? [first, rest as ColumnList] : [undefined, args as ColumnList];
}

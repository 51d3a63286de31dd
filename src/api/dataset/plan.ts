import { inspect } from "node:util";
import type { Encoding } from "../../plan/closure.ts";
import { illegalArgument, KindlingError, notImplemented } from "../../plan/errors.ts";
import type { Relation } from "../../plan/relation.ts";
import { briefSchema, schemaTree, simpleString } from "../../plan/type-text.ts";
import type { Row } from "../../values/row.ts";
import type { NameList } from "../by-name.ts";
import { Column } from "../column.ts";
import type { DataFrame, Dataset } from "../dataset.ts";
import { display } from "../display.ts";
import { MergeIntoWriter } from "../io/merge-writer.ts";
import { DataFrameWriterV2 } from "../io/table-writer.ts";
import { planDigest } from "../operations/identity.ts";
import type { SparkSession } from "../session.ts";
import type { StorageLevel } from "../storage-level.ts";
import { Toolkit } from "../toolkit/methods.ts";
import type { Encoder } from "../typed/encoders.ts";
import { encoderOfItems } from "../typed/encoders.ts";
import type { ItemSource } from "../typed/items.ts";
import { sourceOf } from "../typed/items.ts";
import type { StructType } from "../types.ts";
import { wrapSchema } from "../types.ts";

/** Any Dataset, where only its plan matters. */
export type Frame = Pick<Dataset<unknown>, "sparkSession" | "toDF">;

/** The part of `Dataset` that holds its plan: the schema, caching and views. */
export abstract class DatasetPlan<Item> extends Toolkit<Item> {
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
  abstract derive<Result = Row>(relation: Relation, encoding?: Encoding): Dataset<Result>;

  /** @internal The same kind of items from another plan. */
  protected keep(relation: Relation): Dataset<Item> {
    return this.derive(relation, this.encoding);
  }

  /** @internal */
  protected asItems(frame: DataFrame): Dataset<Item> {
    return this.keep(frame.relation);
  }

  /** @internal */
  protected get itemSource(): ItemSource {
    return sourceOf(this.sparkSession.backend, this);
  }

  /** @internal */
  protected planOf(other: Frame): Relation {
    if (!(other instanceof DatasetPlan))
      throw illegalArgument(`Expected a DataFrame, but got ${inspect(other, { depth: 0 })}.`);
    if (other.sparkSession === this.sparkSession) return other.relation;
    throw new KindlingError(
      "SESSION_NOT_SAME",
      "The two DataFrames belong to different sessions. Make both in one.",
    );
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

  /** The type of the items, as `map` and `as` take it. */
  get encoder(): Encoder<Item> {
    return encoderOfItems(this.sparkSession.backend.schemaOf(this.relation), this.encoding);
  }

  /** Prints the schema as a tree, down to `depth` levels. */
  printSchema(depth?: number): void {
    display().schema(schemaTree(this.sparkSession.backend.schemaOf(this.relation), depth || undefined));
  }

  /** Prints how the query will run: Kindling's plan, the engine's SQL and the engine's plan. */
  explain(_mode?: boolean | string): void {
    display().text(`${this.sparkSession.backend.explain(this.relation)}\n`);
  }

  // Caching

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
    const copy = this.keep({ kind: "toDF", input: this.relation, names: this.columns }).cache();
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
  withWatermark(eventTime: string, _delay: string): this {
    this.toDF().col(eventTime);
    return this;
  }

  /** True if the two are written as the same plan. Plans that differ may still give the same rows. */
  sameSemantics(other: Frame): boolean {
    return planDigest(this.relation) === planDigest(this.planOf(other));
  }

  /** Equal for Datasets that have the same semantics. */
  semanticHash(): number {
    return parseInt(planDigest(this.relation).slice(0, 8), 16) | 0;
  }

  /** The URIs of the files that the Dataset reads. */
  inputFiles(): string[] {
    return this.sparkSession.backend.inputFiles(this.relation);
  }

  /** Not implemented. */
  get queryExecution(): never {
    throw notImplemented("Catalyst's plan", "Use explain().");
  }

  /** Not implemented. */
  asTable(): never {
    throw notImplemented("A table as a function's argument");
  }

  /** Not implemented. */
  dropDuplicatesWithinWatermark(..._columns: NameList): never {
    throw notImplemented("Structured Streaming", "In a batch query, use dropDuplicates.");
  }

  /** Not implemented. */
  get writeStream(): never {
    throw notImplemented("Structured Streaming");
  }

  /** Creates or changes a table of a catalog: `df.writeTo("sales").partitionedBy("year").create()`. */
  writeTo(table: string): DataFrameWriterV2 {
    return new DataFrameWriterV2(this.sparkSession.backend, this.relation, table);
  }

  /** Updates, inserts and deletes a table's rows, by whether they match these. */
  mergeInto(table: string, condition: Column): MergeIntoWriter {
    return new MergeIntoWriter(this.toDF(), table, condition);
  }

  /** The first columns, as spark-shell shows them: `[id: bigint, name: string, ... 2 more fields]`. */
  override toString(): string {
    return briefSchema(this.sparkSession.backend.schemaOf(this.relation));
  }

  [inspect.custom](): string {
    return this.toString();
  }
}

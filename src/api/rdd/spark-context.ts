import { Accumulator, addNumbers, append } from "../../closures/accumulator.ts";
import { showValue } from "../../closures/failures.ts";
import { copier } from "../../closures/serialization/serializer.ts";
import { threadCount } from "../../engines/engine.ts";
import { illegalArgument, KindlingError, notImplemented } from "../../plan/errors.ts";
import { attribute, sortOrder } from "../../plan/expression.ts";
import type { Relation } from "../../plan/relation.ts";
import { project } from "../../plan/relation.ts";
import type { Row } from "../../values/row.ts";
import type { DataFrame } from "../dataset.ts";
import { withRowIndex } from "../operations/identity.ts";
import type { SparkSession } from "../session.ts";
import type { Anything } from "../typed/column-names.ts";
import { partitionCount, sliceEdges } from "./arguments.ts";
import { pipelineOf } from "./frames.ts";
import type { Pipeline } from "./pipeline.ts";
import { emptyPartitions, localPipeline, then } from "./pipeline.ts";
import { RDD } from "./rdd.ts";

/** A value that functions on the data share, and only read. */
export class Broadcast<Value> {
  #held: readonly [Value] | undefined;

  /** @internal */
  constructor(value: Value) {
    this.#held = [value];
  }

  /** What was broadcast. */
  get value(): Value {
    if (this.#held) return this.#held[0];
    throw new KindlingError(
      "INTERNAL_ERROR_BROADCAST",
      "The broadcast value was destroyed. Broadcast it again.",
    );
  }

  /** Frees the executors' copies. The value can still be used. */
  unpersist(_blocking?: boolean): void {}

  /** Frees the value for good. */
  destroy(): void {
    this.#held = undefined;
  }
}

/** The entry point to RDDs. The shell's is `sc`. */
export class SparkContext {
  /** @internal How often an RDD has been cached or freed. */
  cacheChanges = 0;

  /** @internal */
  constructor(/** @internal */ readonly session: SparkSession) {}

  /** The version of Spark whose answers Kindling gives. */
  get version(): string {
    return this.session.version;
  }

  /** The number of partitions where none is given: `spark.default.parallelism`, or else the engine's threads. */
  get defaultParallelism(): number {
    const { conf, engineOptions } = this.session;
    return Number(conf.get("spark.default.parallelism", "0")) || threadCount(engineOptions);
  }

  /** The name that the session was given. */
  get appName(): string {
    return this.session.conf.get("spark.app.name", "Kindling");
  }

  /** Where the session runs, such as `local[*]`. */
  get master(): string {
    return this.session.conf.get("spark.master", "local[*]");
  }

  /** An RDD of copies of these items. */
  parallelize<Item extends Anything>(data: Iterable<Item>, partitions = this.defaultParallelism): RDD<Item> {
    if (typeof data !== "object" || data === null || !(Symbol.iterator in data)) {
      throw illegalArgument(`parallelize takes an array of items, not ${showValue(data)}.`);
    }
    const items = Array.isArray(data) ? (data as Item[]) : [...data];
    const edges = sliceEdges(items.length, partitionCount(partitions));
    const slices = edges.slice(1).map((end, at) => items.slice(edges[at], end));
    const pipeline = localPipeline(this.session.backend, slices);
    return new RDD(this, () => pipeline);
  }

  /** Another name for `parallelize`. */
  makeRDD<Item extends Anything>(data: Iterable<Item>, partitions?: number): RDD<Item> {
    return this.parallelize(data, partitions);
  }

  /** An RDD of no items. */
  emptyRDD<Item>(): RDD<Item> {
    return this.parallelize<Item>([], 1);
  }

  /** The whole numbers from `start` up to but not including `end`. With one argument, from 0 up to that. */
  range(start: number, end?: number, step = 1, partitions = this.defaultParallelism): RDD<number> {
    const [first, last] = end === undefined ? [0, start] : [start, end];
    if (![first, last, step].every(Number.isSafeInteger) || step === 0) {
      throw illegalArgument("A range takes whole numbers, and a step other than 0.");
    }
    const size = Math.max(Math.ceil((last - first) / step), 0);
    const edges = sliceEdges(size, partitionCount(partitions));
    const pipeline = then(emptyPartitions(partitions), { kind: "range", start: first, step, edges });
    return new RDD(this, () => pipeline);
  }

  /** The lines of text files, which may be compressed. The path may be a folder, a glob, or several with commas. */
  textFile(path: string, minPartitions?: number): RDD<string> {
    return this.#fromFiles(minPartitions, "value", () =>
      this.session.read.text(...pathsIn(path)).select("value"),
    );
  }

  /** A pair of each file's URL and its whole text. */
  wholeTextFiles(path: string, minPartitions?: number): RDD<[path: string, text: string]> {
    const read = (): DataFrame => this.session.read.option("wholetext", true).text(...pathsIn(path));
    return this.#fromFiles(minPartitions, "tuple", () => read().select("_metadata.file_path", "value"));
  }

  /** The records of Avro files, as rows. */
  avroFile<Item = Row>(path: string, minPartitions?: number): RDD<Item> {
    return this.#fromFiles(minPartitions, "row", () => this.session.read.avro(...pathsIn(path)));
  }

  /** As in Spark, the files are first looked for by an action. */
  #fromFiles<Item>(
    partitions: number | undefined,
    kind: "value" | "tuple" | "row",
    read: () => DataFrame,
  ): RDD<Item> {
    if (partitions !== undefined) partitionCount(partitions);
    let pipeline: Pipeline | undefined;
    const open = (): Pipeline => {
      const frame = read();
      const relation = partitions === undefined || partitions === 1 ? frame.relation : cut(frame, partitions);
      return pipelineOf({ relation, encoding: { kind } });
    };
    return new RDD(this, () => (pipeline ??= open()));
  }

  /** Not implemented. */
  newAPIHadoopFile(..._args: unknown[]): never {
    throw notImplemented("Reading through a Hadoop input format", "Use avroFile, textFile or spark.read.");
  }

  /** Not implemented. */
  hadoopFile(..._args: unknown[]): never {
    return this.newAPIHadoopFile();
  }

  /** Not implemented. */
  sequenceFile(..._args: unknown[]): never {
    return this.newAPIHadoopFile();
  }

  /** The items of all these RDDs. */
  union<Item>(...rdds: (RDD<Item> | readonly RDD<Item>[])[]): RDD<Item> {
    const [first = this.emptyRDD<Item>(), ...others] = rdds.flat();
    return others.length === 0 ? first : first.union(...others);
  }

  /** Shares a value with functions on the data, which read it as `value`. */
  broadcast<Value>(value: Value): Broadcast<Value> {
    return new Broadcast(value);
  }

  /** A sum that functions on the data add to. */
  longAccumulator(name?: string): Accumulator<number> {
    return new Accumulator(() => 0, addNumbers, name);
  }

  /** A sum that functions on the data add to. */
  doubleAccumulator(name?: string): Accumulator<number> {
    return new Accumulator(() => 0, addNumbers, name);
  }

  /** An array that functions on the data add items to. */
  collectionAccumulator<Item>(name?: string): Accumulator<Item, Item[]> {
    return new Accumulator<Item, Item[]>(() => [], append, name);
  }

  /** A total that starts from `zero`: a sum, or whatever `add` makes of it. */
  accumulator(zero: number, name?: string): Accumulator<number>;
  accumulator<Total>(zero: Total, add: (total: Total, more: Total) => Total): Accumulator<Total>;
  accumulator<Total>(zero: Total, second?: string | ((total: Total, more: Total) => Total)): unknown {
    if (typeof second === "function") return new Accumulator(copier(zero) as () => Total, second);
    if (typeof zero === "number") return new Accumulator<number>(() => zero, addNumbers, second);
    throw illegalArgument("An accumulator of anything but numbers needs a function that adds two totals.");
  }

  /** Kindling writes no log, so this changes nothing. */
  setLogLevel(_level: string): void {}

  /** Ends the session. */
  stop(): void {
    this.session.stop();
  }
}

/** A comma inside braces belongs to a glob. */
function pathsIn(path: string): string[] {
  if (typeof path !== "string") throw illegalArgument(`Expected a path, but got ${showValue(path)}.`);
  return path.split(/,(?![^{]*\})/);
}

/** Cuts the rows into partitions that keep their order. */
function cut({ relation, columns }: DataFrame, partitions: number): Relation {
  const order = [sortOrder(attribute("row number"))];
  const ranges: Relation = {
    kind: "repartition",
    input: withRowIndex(relation, "row number"),
    partitions,
    keys: order,
    shuffle: true,
  };
  return project(
    { kind: "sort", input: ranges, order, isGlobal: false },
    columns.map((name) => attribute(name)),
  );
}

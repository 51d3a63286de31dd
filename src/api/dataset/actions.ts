import type { Table } from "apache-arrow";
import type { ItemIterator } from "../../closures/item-iterator.ts";
import { KindlingError } from "../../plan/errors.ts";
import { countRows, limited, showOptions, tableView } from "../actions.ts";
import { display } from "../display.ts";
import { collectArrow } from "../io/arrow.ts";
import { DataFrameWriter } from "../io/writer.ts";
import { pipelineOf } from "../rdd/frames.ts";
import { collectAll } from "../rdd/pipeline.ts";
import { RDD } from "../rdd/rdd.ts";
import { iterateItems } from "../typed/collecting.ts";
import { wholeNumber } from "../whole-number.ts";
import { DatasetPlan } from "./plan.ts";

/** The part of `Dataset` that runs the plan, and hands over or saves its rows. */
export abstract class DatasetActions<Item> extends DatasetPlan<Item> {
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
    return countRows(this.sparkSession.backend, limited(this.relation, 1)) === 0;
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
    return this.keep(limited(this.relation, count)).collect();
  }

  /** Another name for `take`. */
  takeAsList(count: number): Item[] {
    return this.take(count);
  }

  /** The last `count` rows, in an array. */
  tail(count: number): Item[] {
    wholeNumber(count, "The number of rows", 0);
    return this.keep({ kind: "tail", input: this.relation, count }).collect();
  }

  /** The items as an RDD. */
  get rdd(): RDD<Item> {
    return new RDD(this.sparkSession.sparkContext, () => pipelineOf(this));
  }

  /** Java's name for `rdd`. */
  javaRDD(): RDD<Item> {
    return this.rdd;
  }

  /** Another name for `javaRDD`. */
  toJavaRDD(): RDD<Item> {
    return this.rdd;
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
}

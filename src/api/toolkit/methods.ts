import type { Column, ColumnList, ColumnOrName } from "../column.ts";
import type { DataFrame, Dataset } from "../dataset.ts";
import type { JoinOn } from "../operations/joins.ts";
import type { Columns } from "../operations/reshaping.ts";
import type { Seed } from "../operations/sampling.ts";
import { wholeNumber } from "../whole-number.ts";
import { extremeRows, mergedOnAllExcept, oneRowPerKey, randomRows, topRows } from "./dedup.ts";
import { toColumn, toColumns } from "./helper-columns.ts";
import type { Ranges } from "./range-joins.ts";
import { bestRangeJoin, DEFAULT_BUCKET_WIDTH, rangeJoin } from "./range-joins.ts";
import { flattened, printDescriptions, withDescriptions, withElementColumns } from "./shaping.ts";
import { saltedJoin, splitJoin } from "./skewed-joins.ts";

type Frame = Pick<Dataset<unknown>, "toDF">;

const DEFAULT_SHARDS = 30;

/** The helpers that teams keep rebuilding around Spark. Every Dataset has them, and each is made of core operations. */
export abstract class Toolkit<Item> {
  abstract toDF(): DataFrame;

  /** @internal */
  protected abstract asItems(frame: DataFrame): Dataset<Item>;

  /** The first row of each key in this order. */
  dedupWithOrder(keys: Columns, ...order: ColumnList): Dataset<Item> {
    return this.dedupTopN(1, keys, ...order);
  }

  /** The first `count` rows of each key in this order. */
  dedupTopN(count: number, keys: Columns, ...order: ColumnList): Dataset<Item> {
    return this.asItems(topRows(this.toDF(), count, toColumns(keys), toColumns(...order)));
  }

  /**
   * The row of each key with the greatest `orderBy`, or the least, found without a sort.
   * `aggregates` are added as columns. `columns` are the only ones kept, or with `keepColumns` false, those dropped.
   */
  dedupWithCombiner(
    keys: Columns,
    orderBy: Columns,
    descending = true,
    aggregates: readonly Column[] = [],
    columns: readonly string[] = [],
    keepColumns = true,
  ): DataFrame {
    return extremeRows(this.toDF(), toColumns(keys), toColumns(orderBy), {
      descending,
      aggregates,
      columns,
      keepsColumns: keepColumns,
    });
  }

  /** One row for the rows that differ only in this column, which is aggregated by the function of that name. */
  dedupByAllExcept(column: string, aggregate = "max"): DataFrame {
    return mergedOnAllExcept(this.toDF(), column, aggregate);
  }

  /** At most `count` rows of each key, chosen at random. */
  dedupRandomN(keys: Columns, count: number, seed?: Seed): Dataset<Item> {
    return this.asItems(randomRows(this.toDF(), count, toColumns(keys), seed));
  }

  /** Any one whole row of each key. */
  dedupByKey(...keys: ColumnList): Dataset<Item> {
    return this.asItems(oneRowPerKey(this.toDF(), toColumns(...keys)));
  }

  /** What `join` gives, for when this side has a few very frequent keys. On a cluster it spreads each key over `shards`. */
  joinSkewed(other: Frame, on: JoinOn, shards = DEFAULT_SHARDS, how = "inner"): DataFrame {
    wholeNumber(shards, "The number of shards", 1);
    const skewed = this.toDF();
    const right = other.toDF();
    return skewed.sparkSession.backend.isDistributed
      ? saltedJoin(skewed, right, on, shards, how)
      : skewed.join(right, on, how);
  }

  /** What `join` gives, for when the other side has a few very frequent keys. On a cluster it broadcasts for those. */
  broadcastJoinSkewed(skewed: Frame, key: string, hotKeys: number, how = "inner"): DataFrame {
    wholeNumber(hotKeys, "The number of hot keys", 1);
    const left = this.toDF();
    const right = skewed.toDF();
    return left.sparkSession.backend.isDistributed
      ? splitJoin(left, right, key, hotKeys, how)
      : left.join(right, key, how);
  }

  /** Joins each row with every range that holds its point, both ends included. `decreaseFactor` is best near a typical range's width. */
  joinWithRange(
    point: ColumnOrName,
    ranges: Frame,
    start: ColumnOrName,
    end: ColumnOrName,
    decreaseFactor = DEFAULT_BUCKET_WIDTH,
  ): DataFrame {
    return rangeJoin(this.toDF(), toColumn(point), rangesOf(ranges, start, end, decreaseFactor));
  }

  /** Like `joinWithRange`, with only each row's narrowest range, or its widest. */
  joinWithRangeAndDedup(
    point: ColumnOrName,
    ranges: Frame,
    start: ColumnOrName,
    end: ColumnOrName,
    decreaseFactor = DEFAULT_BUCKET_WIDTH,
    narrowest = true,
  ): DataFrame {
    return bestRangeJoin(
      this.toDF(),
      toColumn(point),
      rangesOf(ranges, start, end, decreaseFactor),
      narrowest,
    );
  }

  /** Replaces a struct column with its fields, which come last. */
  flatten(column: string): DataFrame {
    return flattened(this.toDF(), column);
  }

  /** Renames every column. */
  changeSchema(...names: (string | readonly string[])[]): DataFrame {
    return this.toDF().toDF(names.flat());
  }

  /** Adds a column for each position of an array: `prefix0`, `prefix1` and so on. A query finds how many. */
  explodeArray(array: ColumnOrName, prefix: string): DataFrame {
    return withElementColumns(this.toDF(), toColumn(array), prefix);
  }

  /** All the columns, and then these. */
  selectPlus(...columns: ColumnList): DataFrame {
    return this.toDF().select("*", toColumns(...columns));
  }

  /** All the columns but these. Unlike `drop`, it throws for one that is not there. */
  selectMinus(...columns: ColumnList): DataFrame {
    const frame = this.toDF();
    frame.select(toColumns(...columns));
    return frame.drop(toColumns(...columns));
  }

  /** Describes a column, or with an object, several. The text is kept in the column's metadata. */
  withDesc(column: string, description: string): Dataset<Item>;
  withDesc(descriptions: Readonly<Record<string, string>>): Dataset<Item>;
  withDesc(first: string | Readonly<Record<string, string>>, description = ""): Dataset<Item> {
    return this.asItems(
      withDescriptions(
        this.toDF(),
        typeof first === "string" ? [[first, description]] : Object.entries(first),
      ),
    );
  }

  /** Prints a line `name: description` for each column. */
  printDesc(): void {
    printDescriptions(this.toDF());
  }

  /** The names of the source columns from which this column is computed. */
  lineage(column: ColumnOrName): string[] {
    const frame = this.toDF();
    return frame.sparkSession.backend.lineage(frame.select(toColumn(column)).relation);
  }
}

function rangesOf(ranges: Frame, start: ColumnOrName, end: ColumnOrName, bucketWidth: number): Ranges {
  return { frame: ranges.toDF(), start: toColumn(start), end: toColumn(end), bucketWidth };
}

import { illegalArgument } from "../../plan/errors.ts";
import { call } from "../../plan/expression.ts";
import type { SetOperation, SetOperator } from "../../plan/relation.ts";
import type { ColumnList, ColumnOrName, Operand } from "../column.ts";
import { Column } from "../column.ts";
import { requireColumn, toExpression, toExpressions, toOperand, toSortOrders } from "../column-arguments.ts";
import type { DataFrame, Dataset } from "../dataset.ts";
import type { JoinOn } from "../operations/joins.ts";
import { joinOf, lateralJoinOf, nearestJoinOf } from "../operations/joins.ts";
import { joinedPairs } from "../typed/conversions.ts";
import { DatasetActions } from "./actions.ts";
import type { Frame } from "./plan.ts";

/** The part of `Dataset` that moves rows: joins, sets, subqueries and partitions. */
export abstract class DatasetJoins<Item> extends DatasetActions<Item> {
  /** Like `join`, but gives pairs of the two Datasets' items. A side that an outer join does not match is null. */
  joinWith<Other>(other: Dataset<Other>, condition: Column, how?: string): Dataset<[Item, Other]> {
    const join = joinOf(this.relation, this.planOf(other), requireColumn(condition), how);
    return this.sparkSession.datasetOf(
      joinedPairs(this.sparkSession.backend, join, [this.encoding, other.encoding]),
    );
  }

  /** Joins on shared column names or on a condition. `how` is inner, left, right, full, cross, left_semi or left_anti. */
  join(other: Frame, on?: JoinOn, how?: string): DataFrame {
    return this.derive(joinOf(this.relation, this.planOf(other), on, how));
  }

  /** Every pair of rows. */
  crossJoin(other: Frame): DataFrame {
    return this.join(other, null, "cross");
  }

  /** Joins with a Dataset that reads this one's columns through `Column.outer()`. */
  lateralJoin(other: Frame, on?: Column | string | null, how?: string): DataFrame {
    return this.derive(lateralJoinOf(this.relation, this.planOf(other), on, how));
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
      nearestJoinOf(this.relation, this.planOf(other), { ranking, count, mode, direction, joinType }),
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
    return this.keep({
      kind: "setOperation",
      operator,
      left: this.relation,
      right: this.planOf(other),
      ...options,
    });
  }

  /** This one-column, one-row Dataset as a value in another query. */
  scalar(): Column {
    return new Column({ kind: "subquery", form: "scalar", query: this.relation, values: [] });
  }

  /** Whether this Dataset has any row, as a value in another query. */
  exists(): Column {
    return new Column({ kind: "subquery", form: "exists", query: this.relation, values: [] });
  }

  // Partitions

  /** Spreads the rows over partitions, evenly or by the hash of these columns. */
  repartition(...countAndColumns: [number, ...ColumnList] | ColumnList): Dataset<Item> {
    const [partitions, columns] = splitCount(countAndColumns);
    return this.keep({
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
    return this.keep({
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
    return this.keep({ kind: "repartition", input: this.relation, partitions, keys, shuffle: true });
  }

  /** Merges partitions until there are at most this many. */
  coalesce(partitions: number): Dataset<Item> {
    return this.keep({ kind: "repartition", input: this.relation, partitions, keys: [], shuffle: false });
  }

  /** Advises the optimizer. It never changes the rows. */
  hint(name: string, ...parameters: Operand[]): Dataset<Item> {
    return this.keep({ kind: "hint", input: this.relation, name, parameters: parameters.map(toOperand) });
  }
}

function splitCount(
  args: readonly (number | ColumnList[number])[],
): [count: number | undefined, columns: ColumnList] {
  const [first, ...rest] = args;
  return typeof first === "number" ? [first, rest as ColumnList] : [undefined, args as ColumnList];
}

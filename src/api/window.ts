import type { FrameBound, WindowFrame, WindowSpec as Spec } from "../plan/expression.ts";
import type { ColumnList } from "./column.ts";
import { toExpressions, toSortOrders } from "./column-arguments.ts";
import { toLiteral } from "./literals.ts";

/** The partitions, order and frame of a window. Start one from `Window`. */
export class WindowSpec {
  /** @internal */
  constructor(/** @internal */ readonly spec: Spec) {}

  /** Keeps apart the rows that differ in these columns. */
  partitionBy(...columns: ColumnList): WindowSpec {
    return new WindowSpec({ ...this.spec, partitionBy: toExpressions(columns) });
  }

  /** Orders the rows of each partition. */
  orderBy(...columns: ColumnList): WindowSpec {
    return new WindowSpec({ ...this.spec, orderBy: toSortOrders(columns) });
  }

  /** A frame of rows, counted from the current one: `rowsBetween(-1, 1)`. */
  rowsBetween(start: number | bigint, end: number | bigint): WindowSpec {
    return this.#withFrame("rows", start, end);
  }

  /** A frame of the rows whose order key lies within these offsets from the current row's. */
  rangeBetween(start: number | bigint, end: number | bigint): WindowSpec {
    return this.#withFrame("range", start, end);
  }

  #withFrame(unit: WindowFrame["unit"], start: number | bigint, end: number | bigint): WindowSpec {
    return new WindowSpec({ ...this.spec, frame: { unit, lower: boundAt(start), upper: boundAt(end) } });
  }
}

function boundAt(offset: number | bigint): FrameBound {
  if (offset <= Number.MIN_SAFE_INTEGER) return { kind: "unboundedPreceding" };
  if (offset >= Number.MAX_SAFE_INTEGER) return { kind: "unboundedFollowing" };
  if (Number(offset) === 0) return { kind: "currentRow" };
  return { kind: "following", offset: toLiteral(Number(offset)) };
}

const everyRow = new WindowSpec({ partitionBy: [], orderBy: [] });

/** `Window.partitionBy("dept").orderBy("pay")` */
export const Window = {
  unboundedPreceding: Number.MIN_SAFE_INTEGER,
  unboundedFollowing: Number.MAX_SAFE_INTEGER,
  currentRow: 0,
  partitionBy: (...columns: ColumnList): WindowSpec => everyRow.partitionBy(...columns),
  orderBy: (...columns: ColumnList): WindowSpec => everyRow.orderBy(...columns),
  rowsBetween: (start: number | bigint, end: number | bigint): WindowSpec => everyRow.rowsBetween(start, end),
  rangeBetween: (start: number | bigint, end: number | bigint): WindowSpec =>
    everyRow.rangeBetween(start, end),
} as const;

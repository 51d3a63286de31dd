import type { Column, ColumnOrName } from "../column.ts";
import { countDistinctUpTo } from "../functions/toolkit.ts";

/** `countDistinctUpTo` in the form of an aggregate object: `new CountDistinctUpTo(5).apply($("id"))`. */
export class CountDistinctUpTo {
  constructor(readonly limit: number) {}

  /** The aggregate of this column. */
  apply(column: ColumnOrName): Column {
    return countDistinctUpTo(column, this.limit);
  }
}

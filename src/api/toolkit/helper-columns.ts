import type { ColumnOrName } from "../column.ts";
import { Column } from "../column.ts";
import { toExpressions } from "../column-arguments.ts";
import type { DataFrame } from "../dataset.ts";
import { unusedName } from "../operations/identity.ts";
import type { Columns } from "../operations/reshaping.ts";

/** Gives names for helper columns, which none of the frames' own columns has. */
export function helperNames(...frames: DataFrame[]): (purpose: string) => string {
  const taken = frames.flatMap((frame) => frame.columns);
  return (purpose) => {
    const name = unusedName(`_${purpose}`, taken);
    taken.push(name);
    return name;
  };
}

export function toColumns(...columns: Columns[]): Column[] {
  return toExpressions(columns).map((expression) => new Column(expression));
}

export function toColumn(column: ColumnOrName): Column {
  return toColumns(column)[0]!;
}

import { engineType } from "../../../functions/core/engine-types.ts";
import { identifier, joined, sql, text } from "../../../functions/core/sql.ts";
import type { Scan } from "../../../plan/typed-relation.ts";
import type { LoweringContext } from "./context.ts";
import type { Select } from "./select.ts";
import { selectFrom } from "./select.ts";

export function lowerScan({ source, columns }: Scan, context: LoweringContext): Select {
  const alias = context.newAlias();
  return selectFrom(
    sql`read_parquet([${joined(source.files.map(text))}], hive_partitioning = false) AS ${alias}`,
    columns.map(({ id, name, type }) => [id, sql`CAST(${alias}.${identifier(name)} AS ${engineType(type)})`]),
  );
}

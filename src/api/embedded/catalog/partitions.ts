import { join } from "node:path";
import type { Field } from "../../../plan/data-type.ts";
import { types } from "../../../plan/data-type.ts";
import { KindlingError } from "../../../plan/errors.ts";
import type { Expression } from "../../../plan/expression.ts";
import { quoteName, sameName } from "../../../plan/names.ts";
import type { Value } from "../../../plan/value.ts";
import { parsePartitionFolder } from "../../../sources/files/partition-names.ts";
import type { PartitionSpec } from "../../../sql/statements/statement.ts";
import type { Entry, Table } from "./entries.ts";
import { foldersIn } from "./warehouse.ts";

export function partitionColumn({ name, content }: Entry<Table>, column: string): Field {
  const isPartition = content.partitionBy.some((each) => sameName(each, column));
  if (isPartition) return content.schema.fields.find((field) => sameName(field.name, column))!;
  throw new KindlingError(
    "PARTITIONS_NOT_FOUND",
    `${quoteName(name)} is not partitioned by ${quoteName(column)}.`,
  );
}

/** The partitions that agree with every value of the spec, as paths such as `year=2026/month=1`. */
export function listPartitions(
  table: Entry<Table>,
  location: string,
  spec: PartitionSpec,
  evaluate: (expression: Expression) => Value,
): string[] {
  const wanted = new Map<string, Value>();
  for (const { column, value } of spec) {
    const { name, type } = partitionColumn(table, column);
    if (!value) continue;
    const text = evaluate({ kind: "cast", child: { kind: "cast", child: value, type }, type: types.string });
    wanted.set(name, text === "" ? null : text);
  }
  let paths = [""];
  for (const column of table.content.partitionBy) {
    const fits = (folder: string): boolean => {
      const found = parsePartitionFolder(folder);
      if (!found || !sameName(found.column, column)) return false;
      return !wanted.has(column) || wanted.get(column) === found.value;
    };
    paths = paths.flatMap((path) =>
      foldersIn(join(location, path))
        .filter(fits)
        .map((folder) => join(path, folder)),
    );
  }
  return paths;
}

import { join } from "node:path";
import type { Field } from "../../../plan/data-type.ts";
import { types } from "../../../plan/data-type.ts";
import { KindlingError } from "../../../plan/errors.ts";
import type { Expression } from "../../../plan/expression.ts";
import { quoteName, sameName } from "../../../plan/names.ts";
import type { Value } from "../../../plan/value.ts";
import { parsePartitionFolder, partitionFolder } from "../../../sources/files/partition-names.ts";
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

type Evaluate = (expression: Expression) => Value;

/** The spec's values as a folder's name holds them, by column. */
function folderValues(
  table: Entry<Table>,
  spec: PartitionSpec,
  evaluate: Evaluate,
): Map<string, string | null> {
  const texts = new Map<string, string | null>();
  for (const { column, value } of spec) {
    const { name, type } = partitionColumn(table, column);
    if (!value) continue;
    const text = evaluate({ kind: "cast", child: { kind: "cast", child: value, type }, type: types.string });
    texts.set(name, text === "" ? null : (text as string | null));
  }
  return texts;
}

/** The path of the one partition that the spec names in full, whether or not it exists. */
export function partitionPath(table: Entry<Table>, spec: PartitionSpec, evaluate: Evaluate): string {
  const { partitionBy } = table.content;
  const texts = folderValues(table, spec, evaluate);
  if (texts.size < partitionBy.length)
    throw new KindlingError(
      "PARTITIONS_NOT_FOUND",
      `A partition is named by a value for each of (${partitionBy.join(", ")}).`,
    );
  return join(...partitionBy.map((column) => partitionFolder(column, texts.get(column) ?? null)));
}

/** The partitions that agree with every value of the spec, as paths such as `year=2026/month=1`. */
export function listPartitions(
  table: Entry<Table>,
  location: string,
  spec: PartitionSpec,
  evaluate: Evaluate,
): string[] {
  const wanted = folderValues(table, spec, evaluate);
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

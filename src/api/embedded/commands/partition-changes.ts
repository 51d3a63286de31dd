import { existsSync } from "node:fs";
import { join } from "node:path";
import { KindlingError, notImplemented } from "../../../plan/errors.ts";
import { quoteName } from "../../../plan/names.ts";
import type { Relation } from "../../../plan/relation.ts";
import type { PartitionSpec } from "../../../sql/statements/statement.ts";
import type { Entry, Table } from "../catalog/entries.ts";
import { partitionPath } from "../catalog/partitions.ts";
import { OVERWRITE_MODE, partitionFolders, store, touch } from "../catalog/table-storage.ts";
import { makeFolder, moveFolder, removeFolder } from "../catalog/warehouse.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";

export function truncate(table: Entry<Table>, partition: PartitionSpec, backend: EmbeddedBackend): void {
  const { location, partitionBy, schema } = table.content;
  if (location !== undefined) {
    throw new KindlingError(
      "UNSUPPORTED_FEATURE.TABLE_OPERATION",
      "An external table cannot be truncated. Use INSERT OVERWRITE.",
    );
  }
  if (partition.length > 0) {
    const isWhole = partition.length === partitionBy.length;
    for (const folder of foldersOf(table, [partition], !isWhole, backend)) {
      removeFolder(folder);
      makeFolder(folder);
    }
    return touch(table, backend);
  }
  const folders = partitionFolders(table, [], backend);
  const noRows: Relation = { kind: "localRelation", schema, rows: [] };
  store(table, noRows, "overwrite", new Map([[OVERWRITE_MODE, "static"]]), backend);
  folders.forEach(makeFolder);
}

export function addPartitions(
  table: Entry<Table>,
  specs: readonly PartitionSpec[],
  ifNotExists: boolean,
  backend: EmbeddedBackend,
): void {
  const folders = specs.map((spec) => folderFor(table, spec, backend));
  if (!ifNotExists) folders.forEach((folder) => checkVacant(table, folder));
  folders.forEach(makeFolder);
  touch(table, backend);
}

/** Unlike TRUNCATE, this takes only whole partitions. */
export function dropPartitions(
  table: Entry<Table>,
  specs: readonly PartitionSpec[],
  ifExists: boolean,
  backend: EmbeddedBackend,
): void {
  const { partitionBy } = table.content;
  const whole = specs.filter((spec) => spec.length >= partitionBy.length);
  if (whole.length < specs.length && !ifExists) {
    throw new KindlingError(
      "PARTITIONS_NOT_FOUND",
      `A partition is named by all of (${partitionBy.join(", ")}). To empty several, use TRUNCATE TABLE.`,
    );
  }
  foldersOf(table, whole, ifExists, backend).forEach(removeFolder);
  touch(table, backend);
}

export function renamePartition(
  table: Entry<Table>,
  from: PartitionSpec,
  to: PartitionSpec,
  backend: EmbeddedBackend,
): void {
  const [source, target] = [folderFor(table, from, backend), folderFor(table, to, backend)];
  foldersOf(table, [from], false, backend);
  checkVacant(table, target);
  moveFolder(source, target);
  touch(table, backend);
}

function folderFor(table: Entry<Table>, spec: PartitionSpec, backend: EmbeddedBackend): string {
  return join(
    backend.catalog.locationOf(table),
    partitionPath(table, spec, (value) => backend.constant(value)),
  );
}

function checkVacant({ name }: Entry<Table>, folder: string): void {
  if (existsSync(folder))
    throw new KindlingError(
      "PARTITIONS_ALREADY_EXIST",
      `${quoteName(name)} has that partition already. See SHOW PARTITIONS.`,
    );
}

/** The folders that a change is about to empty, move or remove. */
function foldersOf(
  table: Entry<Table>,
  specs: readonly PartitionSpec[],
  mayBeMissing: boolean,
  backend: EmbeddedBackend,
): Set<string> {
  if (table.content.location !== undefined)
    throw notImplemented("Changing a partition of an external table", "Move its folder, and REFRESH TABLE.");
  if (specs.flat().some(({ value }) => !value))
    throw new KindlingError(
      "INVALID_SQL_SYNTAX.EMPTY_PARTITION_VALUE",
      "Give each partition column here a value.",
    );
  const matches = specs.map((spec) => partitionFolders(table, spec, backend));
  if (!mayBeMissing && matches.some((folders) => folders.length === 0)) throw noSuchPartition(table);
  return new Set(matches.flat());
}

export function noSuchPartition({ name }: Entry<Table>): KindlingError {
  return new KindlingError(
    "PARTITIONS_NOT_FOUND",
    `${quoteName(name)} has no such partition. See SHOW PARTITIONS.`,
  );
}

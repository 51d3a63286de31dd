import { join } from "node:path";
import type { Relation } from "../../../plan/relation.ts";
import { runWrite } from "../../../sources/write.ts";
import type { PartitionSpec } from "../../../sql/statements/statement.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";
import type { Entry, Table } from "./entries.ts";
import { listPartitions } from "./partitions.ts";
import { DESCRIPTION_FILE, descriptionText } from "./warehouse.ts";

export const OVERWRITE_MODE = "partitionoverwritemode";

export function store(
  table: Entry<Table>,
  input: Relation,
  mode: "append" | "overwrite",
  extraOptions: ReadonlyMap<string, string>,
  backend: EmbeddedBackend,
): void {
  const { catalog } = backend;
  const { format, partitionBy, location } = table.content;
  const options = new Map([...Object.entries(table.content.options), ...extraOptions]);
  options.delete("path");
  const extraFiles = new Map(
    location === undefined ? [[DESCRIPTION_FILE, descriptionText(table.content)]] : [],
  );
  const write = { input, format, mode, options, partitionBy, path: catalog.locationOf(table) };
  runWrite(write, backend.sourceContext(), { extraFiles });
  if (location !== undefined) catalog.warehouse.save(table);
  catalog.refresh(table);
}

/** Saves the table's description, which tells every reader to list its files again. */
export function touch(table: Entry<Table>, { catalog }: EmbeddedBackend): void {
  catalog.warehouse.save(table);
  catalog.refresh(table);
}

export function partitionFolders(
  table: Entry<Table>,
  spec: PartitionSpec,
  backend: EmbeddedBackend,
): string[] {
  const location = backend.catalog.locationOf(table);
  return listPartitions(table, location, spec, (value) => backend.constant(value)).map((path) =>
    join(location, path),
  );
}

import { statSync } from "node:fs";
import { basename, dirname, sep } from "node:path";
import type { Field, StructType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { Value } from "../../plan/value.ts";
import { isEnabled } from "../source.ts";
import type { FormatContext } from "./file-format.ts";
import type { DataFile, Listing } from "./listing.ts";
import type { PartitionName } from "./partition-names.ts";
import { parsePartitionFolder } from "./partition-names.ts";
import { inferPartitionType, partitionValue } from "./partition-values.ts";
import { localPath } from "./paths.ts";

export interface Partitions {
  readonly fields: readonly Field[];
  readonly files: readonly { readonly file: DataFile; readonly values: readonly Value[] }[];
}

interface Folder {
  readonly path: string;
  /** The folder above its partitions. */
  readonly base: string;
  readonly names: readonly PartitionName[];
}

/** Finds the columns that folders such as `year=2026` stand for. A given schema sets their types. */
export function discoverPartitions(
  listing: Listing,
  schema: StructType | undefined,
  context: FormatContext,
): Partitions {
  const { files } = listing;
  const bases = basePaths(listing, context);
  const leaves = [...new Set(files.map(({ path }) => dirname(path)))].map((path) => parseFolder(path, bases));
  const folders = leaves.filter(({ names }) => names.length > 0);
  if (folders.length === 0 || context.options.flag("recursiveFileLookup")) {
    return { fields: [], files: files.map((file) => ({ file, values: [] })) };
  }
  checkStructure(leaves, folders);
  if (folders.length < leaves.length) {
    context.notice(
      `Files that lie directly in ${folders[0]!.base} belong to no partition, and are left out as in Spark.`,
    );
  }

  const infers = isEnabled(context.settings, "spark.sql.sources.partitionColumnTypeInference.enabled", true);
  const fields = folders[0]!.names.map(({ column }, at) => {
    const given = schema?.fields.find(({ name }) => sameName(name, column));
    if (given) return { ...given, nullable: true };
    return field(column, infers ? inferPartitionType(folders.map(({ names }) => names[at]!)) : types.string);
  });
  const timeZone = context.options.get("timeZone") ?? context.settings.timeZone;
  const valuesByFolder = new Map(folders.map((folder) => [folder.path, valuesOf(folder, fields, timeZone)]));
  const partitioned = files.flatMap((file) => {
    const values = valuesByFolder.get(dirname(file.path));
    return values ? [{ file, values }] : [];
  });
  return { fields, files: partitioned };
}

function basePaths({ roots }: Listing, { options }: FormatContext): Set<string> {
  const given = options.get("basePath");
  if (given === undefined)
    return new Set(roots.map((root) => (statSync(root).isDirectory() ? root : dirname(root))));
  const base = localPath(given);
  const outside = roots.find((root) => !(root + sep).startsWith(base.endsWith(sep) ? base : base + sep));
  if (outside) throw illegalArgument(`The option basePath must name a folder above ${outside}, not ${base}.`);
  return new Set([base]);
}

function parseFolder(path: string, bases: ReadonlySet<string>): Folder {
  const names: PartitionName[] = [];
  let base = path;
  for (; !bases.has(base) && base !== dirname(base); base = dirname(base)) {
    const name = parsePartitionFolder(basename(base));
    if (name) names.unshift(name);
    else if (names.length > 0) break;
  }
  return { path, base: names.length > 0 ? base : path, names };
}

function checkStructure(leaves: readonly Folder[], folders: readonly Folder[]): void {
  const first = folders[0]!;
  const empty = folders.find(({ names }) => names.some(({ escaped }) => escaped === ""));
  if (empty) {
    throw new KindlingError(
      "EMPTY_PARTITION_COLUMN_VALUE",
      `A partition in ${empty.path} has no value. Rename the folder.`,
    );
  }
  const stray = leaves.find(({ base }) => base !== first.base);
  if (stray) {
    throw new KindlingError(
      "CONFLICTING_DIRECTORY_STRUCTURES",
      `${first.base} and ${stray.base} are not one partitioned table. Set basePath to the table's folder, or read them apart.`,
    );
  }
  const columnsOf = ({ names }: Folder): string => names.map(({ column }) => column).join(", ");
  const odd = folders.find((folder) => !sameName(columnsOf(folder), columnsOf(first)));
  if (odd) {
    throw new KindlingError(
      "CONFLICTING_PARTITION_COLUMN_NAMES",
      `${first.path} is partitioned by ${columnsOf(first)}, but ${odd.path} by ${columnsOf(odd)}. Read them apart.`,
    );
  }
}

function valuesOf({ path, names }: Folder, fields: readonly Field[], timeZone: string): Value[] {
  return fields.map(({ name, type }, at) => {
    const text = names[at]!.value;
    const value = text === null ? null : partitionValue(text, type, timeZone);
    if (value !== undefined) return value;
    throw new KindlingError(
      "INVALID_PARTITION_VALUE",
      `The value of ${quoteName(name)} in ${path} is not ${simpleString(type)}. Give the column another type.`,
    );
  });
}

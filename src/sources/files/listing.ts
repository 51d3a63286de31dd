import type { Stats } from "node:fs";
import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { KindlingError } from "../../plan/errors.ts";
import type { FormatOptions } from "../../values/format-options.ts";
import { cannotRead, readFailure } from "./file-errors.ts";
import { expandGlob, isGlob } from "./globs.ts";
import { localPath } from "./paths.ts";
import { recoverFolder, recoverWrites } from "./staging.ts";

export interface DataFile {
  readonly path: string;
  readonly size: number;
  readonly modifiedMs: number;
}

export interface Listing {
  /** The files and folders that the user's paths name, with globs expanded. */
  readonly roots: readonly string[];
  readonly files: readonly DataFile[];
}

const NEVER_EMPTY = /\.(parquet|avro|arrow|feather|gz|gzip|deflate|zst|zstd)$/i;

export function dataFile(path: string, { size, mtimeMs }: Stats = statSync(path)): DataFile {
  return { path, size, modifiedMs: mtimeMs };
}

export function modificationTimestamp({ modifiedMs }: DataFile): bigint {
  return BigInt(Math.floor(modifiedMs)) * 1000n;
}

export function listFiles(paths: readonly string[], options: FormatOptions): Listing {
  const isRecursive = options.flag("recursiveFileLookup");
  const roots = paths.flatMap((path) => namingErrors(path, () => rootsOf(localPath(path))));
  const files = [...new Set(roots)].flatMap((root) =>
    namingErrors(root, () => {
      const stats = statSync(root);
      if (stats.isDirectory()) return filesUnder(root, isRecursive);
      if (!stats.isFile()) throw cannotRead(root, "it is a pipe or a device. Save its data to a file first.");
      return isHidden(basename(root)) ? [] : [dataFile(root, stats)];
    }),
  );
  return { roots, files };
}

/** An empty file is passed over, as in Spark, unless its name says that it was meant to be more. */
export function isPlaceholder({ path, size }: DataFile): boolean {
  return size === 0 && !NEVER_EMPTY.test(path);
}

/** Whether a program wrote the file: it lies in a folder with `_SUCCESS`, or in a partition of one. */
export function isProgramOutput({ path }: DataFile): boolean {
  for (let folder = dirname(path); ; folder = dirname(folder)) {
    if (existsSync(join(folder, "_SUCCESS"))) return true;
    if (!basename(folder).includes("=")) return false;
  }
}

function namingErrors<Result>(path: string, list: () => Result): Result {
  try {
    return list();
  } catch (error) {
    throw readFailure((error as NodeJS.ErrnoException).path ?? path, error);
  }
}

/** A path that exists is taken as it is, even if it looks like a glob. */
function rootsOf(path: string): string[] {
  recoverWrites(path);
  if (existsSync(path)) return [path];
  // An overwrite that has committed since may be between its two renames.
  recoverWrites(path);
  if (existsSync(path)) return [path];
  const matches = isGlob(path) ? expandGlob(path, recoverFolder) : [];
  if (matches.length === 0) throw new KindlingError("PATH_NOT_FOUND", `There is no file or folder ${path}.`);
  return matches.filter((match) => !isHidden(basename(match)));
}

/** Unless it is asked to, Spark looks into subfolders only where they are partitions. */
function filesUnder(root: string, isRecursive: boolean): DataFile[] {
  const files: DataFile[] = [];
  const walk = (folder: string): void => {
    recoverFolder(folder);
    for (const name of readdirSync(folder).sort()) {
      if (isHidden(name)) continue;
      const path = join(folder, name);
      const stats = statSync(path, { throwIfNoEntry: false });
      if (stats?.isDirectory()) walk(path);
      else if (stats?.isFile()) files.push(dataFile(path, stats));
    }
  };
  walk(root);
  const isPartitioned = files.some(({ path }) => dirname(path).slice(root.length).includes("="));
  return isRecursive || isPartitioned ? files : files.filter(({ path }) => dirname(path) === root);
}

function isHidden(name: string): boolean {
  return name.startsWith(".") || (name.startsWith("_") && !name.includes("=")) || name.endsWith("._COPYING_");
}

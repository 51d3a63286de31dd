import { dirname, isAbsolute, relative } from "node:path";
import { pathToFileURL } from "node:url";
import type { Packages } from "./packages.ts";

/** CommonJS's names, which any of the user's code may use. */
export const FILE_NAMES: readonly string[] = ["require", "__filename", "__dirname"];

export function fileValues(path: string, packages: Packages): Record<string, unknown> {
  return { require: packages.requireFrom(dirname(path)), __filename: path, __dirname: dirname(path) };
}

export function importMeta(path: string): object {
  return { url: pathToFileURL(path).href, filename: path, dirname: dirname(path) };
}

/** A path as the shell prints it: from the working folder where it lies inside. */
export function shortPath(path: string): string {
  if (!isAbsolute(path)) return path;
  const fromHere = relative(process.cwd(), path);
  return fromHere.startsWith("../../") ? path : fromHere;
}

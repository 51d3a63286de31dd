import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { ServerHost } from "./host.ts";

type Finder = ServerHost["findExport"];

/** A plain Node program has no prompt, and loads modules itself. */
let finder: Finder = async (name, module) => {
  if (module === undefined) return undefined;
  const specifier = /^[./]/.test(module) ? pathToFileURL(resolve(module)).href : module;
  return ((await import(specifier)) as Record<string, unknown>)[name];
};

export const findExport: Finder = (name, module) => finder(name, module);

/** The shell answers with its own bindings and modules, so that calls follow reloads. */
export function setExportFinder(replacement: Finder): void {
  finder = replacement;
}

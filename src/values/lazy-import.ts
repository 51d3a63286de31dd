import { readFileSync } from "node:fs";
import { createRequire, Module } from "node:module";
import { fileURLToPath } from "node:url";

/** Loads a package when it is first needed, to keep start-up fast. The caller states its type. */
export const loadPackage: (name: string) => unknown = (name) => createRequire(import.meta.url)(name);

const entryPoints = new Map<string, unknown>();

/**
 * Loads another of our own bundles without waiting. `require` would do, but a loader such as tsx turns what is required
 * into CommonJS, and so makes second copies of the modules that the bundles share.
 */
export function loadEntryPoint(name: string): unknown {
  if (!process.features.require_module)
    throw new Error(`This needs Node.js 20.19 or later, and this is ${process.version}.`);
  if (!entryPoints.has(name)) {
    const path = fileURLToPath(new URL(`./${name}.js`, import.meta.url));
    const module = new Module(path) as Module & {
      _compile(code: string, path: string, format: string): void;
    };
    module._compile(readFileSync(path, "utf8"), path, "module");
    entryPoints.set(name, module.exports);
  }
  return entryPoints.get(name);
}

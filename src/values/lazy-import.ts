import { createRequire } from "node:module";

/** Loads a package when it is first needed, to keep start-up fast. The caller states its type. */
export const loadPackage: (name: string) => unknown = (name) => createRequire(import.meta.url)(name);

/** Loads another of our own bundles without waiting. It shares this one's modules. */
export function loadEntryPoint(name: string): unknown {
  if (process.features.require_module) return loadPackage(`./${name}.js`);
  throw new Error(`This needs Node.js 20.19 or later, and this is ${process.version}.`);
}

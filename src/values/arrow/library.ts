import { createRequire } from "node:module";
import type * as Arrow from "apache-arrow";

let loaded: typeof Arrow | undefined;

/** apache-arrow takes as long to load as the rest of Kindling, so it waits until it is used. */
export function arrow(): typeof Arrow {
  return (loaded ??= loadAsImported() as typeof Arrow);
}

/** The library has two builds, and one cannot write the other's tables. `import` gives users the ES module. */
function loadAsImported(): unknown {
  const require = createRequire(import.meta.url);
  const commonJs = require.resolve("apache-arrow");
  const canRequireModules = "require_module" in process.features && process.features.require_module === true;
  return require(
    canRequireModules && !require.cache[commonJs] ? commonJs.replace(/\.js$/, ".mjs") : commonJs,
  );
}

/** Tells without loading the library, and whichever copy of it made the table. */
export function isArrowTable(value: unknown): value is Arrow.Table {
  return typeof value === "object" && value !== null && "batches" in value && "getChildAt" in value;
}

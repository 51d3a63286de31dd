import { createRequire } from "node:module";

/** Loads a package when it is first needed, to keep start-up fast. The caller states its type. */
export const loadPackage: (name: string) => unknown = (name) => createRequire(import.meta.url)(name);

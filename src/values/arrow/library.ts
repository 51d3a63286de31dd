import type * as Arrow from "apache-arrow";
import { loadPackage } from "../lazy-import.ts";

let loaded: typeof Arrow | undefined;

/** apache-arrow takes as long to load as the rest of Kindling, so it waits until it is used. */
export function arrow(): typeof Arrow {
  return (loaded ??= loadPackage("apache-arrow") as typeof Arrow);
}

/** Tells without loading the library, and whichever copy of it made the table. */
export function isArrowTable(value: unknown): value is Arrow.Table {
  return Object.prototype.toString.call(value) === "[object Table]" && "batches" in (value as object);
}

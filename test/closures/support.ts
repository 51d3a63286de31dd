import { execFileSync } from "node:child_process";

/** What `explain()` prints. */
export function explanationOf(frame) {
  return frame.sparkSession.backend.explain(frame.relation);
}

/** The same function in a form that cannot be read, and so is never translated. */
export function opaque(fn) {
  return fn.bind(undefined);
}

/** Rows as plain objects, so that they compare equal to literals. */
export function plain(value) {
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== "object" || value === null || !("getAs" in value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, plain(member)]));
}

/** Items in an order of their own, for results whose order is not promised. */
export function sorted(items) {
  return items.toSorted((left, right) => (JSON.stringify(left) < JSON.stringify(right) ? -1 : 1));
}

/** Runs a function in a process with a small heap, and gives the lines that it prints. Its text may call tsx's `__name`. */
export function withSmallHeap(body) {
  const program = `import * as kindling from "kindling";
    const spark = kindling.SparkSession.builder().getOrCreate(), sc = spark.sparkContext;
    const __name = (fn) => fn;
    (${body})({ ...kindling, spark, sc });`;
  // Node 24 has this much space for new objects, which V8 counts into the heap's limit.
  const heap = ["--max-old-space-size=48", "--max-semi-space-size=64"];
  const flags = [...heap, "--input-type=module", "--eval", program];
  return execFileSync(process.execPath, flags, { encoding: "utf8" }).trim().split("\n");
}

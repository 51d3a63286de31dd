import { createHash } from "node:crypto";
import { KindlingError } from "../../plan/errors.ts";
import { alias, attribute, call, sortOrder, star } from "../../plan/expression.ts";
import type { Relation } from "../../plan/relation.ts";
import { project } from "../../plan/relation.ts";

const digests = new WeakMap<object, string>();
const functionNumbers = new WeakMap<object, number>();
let functionCount = 0;

/** The same for plans that are written the same. Like Spark's, it may tell apart plans that give equal rows. */
export function planDigest(node: unknown): string {
  if (typeof node === "function") {
    if (!functionNumbers.has(node)) functionNumbers.set(node, ++functionCount);
    return `function ${functionNumbers.get(node)}`;
  }
  if (typeof node !== "object" || node === null) return `${typeof node} ${JSON.stringify(String(node))}`;
  let digest = digests.get(node);
  if (!digest) {
    const hash = createHash("sha1");
    const entries: Iterable<[unknown, unknown]> = node instanceof Map ? node : Object.entries(node);
    for (const [key, value] of entries) {
      if (value !== undefined) hash.update(`${planDigest(key)}:${planDigest(value)},`);
    }
    digests.set(node, (digest = hash.digest("hex")));
  }
  return digest;
}

/** The rows with their position from 0 as a last column. */
export function withRowIndex(input: Relation, name: string): Relation {
  return project(input, [star, alias(call("distributed_sequence_id"), name)]);
}

const PROJECTIONS = new Set<Relation["kind"]>([
  "project",
  "withColumns",
  "withColumnsRenamed",
  "drop",
  "toDF",
]);

function sourceOf(relation: Relation): Relation {
  return PROJECTIONS.has(relation.kind) && "input" in relation ? sourceOf(relation.input) : relation;
}

/** Two selections from one source, side by side. */
export function zipped(left: Relation, right: Relation, indexName: string): Relation {
  if (planDigest(sourceOf(left)) !== planDigest(sourceOf(right))) {
    throw new KindlingError(
      "ZIP_PLANS_NOT_MERGEABLE",
      "zip needs two selections from one DataFrame. For others, use a join.",
    );
  }
  const [first, second] = [withRowIndex(left, indexName), withRowIndex(right, indexName)];
  const joined: Relation = {
    kind: "join",
    left: first,
    right: second,
    joinType: "inner",
    using: [indexName],
  };
  const sorted: Relation = {
    kind: "sort",
    input: joined,
    order: [sortOrder(attribute(indexName))],
    isGlobal: true,
  };
  return { kind: "drop", input: sorted, names: [indexName], columns: [] };
}

/** A column name that none of the given ones equals, for a helper column. */
export function unusedName(wanted: string, taken: readonly string[]): string {
  const names = new Set(taken.map((name) => name.toLowerCase()));
  let name = wanted;
  while (names.has(name.toLowerCase())) name += "_";
  return name;
}

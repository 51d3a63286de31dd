/** The sets of keys that a rollup, a cube or a list of sets stands for, in Spark's order. */
export function groupingSetsOf<Key>(
  kind: "rollup" | "cube" | "groupingSets",
  parts: readonly (readonly Key[])[],
): readonly (readonly Key[])[] {
  switch (kind) {
    case "groupingSets":
      return parts;
    case "rollup":
      return [...parts.map((_, dropped) => parts.slice(0, parts.length - dropped).flat()), []];
    case "cube":
      return parts.reduce<Key[][]>((sets, part) => sets.flatMap((set) => [[...set, ...part], set]), [[]]);
  }
}

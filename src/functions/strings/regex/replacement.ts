import type { Pattern } from "./syntax.ts";

/** Text, and the numbers of groups. */
export type Replacement = readonly (string | number)[];

const PIECE = /\\(.)|\$\{([A-Za-z][A-Za-z0-9]*)\}|\$(\d+)|([^\\$]+)|./gsu;

/** Reads Java's `$1`, `${name}` and `\$`. It gives `undefined` where Java would fail at the first match. */
export function parseReplacement(
  source: string,
  { groupCount, groupNames }: Pattern,
): Replacement | undefined {
  const pieces: (string | number | undefined)[] = [];
  for (const [, escaped, name, digits, plainText] of source.matchAll(PIECE)) {
    if (digits) pieces.push(...groupAndRest(digits, groupCount));
    else pieces.push(name ? groupNames.get(name) : (escaped ?? plainText));
  }
  return pieces.every((piece) => piece !== undefined) ? pieces : undefined;
}

/** The number takes as many of the digits as still name a group. */
function groupAndRest(digits: string, groupCount: number): [group: number | undefined, rest: string] {
  let length = 1;
  while (length < digits.length && Number(digits.slice(0, length + 1)) <= groupCount) length++;
  const group = Number(digits.slice(0, length));
  return [group <= groupCount ? group : undefined, digits.slice(length)];
}

import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { derived } from "../core/definition.ts";
import { literal, native, nativeAs } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { int, named, optional, strictly, string } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { isAscii } from "./operands.ts";

/** The code of each letter from A to Z. A 0 parts equal codes, and a dash does not. */
const SOUNDEX_CODES = "0123012-02245501262301-202";
const WINKLER = { longestPrefix: 4, scale: 0.1 };

const [left, right] = [named("left", string), named("right", string)];

function editDistance(first: string, second: string): number {
  const columns = [...second];
  const costs = Array.from({ length: columns.length + 1 }, (_, at) => at);
  for (const char of first) {
    let diagonal = costs[0]!++;
    columns.forEach((other, at) => {
      const cost = Math.min(costs[at]! + 1, costs[at + 1]! + 1, diagonal + (char === other ? 0 : 1));
      diagonal = costs[at + 1]!;
      costs[at + 1] = cost;
    });
  }
  return costs.at(-1)!;
}

// DuckDB counts bytes.
function levenshtein(first: TypedExpression, second: TypedExpression): TypedExpression {
  const exact = kernel("levenshtein", [first, second], types.int, editDistance);
  return nativeAs(
    types.int,
    sql`CASE WHEN ${isAscii(first)} AND ${isAscii(second)} THEN levenshtein(${first}, ${second}) ELSE ${exact} END`,
  );
}

const SOUNDEX_LENGTH = 4;

function soundexCode(char: string): string {
  const capital = char >= "a" && char <= "z" ? char.toUpperCase() : char;
  return SOUNDEX_CODES[capital.charCodeAt(0) - "A".charCodeAt(0)] ?? "0";
}

function soundex(value: string): string {
  if (!/^[A-Za-z]/.test(value)) return value;
  let result = value[0]!.toUpperCase();
  let last = soundexCode(value[0]!);
  for (const char of value.slice(1)) {
    const code = soundexCode(char);
    if (code === "-") continue;
    if (code !== "0" && code !== last) result += code;
    if (result.length === SOUNDEX_LENGTH) break;
    last = code;
  }
  return result.padEnd(SOUNDEX_LENGTH, "0");
}

/** Spark compares UTF-16 units here. */
function jaro(first: string, second: string): number {
  const reach = Math.max(Math.floor(Math.max(first.length, second.length) / 2) - 1, 0);
  const isTaken = new Array<boolean>(second.length).fill(false);
  const shared: string[] = [];
  for (let at = 0; at < first.length; at++) {
    let other = Math.max(at - reach, 0);
    while (other <= at + reach && (second[other] !== first[at] || isTaken[other])) other++;
    if (other > at + reach) continue;
    isTaken[other] = true;
    shared.push(first[at]!);
  }
  const count = shared.length;
  if (count === 0) return 0;
  const inSecondsOrder = second.split("").filter((_, at) => isTaken[at]);
  const swaps = shared.filter((char, at) => char !== inSecondsOrder[at]).length / 2;
  return (count / first.length + count / second.length + (count - swaps) / count) / 3;
}

/** A shared start counts however unlike the rest is. */
function jaroWinkler(first: string, second: string): number {
  if (first === second) return 1;
  const similarity = jaro(first, second);

  let prefix = 0;
  while (prefix < WINKLER.longestPrefix && first[prefix] === second[prefix]) prefix++;
  return similarity + prefix * WINKLER.scale * (1 - similarity);
}

export const similarityFunctions = {
  levenshtein: derived(
    [left, right, named("threshold", optional(int))],
    ([first, second, threshold], context) => {
      const distance = levenshtein(first, second);
      if (!threshold) return distance;
      if (context.constant(threshold) === null) return literal.null(types.int);
      // Spark reads a NULL in a column of thresholds as 0.
      return native(
        types.int,
        sql`CASE WHEN ${distance} > coalesce(${threshold}, 0) THEN -1 ELSE ${distance} END`,
      );
    },
    {
      help: "The fewest characters to insert, delete or change to make one string the other, or -1 above the threshold.",
      example: ["levenshtein('kindle', 'candle')", "2"],
    },
  ),
  jaro_winkler_similarity: derived(
    [left, right],
    (args) => kernel("jaro_winkler_similarity", args, types.double, jaroWinkler),
    {
      help: "How alike two strings are, from 0 to 1, with more weight on their starts.",
      example: ["jaro_winkler_similarity('ash', 'ash')", "1.0"],
      nullable: true,
    },
  ),
  soundex: derived(
    [named("str", strictly(types.string))],
    (args) => kernel("soundex", args, types.string, soundex),
    {
      help: "The Soundex code, which is the same for English names that sound alike.",
      example: ["soundex('Kindling')", "K534"],
    },
  ),
};

import type { CharSet } from "./char-set.ts";
import { complement, intersection, single, union, withOtherCases } from "./char-set.ts";
import { propertyClass, shorthandClass } from "./named-classes.ts";
import type { Scanner } from "./scanner.ts";

/** Reads whatever matches one character, other than a dot. */
export function parseCharacterSet(scanner: Scanner): CharSet {
  return parseClass(scanner) ?? underFlags(single(scanner.character()), scanner);
}

function parseClass(scanner: Scanner): CharSet | undefined {
  if (scanner.take(/^\[/)) return parseBrackets(scanner);
  const flags = { ignoresCase: scanner.flags.has("i"), isUnicode: scanner.flags.has("U") };
  const shorthand = scanner.take(/^\\([dswhv])/i);
  if (shorthand) return shorthandClass(shorthand[1]!, flags);
  const property = scanner.take(/^\\(p)(?:\{([^}]*)\}|([^{]))/i);
  if (!property) return undefined;
  const [written, letter, long, short = ""] = property;
  const set = propertyClass(long ?? short, flags) ?? scanner.fail(`there is no class ${written}`);
  return letter === "P" ? complement(set) : set;
}

/** `&&` binds more loosely than a list of members, and `^` most loosely. A `]` that comes first is a member. */
function parseBrackets(scanner: Scanner): CharSet {
  const isNegated = scanner.takeAdjacent(/^\^/);
  const operands: CharSet[][] = [[]];
  do {
    if (scanner.sees(/^$/)) scanner.fail("a [ is never closed");
    if (scanner.take(/^&&/)) operands.push([]);
    else operands.at(-1)!.push(parseClass(scanner) ?? parseRange(scanner));
  } while (!scanner.take(/^\]/));
  const sets = operands.filter((members) => members.length > 0).map((members) => union(...members));
  if (sets.length === 0) scanner.fail("a class has no members");
  const set = sets.reduce(intersection);
  return isNegated ? complement(set) : set;
}

function parseRange(scanner: Scanner): CharSet {
  const first = scanner.character();
  const last = scanner.take(/^-(?![[\]])/) ? scanner.character() : first;
  if (last < first) scanner.fail("a range runs backwards");
  return underFlags([[first, last]], scanner);
}

function underFlags(set: CharSet, { flags }: Scanner): CharSet {
  return flags.has("i") ? withOtherCases(set, flags.has("u") ? "unicode" : "ascii") : set;
}

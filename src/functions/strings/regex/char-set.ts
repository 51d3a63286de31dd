export type Range = readonly [first: number, last: number];

/** Code points, as sorted ranges that do not touch. Both engines get classes in this form, so they cannot differ. */
export type CharSet = readonly Range[];

export const MAX_CODE_POINT = 0x10ffff;
export const EVERYTHING: CharSet = [[0, MAX_CODE_POINT]];

export function single(code: number): CharSet {
  return [[code, code]];
}

/** A set from text such as `a-z_`, in which a hyphen only ever makes a range. */
export function charsOf(listing: string): CharSet {
  const ranges = Array.from(listing.matchAll(/(.)(?:-(.))?/gsu), ([, first = "", last = first]): Range => [
    first.codePointAt(0)!,
    last.codePointAt(0)!,
  ]);
  return union(ranges);
}

export function union(...sets: readonly CharSet[]): CharSet {
  const merged: [number, number][] = [];
  for (const [first, last] of sets.flat().sort(([left], [right]) => left - right)) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

export function complement(set: CharSet): CharSet {
  const gaps: Range[] = [];
  let next = 0;
  for (const [first, last] of set) {
    if (first > next) gaps.push([next, first - 1]);
    next = last + 1;
  }
  return next > MAX_CODE_POINT ? gaps : [...gaps, [next, MAX_CODE_POINT]];
}

export function intersection(left: CharSet, right: CharSet): CharSet {
  return complement(union(complement(left), complement(right)));
}

export function has(set: CharSet, code: number): boolean {
  return set.some(([first, last]) => first <= code && code <= last);
}

export function onlyMember([range, ...others]: CharSet): number | undefined {
  return range && others.length === 0 && range[0] === range[1] ? range[0] : undefined;
}

/** Nothing is assigned in the planes from 4 to 13, and those past 14 are private, so one point stands for each stretch. */
const UNIFORM_STRETCHES: CharSet = [
  [0x40000, 0xdffff],
  [0xf0000, MAX_CODE_POINT],
];
const unicodeSets = new Map<string, CharSet>();

/** The members of a JavaScript class, given without its brackets: `\p{L}_`. It throws if there is no such property. */
export function unicodeSet(members: string): CharSet {
  let set = unicodeSets.get(members);
  if (!set) unicodeSets.set(members, (set = scan(new RegExp(`[${members}]`, "u"))));
  return set;
}

function scan(test: RegExp): CharSet {
  const isMember = (code: number): boolean => test.test(String.fromCodePoint(code));
  const found: [number, number][] = [];
  for (const [first, last] of complement(UNIFORM_STRETCHES)) {
    for (let code = first; code <= last; code++) {
      if (!isMember(code)) continue;
      const previous = found.at(-1);
      if (previous?.[1] === code - 1) previous[1] = code;
      else found.push([code, code]);
    }
  }
  return union(
    found,
    UNIFORM_STRETCHES.filter(([first]) => isMember(first)),
  );
}

function mapSimply(code: number, convert: (char: string) => string): number {
  const [mapped = "", ...more] = convert(String.fromCodePoint(code));
  // The dotted capital I is the one letter whose full mapping is longer than its simple one and starts with it.
  return more.length === 0 || code === 0x130 ? mapped.codePointAt(0)! : code;
}

const upper = (code: number): number => mapSimply(code, (char) => char.toUpperCase());
const folded = (code: number): number => mapSimply(upper(code), (char) => char.toLowerCase());

/** Adds the letters that match a member when case is ignored: ASCII's, or all of Unicode's. */
export function withOtherCases(set: CharSet, letters: "ascii" | "unicode"): CharSet {
  const cased = letters === "ascii" ? charsOf("A-Za-z") : unicodeSet("\\p{Changes_When_Casemapped}");
  const only = onlyMember(set);
  const sought = only !== undefined && has(cased, only) ? single(folded(only)) : set;
  const added: Range[] = [];
  for (const [first, last] of cased) {
    for (let code = first; code <= last; code++) {
      if (has(sought, upper(code)) || has(sought, folded(code))) added.push([code, code]);
    }
  }
  return union(set, added);
}

/** A set in the syntax that RE2 and JavaScript share, but for how a code point is escaped. */
export function classSource(set: CharSet, escapeLetter: "x" | "u"): string {
  const char = (code: number): string => {
    const written = String.fromCodePoint(code);
    return /\w/.test(written) ? written : `\\${escapeLetter}{${code.toString(16)}}`;
  };
  const list = (ranges: CharSet): string =>
    ranges.map(([first, last]) => (first === last ? char(first) : `${char(first)}-${char(last)}`)).join("");
  const only = onlyMember(set);
  if (only !== undefined) return char(only);
  const others = complement(set);
  const isNegated = set.length === 0 || (others.length > 0 && others.length < set.length);
  return isNegated ? `[^${list(others)}]` : `[${list(set)}]`;
}

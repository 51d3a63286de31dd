import { notImplemented } from "../../../plan/errors.ts";
import type { CharSet } from "./char-set.ts";
import { charsOf, complement, EVERYTHING, unicodeSet } from "./char-set.ts";

export interface ClassFlags {
  readonly ignoresCase: boolean;
  /** Java's flag U, under which `\w` and the POSIX classes reach beyond ASCII. */
  readonly isUnicode: boolean;
}

export const LINE_TERMINATORS = "\n\r\u0085\u2028\u2029";
export const UNICODE_WORD = "\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}";
const ANY_CASE = "\\p{Lowercase}\\p{Uppercase}\\p{Lt}";
const GRAPHIC = "\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}\\p{Cf}\\p{Co}";

/** Each class as Java has it in ASCII, and in Unicode. */
const POSIX = new Map<string, readonly [ascii: string, unicode: string]>([
  ["Lower", ["a-z", "\\p{Lowercase}"]],
  ["Upper", ["A-Z", "\\p{Uppercase}"]],
  ["Alpha", ["A-Za-z", "\\p{Alphabetic}"]],
  ["Digit", ["0-9", "\\p{Nd}"]],
  ["Alnum", ["0-9A-Za-z", "\\p{Alphabetic}\\p{Nd}"]],
  ["Punct", ["!-/:-@[-`{-~", "\\p{P}"]],
  ["Graph", ["!-~", GRAPHIC]],
  ["Print", [" -~", `${GRAPHIC}\\p{Zs}`]],
  ["Blank", [" \t", "\\p{Zs}\\t"]],
  ["Cntrl", ["\0-\x1f\x7f", "\\p{Cc}"]],
  ["XDigit", ["0-9A-Fa-f", "\\p{Nd}\\p{Hex_Digit}"]],
  ["Space", [" \t-\r", "\\p{White_Space}"]],
]);

/** What follows `Is`, in capitals and without underscores. */
const PROPERTIES = new Map([
  ["ALPHABETIC", "\\p{Alphabetic}"],
  ["ASSIGNED", "\\p{Assigned}"],
  ["CONTROL", "\\p{Cc}"],
  ["HEXDIGIT", "\\p{Nd}\\p{Hex_Digit}"],
  ["IDEOGRAPHIC", "\\p{Ideographic}"],
  ["JOINCONTROL", "\\p{Join_Control}"],
  ["LETTER", "\\p{L}"],
  ["LOWERCASE", "\\p{Lowercase}"],
  ["PUNCTUATION", "\\p{P}"],
  ["TITLECASE", "\\p{Lt}"],
  ["UPPERCASE", "\\p{Uppercase}"],
  ["WHITESPACE", "\\p{White_Space}"],
  ["WORD", UNICODE_WORD],
  ...Array.from(POSIX, ([name, [, unicode]]) => [name.toUpperCase(), unicode] as const),
]);

const OTHER_NAMES = new Map([
  ["ASCII", "\\0-\\x7f"],
  ["L1", "\\0-\\xff"],
  ["LD", "\\p{L}\\p{Nd}"],
  ["javaLowerCase", "\\p{Lowercase}"],
  ["javaUpperCase", "\\p{Uppercase}"],
  ["javaTitleCase", "\\p{Lt}"],
  ["javaAlphabetic", "\\p{Alphabetic}"],
  ["javaIdeographic", "\\p{Ideographic}"],
  ["javaDigit", "\\p{Nd}"],
  ["javaDefined", "\\p{Assigned}"],
  ["javaLetter", "\\p{L}"],
  ["javaLetterOrDigit", "\\p{L}\\p{Nd}"],
  ["javaSpaceChar", "\\p{Z}"],
  ["javaISOControl", "\\p{Cc}"],
  ["javaMirrored", "\\p{Bidi_Mirrored}"],
  ["javaWhitespace", "\\t-\\r\\x1c-\\x20\\u1680\\u2000-\\u2006\\u2008-\\u200a\\u2028\\u2029\\u205f\\u3000"],
]);

/** JavaScript knows no blocks. These are the ones in common use, in capitals and without separators. */
const BLOCKS = new Map([
  ["BASICLATIN", "\0-\x7f"],
  ["LATIN1SUPPLEMENT", "\x80-\xff"],
  ["LATINEXTENDEDA", "\u0100-\u017f"],
  ["LATINEXTENDEDB", "\u0180-\u024f"],
  ["COMBININGDIACRITICALMARKS", "\u0300-\u036f"],
  ["GREEK", "\u0370-\u03ff"],
  ["CYRILLIC", "\u0400-\u04ff"],
  ["HEBREW", "\u0590-\u05ff"],
  ["ARABIC", "\u0600-\u06ff"],
  ["DEVANAGARI", "\u0900-\u097f"],
  ["THAI", "\u0e00-\u0e7f"],
  ["GENERALPUNCTUATION", "\u2000-\u206f"],
  ["CJKSYMBOLSANDPUNCTUATION", "\u3000-\u303f"],
  ["HIRAGANA", "\u3040-\u309f"],
  ["KATAKANA", "\u30a0-\u30ff"],
  ["CJKUNIFIEDIDEOGRAPHS", "\u4e00-\u9fff"],
  ["HANGULSYLLABLES", "\uac00-\ud7af"],
  ["EMOTICONS", "\u{1f600}-\u{1f64f}"],
]);

/** The class of `\d`, `\S` and their kind, or `undefined` for any other letter. */
export function shorthandClass(letter: string, { isUnicode }: ClassFlags): CharSet | undefined {
  const set = lowerShorthand(letter.toLowerCase(), isUnicode);
  return set && letter < "a" ? complement(set) : set;
}

function lowerShorthand(letter: string, isUnicode: boolean): CharSet | undefined {
  switch (letter) {
    case "d":
      return isUnicode ? unicodeSet("\\p{Nd}") : charsOf("0-9");
    case "s":
      return isUnicode ? unicodeSet("\\p{White_Space}") : charsOf(" \t-\r");
    case "w":
      return isUnicode ? unicodeSet(UNICODE_WORD) : charsOf("0-9A-Z_a-z");
    case "h":
      return charsOf(" \t\xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000");
    case "v":
      return charsOf(`\v\f${LINE_TERMINATORS}`);
    default:
      return undefined;
  }
}

/** The class of `\p{name}`, or `undefined` if Java has none. */
export function propertyClass(name: string, flags: ClassFlags): CharSet | undefined {
  const [, key, value = ""] = /^(In|Is|\w+=)?(.*)$/s.exec(name)!;
  switch (key?.endsWith("=") ? key.toLowerCase() : key) {
    case "In":
    case "blk=":
    case "block=":
      return block(value);
    case "sc=":
    case "script=":
      return script(value);
    case "Is":
      return (
        fromMembers(PROPERTIES.get(value.toUpperCase().replaceAll("_", "")), flags) ??
        category(value, flags) ??
        script(value)
      );
    case "gc=":
    case "general_category=":
    case undefined:
      return category(value, flags);
    default:
      return undefined;
  }
}

function category(name: string, flags: ClassFlags): CharSet | undefined {
  const posix = POSIX.get(name);
  if (posix && flags.isUnicode) return fromMembers(posix[1], flags);
  if (posix) return charsOf(flags.ignoresCase && /^(Lower|Upper)$/.test(name) ? "A-Za-z" : posix[0]);
  if (name === "all") return EVERYTHING;
  if (name.startsWith("java") && !OTHER_NAMES.has(name)) throw notImplemented(`The class \\p{${name}}`);
  if (flags.ignoresCase && /^L[ult]$/.test(name)) return unicodeSet("\\p{LC}");
  return (
    fromMembers(OTHER_NAMES.get(name), flags) ??
    (/^([A-Z][a-z]?|LC)$/.test(name) ? known(`gc=${name}`) : undefined)
  );
}

function fromMembers(members: string | undefined, { ignoresCase }: ClassFlags): CharSet | undefined {
  if (members === undefined) return undefined;
  return unicodeSet(ignoresCase && ANY_CASE.includes(members) ? ANY_CASE : members);
}

function script(name: string): CharSet | undefined {
  const titled = name.toLowerCase().replace(/(?<=^|_)[a-z]/g, (letter) => letter.toUpperCase());
  return /^\w+$/.test(name) ? known(`sc=${titled}`) : undefined;
}

function block(name: string): CharSet {
  const listing = BLOCKS.get(name.toUpperCase().replace(/[ _-]/g, ""));
  if (!listing)
    throw notImplemented(`The Unicode block ${name}`, "Write its range, or name a script: \\p{IsLatin}.");
  return charsOf(listing);
}

function known(property: string): CharSet | undefined {
  try {
    return unicodeSet(`\\p{${property}}`);
  } catch {
    return undefined;
  }
}

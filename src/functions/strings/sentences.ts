import { types } from "../../plan/data-type.ts";
import { notImplemented } from "../../plan/errors.ts";
import { derived } from "../core/definition.ts";
import { literal } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { named, string, withDefault } from "../core/parameters.ts";
import { str } from "./operands.ts";

// Spark uses Java's BreakIterator, whose rules are older than those of Intl.Segmenter and differ from them.
const SPACE = "[\\t\\r\\f\\n\\u2028\\p{Zs}]";
const PERIOD = ".\\uff0e";
const TERMINATOR = "!?\\u3002\\uff01\\uff1f";
const CLOSING = "\\p{Pe}\\p{Pf}\"'";
const DANDA = "[\\u0964\\u0965]";
const SYMBOL = `(?:["']|(?!${SPACE})[^\\p{L}\\p{N}\\p{M}${CLOSING}${TERMINATOR}${PERIOD},\\u2029])`;
const AFTER_PERIOD = `[${PERIOD}][${PERIOD}${CLOSING}]*`;

const SYMBOLS = `(?:${SPACE}+|(?!["']))${SYMBOL}+`;
const FULL_STOP = `[${PERIOD}][${CLOSING}]*`;
/** Periods and symbols that end the text while Java still looks for a letter. It goes back, and breaks around each period. */
const UNDECIDED = `(?:${FULL_STOP}(?:${SYMBOLS}|${SPACE}*))*${FULL_STOP}${SYMBOLS}$`;
const SENTENCE_ENDS = [
  `(?=${UNDECIDED})`,
  `[${TERMINATOR}][${TERMINATOR}${PERIOD}${CLOSING}]*${SPACE}*\\u2029?`,
  `${AFTER_PERIOD}${SPACE}+(?=(?!\\p{Ll})\\p{L})`,
  `${AFTER_PERIOD}${SPACE}{2,}(?=\\p{L})`,
  `${AFTER_PERIOD}${SPACE}*(?=${SYMBOL}+\\p{L})`,
  `${DANDA}${SPACE}*`,
  "\\u2029",
  "$",
];

const KANJI = "\\u3005\\u4e00-\\u9fa5\\uf900-\\ufa2d";
const KATAKANA = "\\u30a1-\\u30fa\\u30fd\\u30fe";
const HIRAGANA = "\\u3041-\\u3094\\u309d\\u309e";
const KANA_MARKS = "\\u3099-\\u309c\\u30fb\\u30fc";
const MARKS = "[\\p{Mn}\\p{Me}\\p{Cf}]*";
const LETTERS = `(?:(?![${KANJI}${KATAKANA}${HIRAGANA}${KANA_MARKS}])[\\p{L}\\p{Mc}]${MARKS})+`;
const DIGITS = `(?:\\p{N}${MARKS})+`;
const WORD = `${LETTERS}(?:[\\p{Pd}\\p{Pc}\\u2027"'.]${LETTERS})*${DANDA}?`;
const NUMBER = `${DIGITS}(?:["',\\u066b.]${DIGITS})*`;
const MIXED = `(?:${NUMBER}${WORD})*(?:${NUMBER}[%&\\xa2\\u066a\\u2030\\u2031]?)?`;

const TOKENS = [
  `(?:${WORD}|(?!\\xa2)[\\p{Sc}#.]|(?=\\p{N}))${MIXED}`,
  `[${KANA_MARKS}]*[${HIRAGANA}][${HIRAGANA}${KANA_MARKS}]*`,
  `[${KATAKANA}${KANA_MARKS}]+`,
  `[${KANJI}]+`,
];

let rules: { readonly sentence: RegExp; readonly token: RegExp } | undefined;

function sentences(value: string | null, language: string | null): string[][] | null {
  if (value === null) return null;
  if (language?.toLowerCase() === "th") throw notImplemented("Finding the words of Thai text");
  rules ??= {
    sentence: new RegExp(`(?=${UNDECIDED}).|(?!$).*?(?:${SENTENCE_ENDS.join("|")})`, "gsu"),
    // eslint-disable-next-line no-misleading-character-class -- Java takes the kana marks one by one.
    token: new RegExp(TOKENS.join("|"), "gu"),
  };
  const { sentence, token } = rules;
  // Spark looks at a word's first UTF-16 unit.
  const isWord = (found: string): boolean => /[\p{L}\p{Nd}]/u.test(found[0]!);
  return (value.match(sentence) ?? []).map((each) => (each.match(token) ?? []).filter(isWord));
}

const localePart = withDefault(string, literal.string(""));

export const sentenceFunctions = {
  sentences: derived(
    [str, named("lang", localePart), named("country", localePart)],
    ([value, language]) =>
      kernel(
        "sentences",
        [value, language],
        types.array(types.array(types.string, false), false),
        sentences,
        { takesNulls: true },
      ),
    {
      help: "The words of each sentence.",
      example: ["sentences('It burns. Stand back!')", "[[It, burns], [Stand, back]]"],
      nullable: true,
    },
  ),
};

import { isAscii as areAsciiBytes } from "node:buffer";
import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { BytesVector } from "../../plan/vector.ts";
import { derived } from "../core/definition.ts";
import { native } from "../core/expressions.ts";
import { batchKernel, kernel } from "../core/kernel.ts";
import { keyword, sql, text } from "../core/sql.ts";
import { isAscii, str } from "./operands.ts";

/**
 * DuckDB maps one character to one, and Spark also turns ß into SS and a final Σ into ς. They agree on these
 * ranges, which hold most Latin, Greek, Cyrillic, Arabic, Indic and East Asian text.
 */
export const SIMPLY_CASED =
  "\0-\u00de\u00e0-\u012f\u0131-\u0148\u014a-\u017f\u0391-\u03a1\u03a4-\u03af\u03b1-\u03ce\u0400-\u052f" +
  "\u0590-\u0fff\u1ea0-\u1eff\u2000-\u20cf\u2600-\u27bf\u3000-\u9fff\uac00-\ud7a3\u{1f300}-\u{1faff}";

const CONVERSIONS = {
  upper: (value: string) => value.toUpperCase(),
  lower: (value: string) => value.toLowerCase(),
};

export function changeCase(direction: keyof typeof CONVERSIONS, value: TypedExpression): TypedExpression {
  const convert = CONVERSIONS[direction];
  if (value.kind === "constant" && typeof value.value === "string")
    return { ...value, value: convert(value.value) };
  const special = text(`[^${SIMPLY_CASED.replace("\0", "\\x00")}]`);
  const simple = sql`${keyword(direction)}(${value})`;
  const full = kernel(direction, [value], types.string, convert);
  return native(
    types.string,
    sql`CASE WHEN ${isAscii(value)} THEN ${simple} WHEN regexp_matches(${value}, ${special}) THEN ${full} ELSE ${simple} END`,
  );
}

const TITLE_CASE_LETTERS = "ǅǈǋǲᾈᾉᾊᾋᾌᾍᾎᾏᾘᾙᾚᾛᾜᾝᾞᾟᾨᾩᾪᾫᾬᾭᾮᾯᾼῌῼ";
const TITLE_CASE = new Map([...TITLE_CASE_LETTERS].map((letter) => [letter.toLowerCase(), letter]));

function titleCase(letter: string): string {
  const special = TITLE_CASE.get(letter.toLowerCase());
  if (special) return special;
  // Georgian has capitals, but starts no word with one.
  if (/[\u10d0-\u10ff]/.test(letter)) return letter;
  return letter.toUpperCase().replace(/(?<=\p{Lu}).+/u, (rest) => rest.toLowerCase());
}

function capitalize(word: string): string {
  const [first] = word;
  if (!first) return word;
  // The whole word is lowered, because a sigma's form depends on what stands before it.
  return titleCase(first) + word.toLowerCase().slice(first.toLowerCase().length);
}

const SPACE = 0x20;
const ASCII = String.fromCharCode(...Array(128).keys());
const CASES = { lower: Buffer.from(ASCII.toLowerCase()), upper: Buffer.from(ASCII.toUpperCase()) };

function capitalizeAscii(words: BytesVector): BytesVector {
  const { offsets, data: given } = words;
  const { lower, upper } = CASES;
  const data = new Uint8Array(given.length);
  for (let at = 1; at < given.length; at++) data[at] = (given[at - 1] === SPACE ? upper : lower)[given[at]!]!;
  for (const start of offsets) {
    if (start < given.length) data[start] = upper[given[start]!]!;
  }
  return { ...words, data };
}

/** DuckDB would have to split each string into a list, which takes several times as long. */
function initcap(value: TypedExpression): TypedExpression {
  const exact = kernel("initcap", [value], types.string, (item: string) =>
    item.split(" ").map(capitalize).join(" "),
  );
  return batchKernel("initcap", [value], types.string, (batch) => {
    const words = batch.columns[0] as BytesVector;
    return areAsciiBytes(words.data) ? capitalizeAscii(words) : exact.run(batch);
  });
}

const upper = derived([str], ([value]) => changeCase("upper", value), {
  help: "The string in capitals.",
  example: ["upper('Fuß')", "FUSS"],
});

const lower = derived([str], ([value]) => changeCase("lower", value), {
  help: "The string in small letters.",
  example: ["lower('KITE')", "kite"],
});

export const caseFunctions = {
  upper,
  ucase: upper,
  lower,
  lcase: lower,
  initcap: derived([str], ([value]) => initcap(value), {
    help: "Starts each word with a capital and lowers the rest. Only a space ends a word.",
    example: ["initcap('red KITE')", "Red Kite"],
  }),
};

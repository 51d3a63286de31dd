const SHORT_ESCAPES: Readonly<Record<string, string>> = {
  '"': '\\"',
  "\\": "\\\\",
  "\b": "\\b",
  "\f": "\\f",
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
};
const MUST_ESCAPE = /[^ -\uffff]|["\\]/g;
const MUST_ESCAPE_FOR_ASCII = /[^ -\x7f]|["\\]/g;

export const LONE_SURROGATE = /\p{Cs}/u;

/** A JSON string as Spark writes it. */
export function quoteJson(text: string, escapesNonAscii = false): string {
  const escape = (character: string): string =>
    SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
  return `"${text.replace(escapesNonAscii ? MUST_ESCAPE_FOR_ASCII : MUST_ESCAPE, escape)}"`;
}

/** Where Spark copies JSON from one text to another, it also escapes the characters beyond 16 bits. */
export function quoteCopiedJson(text: string): string {
  return quoteJson(text).replace(/[\ud800-\udfff]/g, (half) => quoteJson(half, true).slice(1, -1));
}

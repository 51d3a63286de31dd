import { KindlingError } from "../plan/errors.ts";

export interface Token {
  readonly kind: "word" | "quotedName" | "string" | "number" | "symbol" | "end";
  /** As written, with any quotes. */
  readonly text: string;
  /** What the grammar matches: a word in upper case, or a symbol. Empty for the other kinds. */
  readonly key: string;
  readonly start: number;
  readonly end: number;
}

const SPACE = /\s+|--(?:\\\n|[^\r\n])*/y;
const NUMBER = /(?:\d+[LSY]|(?:\d+\.\d*|\.\d+|\d+)(?:E[+-]?\d+)?(?:BD|[DF])?)(?![\p{L}\d_])/iuy;
const WORD = /[\p{L}\d_]+/uy;
// `>>` is left as two tokens, since it also closes `ARRAY<ARRAY<INT>>`.
const SYMBOL = /<=>|\/\*\+|<>|!=|==|<=|>=|!>|!<|<<|\|\||\|>|::|->|=>|./suy;

/** A character that SQL has no use for becomes a symbol, since the value of a SET may hold anything. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let isInHint = false;
  for (let start = skipBlanks(text, 0); start < text.length;) {
    const [kind, end]: Scanned =
      isInHint && text.startsWith("*/", start) ? ["symbol", start + 2] : scan(text, start);
    const written = text.slice(start, end);
    const key: string = kind === "word" || kind === "symbol" ? written.toUpperCase() : "";
    if (key === "/*+" || key === "*/") isInHint = key === "/*+";
    tokens.push({ kind, text: written, key, start, end });
    start = skipBlanks(text, end);
  }
  tokens.push({ kind: "end", text: "", key: "", start: text.length, end: text.length });
  return tokens;
}

type Scanned = readonly [kind: Token["kind"], end: number];

function scan(text: string, start: number): Scanned {
  const first = text[start]!;
  const isRaw = (first === "r" || first === "R") && isStringQuote(text[start + 1]);
  if (isRaw) {
    const close = text.indexOf(text[start + 1]!, start + 2);
    if (close >= 0) return ["string", close + 1];
  }
  if (isStringQuote(first) || first === "`") {
    const end = quotedEnd(text, start);
    if (end !== undefined) return [first === "`" ? "quotedName" : "string", end];
  }
  const numberEnd = matchEnd(NUMBER, text, start);
  if (numberEnd !== undefined) return ["number", numberEnd];
  const wordEnd = matchEnd(WORD, text, start);
  return wordEnd === undefined ? ["symbol", matchEnd(SYMBOL, text, start)!] : ["word", wordEnd];
}

function isStringQuote(character: string | undefined): boolean {
  return character === "'" || character === '"';
}

function matchEnd(pattern: RegExp, text: string, start: number): number | undefined {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

function quotedEnd(text: string, start: number): number | undefined {
  const quote = text[start];
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === "\\" && quote !== "`") at++;
    else if (text[at] === quote && text[++at] !== quote) return at;
  }
  return undefined;
}

function skipBlanks(text: string, start: number): number {
  for (let at = start; ;) {
    const isComment = text.startsWith("/*", at) && text[at + 2] !== "+";
    const end = isComment ? commentEnd(text, at) : matchEnd(SPACE, text, at);
    if (end === undefined) return at;
    at = end;
  }
}

/** Bracketed comments nest. */
function commentEnd(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    if (text.startsWith("/*", at) && text[at + 2] !== "+") {
      depth++;
      at++;
    } else if (text.startsWith("*/", at)) {
      at++;
      if (--depth === 0) return at + 1;
    }
  }
  throw new KindlingError("UNCLOSED_BRACKETED_COMMENT", "This comment is never closed. End it with */.", {
    position: { text, offset: start },
  });
}

const ESCAPES: Readonly<Record<string, string>> = {
  0: "\0",
  b: "\b",
  n: "\n",
  r: "\r",
  t: "\t",
  Z: "\x1a",
  // These two keep their backslash, for LIKE.
  "%": "\\%",
  _: "\\_",
};

const ESCAPE = /\\(?:u([\da-fA-F]{4})|U(00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|([01][0-7]{2})|(.))|''|""/gs;

/** The value of a string token. */
export function stringValue({ text }: Token): string {
  const quote = text[0]!;
  if (!isStringQuote(quote)) return text.slice(2, -1);
  return text
    .slice(1, -1)
    .replace(ESCAPE, (whole, unit?: string, point?: string, octal?: string, other?: string) => {
      if (other !== undefined) return ESCAPES[other] ?? other;
      if (octal !== undefined) return String.fromCharCode(parseInt(octal, 8));
      const hex = unit ?? point;
      if (hex !== undefined) return String.fromCodePoint(parseInt(hex, 16));
      return whole.startsWith(quote) ? quote : whole;
    });
}

/** A string literal with this value. A `${` is broken up, so that no setting is substituted into it. */
export function sqlString(value: string): string {
  return `'${value.replace(/['\\]/g, "\\$&").replaceAll("${", "$\\{")}'`;
}

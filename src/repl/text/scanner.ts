// Splits TypeScript into tokens, however unfinished or wrong it is.

export type TokenKind = "word" | "number" | "string" | "template" | "regex" | "comment" | "punctuation";

export interface Token {
  readonly kind: TokenKind;
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** A string, template or comment that lacks its end. */
  readonly isUnclosed: boolean;
  /** For a closing bracket, the index of the token that it closes. */
  readonly opener?: number;
}

export interface Scan {
  readonly tokens: readonly Token[];
  /** The indexes of the brackets, and of the templates at a `${`, that are still open. Innermost last. */
  readonly open: readonly number[];
  /** Whether a bracket closes none of its kind, or a line ends inside a string. No later text can mend that. */
  readonly isBroken: boolean;
}

const OPENERS: Readonly<Record<string, string>> = { ")": "(", "]": "[", "}": "{" };
const SPACE = /\s*/y;
/** A pattern's group, where it has one, holds the token's end. */
const PATTERNS: readonly (readonly [TokenKind, RegExp])[] = [
  ["word", /[\p{ID_Start}$_#][\p{ID_Continue}$]*/uy],
  ["comment", /\/\/.*|\/\*[^]*?(\*\/|$)/y],
  ["string", /"(?:[^"\\\n]+|\\[^]?)*("?)/y],
  ["string", /'(?:[^'\\\n]+|\\[^]?)*('?)/y],
  ["number", /(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:e[+-]?\d+)?\w*/iy],
  ["punctuation", /=>|\.\.\.|\?\.(?!\d)|\+\+|--|[=!]==?|[^]/uy],
];
const TEMPLATE = /[`}](?:[^`\\$]+|\\[^]?|\$(?!\{))*(`|\$\{|$)/y;
const REGEX = /\/(?![/*])(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\/\w*/y;
const WORDS_BEFORE_OPERAND = new Set(
  "await case delete do else in instanceof new of return throw typeof void yield".split(" "),
);

export function scan(text: string): Scan {
  return new Scanner().scan(text);
}

/** Where a text is the last one with more lines, it reads only those. A result holds until the next call. */
export class Scanner {
  #text = "";
  #tokens: Token[] = [];
  #open: number[] = [];
  #isBroken = false;

  scan(text: string): Scan {
    if (text[this.#text.length] === "\n" && text.startsWith(this.#text)) this.#reopenLastToken();
    else [this.#tokens, this.#open, this.#isBroken] = [[], [], false];
    this.#text = text;
    const [tokens, open] = [this.#tokens, this.#open];
    let previous = tokens.findLast(({ kind }) => kind !== "comment");
    const nextStart = (): number => skipSpace(text, tokens.at(-1)?.end ?? 0);
    for (let at = nextStart(); at < text.length; at = nextStart()) {
      const resumesTemplate = text[at] === "}" && tokens[open.at(-1) ?? -1]?.kind === "template";
      const read = readToken(text, at, resumesTemplate, previous);
      const closes = resumesTemplate || (read.kind === "punctuation" && ")]}".includes(read.text));
      const token = closes ? { ...read, opener: open.pop() } : read;
      if (opensBracket(token)) open.push(tokens.length);
      tokens.push(token);
      this.#isBroken ||= isBeyondMending(token, tokens);
      if (token.kind !== "comment") previous = token;
    }
    return { tokens, open, isBroken: this.#isBroken };
  }

  /** Only an unclosed token can go on in the next line. */
  #reopenLastToken(): void {
    if (!this.#tokens.at(-1)?.isUnclosed) return;
    const { opener } = this.#tokens.pop()!;
    if (opener !== undefined) this.#open.push(opener);
  }
}

/** Whether an operator could follow the token, as it can a name, a literal or a closing bracket. */
export function endsOperand(token: Token | undefined): boolean {
  if (!token || opensBracket(token)) return false;
  if (token.kind === "punctuation") return /^(?:[)\]}]|\+\+|--)$/.test(token.text);
  return !WORDS_BEFORE_OPERAND.has(token.text);
}

function isBeyondMending(token: Token, tokens: readonly Token[]): boolean {
  if (token.kind === "string") return token.isUnclosed && !token.text.endsWith("\\");
  const wanted = token.kind === "punctuation" ? OPENERS[token.text] : undefined;
  return wanted !== undefined && tokens[token.opener ?? -1]?.text !== wanted;
}

function opensBracket({ kind, text, isUnclosed }: Token): boolean {
  if (kind === "template") return !isUnclosed && text.endsWith("${");
  return kind === "punctuation" && "([{".includes(text);
}

function skipSpace(text: string, at: number): number {
  return at + matchAt(SPACE, text, at)![0].length;
}

function readToken(
  text: string,
  start: number,
  resumesTemplate: boolean,
  previous: Token | undefined,
): Token {
  const token = (kind: TokenKind, [matched, ending]: RegExpExecArray): Token => ({
    kind,
    text: matched,
    start,
    end: start + matched.length,
    isUnclosed: ending === "",
  });
  if (text[start] === "`" || resumesTemplate) return token("template", matchAt(TEMPLATE, text, start)!);
  const regex = text[start] === "/" && !endsOperand(previous) && matchAt(REGEX, text, start);
  if (regex) return token("regex", regex);
  for (const [kind, pattern] of PATTERNS) {
    const match = matchAt(pattern, text, start);
    if (match) return token(kind, match);
  }
  throw new Error("The last pattern matches any character.");
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** Parsed JSON that keeps what `JSON.parse` loses: the digits of numbers, and the order and repeats of keys. */
export type JsonNode = null | boolean | string | JsonNumber | JsonArray | JsonObject;

export interface JsonNumber {
  readonly kind: "number";
  readonly text: string;
  /** Written with neither a point nor an exponent. */
  readonly isWhole: boolean;
}

export interface JsonArray {
  readonly kind: "array";
  readonly items: readonly JsonNode[];
  readonly text: string;
}

export interface JsonObject {
  readonly kind: "object";
  readonly keys: readonly string[];
  readonly values: readonly JsonNode[];
  readonly text: string;
}

/** What is allowed beyond standard JSON, under the names of Spark's options. */
export interface JsonSyntax {
  readonly allowComments?: boolean;
  readonly allowUnquotedFieldNames?: boolean;
  readonly allowSingleQuotes?: boolean;
  readonly allowNumericLeadingZeros?: boolean;
  readonly allowNonNumericNumbers?: boolean;
  readonly allowBackslashEscapingAnyCharacter?: boolean;
  readonly allowUnquotedControlChars?: boolean;
}

export class JsonSyntaxError extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

const MAX_DEPTH = 1000;
const NUMBER = /-?(\d+)(\.\d+)?([eE][+-]?\d+)?/y;
const NON_NUMERIC = /NaN|[+-]?Infinity|[+-]INF/y;
const WORD_CHARACTER = /[\p{L}\p{N}_$]/uy;
const BARE_NAME = /[\p{L}\p{N}_$@#*+-]+/uy;
const COMMENT = /\/\/[^\r\n]*|\/\*[^]*?\*\//y;
const ESCAPES: Readonly<Record<string, string>> = {
  '"': '"',
  "\\": "\\",
  "/": "/",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
};
const Code = { tab: 9, lineFeed: 10, carriageReturn: 13, space: 32, slash: 47, backslash: 92 };

/** The first value in the text, or `undefined` if there is none. As in Spark, what follows it is not looked at. */
export function parseJson(text: string, syntax: JsonSyntax): JsonNode | undefined {
  return new JsonParser(text, syntax).next();
}

/** Reads values one after another. It throws `JsonSyntaxError`. */
export class JsonParser {
  /** Where the next value will be looked for. */
  offset = 0;
  readonly #text: string;
  readonly #syntax: JsonSyntax;

  constructor(text: string, syntax: JsonSyntax) {
    this.#text = text;
    this.#syntax = syntax;
  }

  next(): JsonNode | undefined {
    return this.peek() === undefined ? undefined : this.#value(0);
  }

  /** Skips blanks and comments, and gives the character after them. */
  peek(): string | undefined {
    for (;;) {
      const code = this.#text.charCodeAt(this.offset);
      if (code === Code.space || code === Code.lineFeed || code === Code.carriageReturn || code === Code.tab)
        this.offset++;
      else if (code !== Code.slash || !this.#syntax.allowComments || !this.#match(COMMENT))
        return this.#text[this.offset];
    }
  }

  #value(depth: number): JsonNode {
    if (depth > MAX_DEPTH) throw new JsonSyntaxError("it is nested too deeply", this.offset);
    switch (this.peek()) {
      case "{":
        return this.#object(depth);
      case "[":
        return this.#array(depth);
      case '"':
        return this.#string();
      case "'":
        if (!this.#syntax.allowSingleQuotes) throw this.#expected("a value");
        return this.#string();
      case "t":
        return this.#word("true", true);
      case "f":
        return this.#word("false", false);
      case "n":
        return this.#word("null", null);
      default:
        return this.#number(depth);
    }
  }

  #object(depth: number): JsonObject {
    const start = this.offset++;
    const keys: string[] = [];
    const values: JsonNode[] = [];
    if (!this.#take("}")) {
      do {
        keys.push(this.#key());
        if (!this.#take(":")) throw this.#expected("a colon");
        values.push(this.#value(depth + 1));
      } while (this.#take(","));
      if (!this.#take("}")) throw this.#expected("a comma or }");
    }
    return { kind: "object", keys, values, text: this.#text.slice(start, this.offset) };
  }

  #array(depth: number): JsonArray {
    const start = this.offset++;
    const items: JsonNode[] = [];
    if (!this.#take("]")) {
      do items.push(this.#value(depth + 1));
      while (this.#take(","));
      if (!this.#take("]")) throw this.#expected("a comma or ]");
    }
    return { kind: "array", items, text: this.#text.slice(start, this.offset) };
  }

  #key(): string {
    const first = this.peek();
    if (first === '"' || (first === "'" && this.#syntax.allowSingleQuotes)) return this.#string();
    const bare = this.#syntax.allowUnquotedFieldNames ? this.#match(BARE_NAME) : null;
    if (!bare) throw this.#expected("a name in quotes");
    return bare[0];
  }

  #string(): string {
    const text = this.#text;
    const quote = text.charCodeAt(this.offset);
    let value = "";
    let start = this.offset + 1;
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === quote) {
        this.offset = at + 1;
        return value + text.slice(start, at);
      }
      if (code === Code.backslash) {
        this.offset = at + 1;
        value += text.slice(start, at) + this.#escape();
        start = this.offset;
        at = start - 1;
      } else if (code < Code.space && !this.#syntax.allowUnquotedControlChars) {
        throw new JsonSyntaxError("a string holds a line break or another control character", at);
      }
    }
    throw new JsonSyntaxError("a string is never closed", text.length);
  }

  #escape(): string {
    const letter = this.#text[this.offset++] ?? "";
    if (letter === "u") {
      const digits = this.#match(/[\da-f]{4}/iy);
      if (!digits) throw this.#expected("four hexadecimal digits");
      return String.fromCharCode(parseInt(digits[0], 16));
    }
    const { allowBackslashEscapingAnyCharacter, allowSingleQuotes } = this.#syntax;
    const isItself = allowBackslashEscapingAnyCharacter || (letter === "'" && allowSingleQuotes);
    const character = ESCAPES[letter] ?? (isItself ? letter : undefined);
    if (character === undefined) throw new JsonSyntaxError(`\\${letter} is not an escape`, this.offset);
    return character;
  }

  #number(depth: number): JsonNumber {
    const match = this.#match(NUMBER);
    if (!match) {
      const special = this.#syntax.allowNonNumericNumbers ? this.#match(NON_NUMERIC) : null;
      if (!special) throw this.#expected("a value");
      return { kind: "number", text: special[0], isWhole: false };
    }
    const [text, whole = "", fraction, exponent] = match;
    if (whole.length > 1 && whole.startsWith("0") && !this.#syntax.allowNumericLeadingZeros) {
      throw new JsonSyntaxError("a number starts with a zero", this.offset);
    }
    if (depth === 0 && this.#text.charCodeAt(this.offset) > Code.space) throw this.#expected("a blank");
    return { kind: "number", text, isWhole: fraction === undefined && exponent === undefined };
  }

  #word(word: string, value: JsonNode): JsonNode {
    if (!this.#text.startsWith(word, this.offset)) throw this.#expected("a value");
    this.offset += word.length;
    if (this.#match(WORD_CHARACTER)) throw this.#expected("the end of a word");
    return value;
  }

  #take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.offset++;
    return true;
  }

  #match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.offset;
    const match = pattern.exec(this.#text);
    if (match) this.offset = pattern.lastIndex;
    return match;
  }

  #expected(what: string): JsonSyntaxError {
    const found = this.#text[this.offset];
    const problem = found === undefined ? "it ends" : `it has ${JSON.stringify(found)}`;
    return new JsonSyntaxError(`${problem} where JSON needs ${what}`, this.offset);
  }
}

/** A number's value, with Spark's spellings of the infinities. */
export function numberValue(text: string): number {
  return Number(text.endsWith("INF") ? text.replace("INF", "Infinity") : text);
}

import { KindlingError, notImplemented } from "../plan/errors.ts";
import type { Token } from "./lexer.ts";
import { tokenize } from "./lexer.ts";

/** Far more than people write, and far less than the stack holds. */
const MAX_DEPTH = 200;

/** A cursor over the tokens of a text. Words are given in upper case. */
export class Tokens {
  readonly #tokens: readonly Token[];
  /** From the index of each `(` to that of its `)`. */
  readonly #closers = new Map<number, number>();
  #index = 0;
  #depth = 0;

  constructor(readonly text: string) {
    this.#tokens = tokenize(text);
    const open: number[] = [];
    this.#tokens.forEach(({ key }, index) => {
      if (key === "(") open.push(index);
      else if (key === ")" && open.length > 0) this.#closers.set(open.pop()!, index);
      if (open.length > MAX_DEPTH) throw this.#tooDeep(this.#tokens[index]);
    });
  }

  peek(ahead = 0): Token {
    return this.#tokens[this.#index + ahead] ?? this.#tokens.at(-1)!;
  }

  key(ahead = 0): string {
    return this.peek(ahead).key;
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.#index++;
    return token;
  }

  /** Whether these words or symbols come next, in this order. */
  at(...keys: readonly string[]): boolean {
    return keys.every((key, ahead) => this.key(ahead) === key);
  }

  accept(...keys: readonly string[]): boolean {
    const isThere = this.at(...keys);
    if (isThere) this.#index += keys.length;
    return isThere;
  }

  /** Takes whichever of these comes next. */
  acceptOneOf<const Key extends string>(...keys: readonly Key[]): Key | undefined {
    return keys.find((key) => this.accept(key));
  }

  expect(...keys: readonly string[]): void {
    for (const key of keys) if (!this.accept(key)) throw this.unexpected(key);
  }

  expectOneOf<const Key extends string>(...keys: readonly Key[]): Key {
    const key = this.acceptOneOf(...keys);
    if (key === undefined) throw this.unexpected(keys.join(" or "));
    return key;
  }

  expectEnd(): void {
    if (this.peek().kind !== "end") throw this.unexpected();
  }

  /** How far ahead the token after the matching `)` is, given how far ahead a `(` is. */
  afterParentheses(ahead = 0): number {
    return (this.#closers.get(this.#index + ahead) ?? this.#tokens.length) + 1 - this.#index;
  }

  /** Whether no space parts this token from the one before. */
  isAttached(ahead = 0): boolean {
    return this.peek(ahead - 1).end === this.peek(ahead).start;
  }

  /** The text from a token up to the last one taken. */
  textFrom(first: Token): string {
    return this.text.slice(first.start, Math.max(first.start, this.peek(-1).end));
  }

  commaSeparated<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(",")) items.push(item());
    return items;
  }

  parenthesized<Inner>(inner: () => Inner): Inner {
    this.expect("(");
    const result = inner();
    this.expect(")");
    return result;
  }

  /** `(a, b, c)` */
  list<Item>(item: () => Item): Item[] {
    return this.parenthesized(() => this.commaSeparated(item));
  }

  /** Every rule that can contain itself passes through here. */
  nested<Inner>(inner: () => Inner): Inner {
    if (++this.#depth > MAX_DEPTH) throw this.#tooDeep();
    const result = inner();
    this.#depth--;
    return result;
  }

  #tooDeep(token?: Token): KindlingError {
    const message = `The SQL is nested more than ${MAX_DEPTH} levels deep. Split it with views or WITH.`;
    return this.error("FAILED_TO_PARSE_TOO_COMPLEX", message, token);
  }

  error(errorClass: string, message: string, token = this.peek()): KindlingError {
    return new KindlingError(errorClass, message, { position: { text: this.text, offset: token.start } });
  }

  unexpected(expected?: string): KindlingError {
    const { kind, text, key } = this.peek();
    if (["'", '"', "`"].includes(key)) {
      return this.error("PARSE_SYNTAX_ERROR", `Syntax error: this ${key} is never closed.`);
    }
    const place = kind === "end" ? "the end of the input" : `'${text.slice(0, 40)}'`;
    return this.error(
      "PARSE_SYNTAX_ERROR",
      `Syntax error at ${place}${expected ? `: expected ${expected}` : ""}.`,
    );
  }

  /** For valid Spark syntax that Kindling lacks. */
  unsupported(what: string, remedy?: string): KindlingError {
    const { errorClass, message } = notImplemented(what, remedy);
    return this.error(errorClass, message);
  }

  /** Gives a place to the errors of code that knows nothing of the text. */
  locating<Result>(token: Token, compute: () => Result): Result {
    try {
      return compute();
    } catch (error) {
      if (!(error instanceof KindlingError) || error.position) throw error;
      throw this.error(error.errorClass, error.message, token);
    }
  }
}

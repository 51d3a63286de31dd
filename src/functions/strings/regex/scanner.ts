import { KindlingError } from "../../../plan/errors.ts";

const CONTROL_ESCAPES: Readonly<Record<string, number>> = { a: 7, e: 27, f: 12, n: 10, r: 13, t: 9 };

/** Reads the text of a Java pattern, and holds the flags in force. */
export class Scanner {
  /** Java's letters for them. */
  flags = new Set<string>();
  readonly #source: string;
  #rest: string;

  constructor(source: string) {
    this.#source = source;
    this.#rest = source.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (escape, quoted?: string) =>
      quoted === undefined
        ? escape
        : Array.from(quoted, (char) => `\\x{${char.codePointAt(0)!.toString(16)}}`).join(""),
    );
  }

  /** Whether the text goes on as the expression, which must start with `^`, says. */
  sees(expression: RegExp): boolean {
    this.#skipComments();
    return expression.test(this.#rest);
  }

  /** Like `sees`, and moves past the match. */
  take(expression: RegExp): RegExpExecArray | undefined {
    this.#skipComments();
    return this.takeAdjacent(expression);
  }

  /** Like `take`, within an escape, where the flag x skips nothing. */
  takeAdjacent(expression: RegExp): RegExpExecArray | undefined {
    const match = expression.exec(this.#rest) ?? undefined;
    if (match) this.#rest = this.#rest.slice(match[0].length);
    return match;
  }

  /** Reads one character, plain or escaped, and gives its code point. */
  character(): number {
    const [char] = this.take(/^./su) ?? this.fail("it ends too early");
    return char === "\\" ? this.#escapedCharacter() : char.codePointAt(0)!;
  }

  fail(problem: string): never {
    throw new KindlingError(
      "INVALID_PARAMETER_VALUE.PATTERN",
      `'${this.#source}' is not a regular expression: ${problem}. To match a special character, put a backslash before it.`,
    );
  }

  #escapedCharacter(): number {
    const octal = this.takeAdjacent(/^0([0-3][0-7]{2}|[0-7]{1,2})/);
    if (octal) return parseInt(octal[1]!, 8);
    const pair = this.takeAdjacent(/^u([dD][89abAB]\p{AHex}{2})\\u([dD][c-fC-F]\p{AHex}{2})/u);
    if (pair) return String.fromCharCode(parseInt(pair[1]!, 16), parseInt(pair[2]!, 16)).codePointAt(0)!;
    const hex = this.takeAdjacent(/^(?:x\p{AHex}{2}|u\p{AHex}{4}|x\{0*(?:10|\p{AHex})?\p{AHex}{1,4}\})/u);
    if (hex) return parseInt(hex[0].replace(/^[xu]\{?/, ""), 16);
    const control = this.takeAdjacent(/^c(.)/su);
    if (control) return control[1]!.codePointAt(0)! ^ 64;
    const [char] = this.takeAdjacent(/^./su) ?? this.fail("it ends in a backslash");
    if (!/[A-Za-z0-9]/.test(char)) return char.codePointAt(0)!;
    return CONTROL_ESCAPES[char] ?? this.fail(`\\${char} means nothing here`);
  }

  #skipComments(): void {
    if (this.flags.has("x")) this.#rest = this.#rest.replace(/^(?:[ \t-\r]|#.*)+/, "");
  }
}

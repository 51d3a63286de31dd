import type { Dataset } from "../../index.ts";
import type { Scope } from "../evaluate/scope.ts";
import type { Token } from "../text/scanner.ts";
import { endsOperand, scan } from "../text/scanner.ts";
import type { Sight } from "./peek.ts";
import { isFrame, peekAt } from "./peek.ts";

/** A call whose arguments the cursor is in. */
export interface CallSite {
  readonly name: string;
  /** The index of its opening parenthesis. */
  readonly opening: number;
  /** What it is called on. */
  readonly receiver: () => Sight;
}

/** The text before the cursor, and what its chains and open calls mean. */
export class Surroundings {
  readonly tokens: readonly Token[];
  /** Innermost first. */
  readonly calls: readonly CallSite[];

  readonly #text: string;
  readonly #scope: Scope;
  readonly #previousValue: string;

  constructor(text: string, scope: Scope, previousValue = "") {
    const { tokens, open } = scan(text);
    this.tokens = tokens;
    this.#text = text;
    this.#scope = scope;
    this.#previousValue = previousValue;
    this.calls = open
      .filter((at) => tokens[at]!.text === "(" && tokens[at - 1]?.kind === "word")
      .reverse()
      .map((opening) => ({
        name: tokens[opening - 1]!.text,
        opening,
        receiver: () => (isDot(tokens[opening - 2]) ? this.peekBefore(opening - 2) : {}),
      }));
  }

  /** The text of the chain that ends just before the token at this index. */
  chainBefore(index: number): string {
    const { tokens } = this;
    let start = index;
    while (endsOperand(tokens[start - 1]) || tokens[start - 1]?.text === "!") {
      start = tokens[start - 1]!.opener ?? start - 1;
      const { kind, text } = tokens[start]!;
      if (kind === "word" && isDot(tokens[start - 1])) start--;
      else if (kind !== "template" && kind !== "comment" && !"([!".includes(text)) break;
    }
    const chain = this.#text
      .slice(tokens[start]!.start, tokens[index]!.start)
      .replace(/^!+|!(?=\s*(\.|$))/g, "");
    return isDot(tokens[start]) && start === 0 ? this.#previousValue + chain : chain;
  }

  peekBefore(index: number): Sight {
    return peekAt(this.chainBefore(index), this.#scope);
  }

  /** The DataFrame that the nearest chain is built on, and those among the call's arguments, as in a join. */
  frames(): Dataset<unknown>[] {
    for (const { opening, receiver } of this.calls) {
      const { frame } = receiver();
      if (!frame) continue;
      const args = this.tokens.flatMap(({ text }, at) =>
        at > opening && text === "," ? this.peekBefore(at) : [],
      );
      return [frame, ...args.map(({ value }) => value).filter(isFrame)];
    }
    return [];
  }

  /** The DataFrame whose rows a lambda's parameter of this name receives. */
  frameOfParameter(name: string): Dataset<unknown> | undefined {
    const parameter = name.replaceAll("$", "\\$");
    const lambda = new RegExp(
      String.raw`(?:^|,)\s*(?:\(?\s*${parameter}\b(?:[^()=]*\))?\s*=>|function\s*\(${parameter}\b)`,
    );
    const call = this.calls.find(({ opening }) => lambda.test(this.#text.slice(this.tokens[opening]!.end)));
    return call?.receiver().frame;
  }
}

export function isDot(token: Token | undefined): boolean {
  return token?.text === "." || token?.text === "?.";
}

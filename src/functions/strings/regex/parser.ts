import { notImplemented } from "../../../plan/errors.ts";
import { charsOf, complement, EVERYTHING } from "./char-set.ts";
import { parseCharacterSet } from "./classes.ts";
import { LINE_TERMINATORS } from "./named-classes.ts";
import { Scanner } from "./scanner.ts";
import type { Anchor, Pattern, RegexNode } from "./syntax.ts";
import { lengthRange, nodesIn } from "./syntax.ts";

const EMPTY: RegexNode = { kind: "sequence", parts: [] };
const MAX_COUNT = 2 ** 31 - 1;
const MAX_DEPTH = 200;

const anyOf = (listing: string): RegexNode => ({ kind: "set", set: charsOf(listing) });
const anchor = (name: Anchor): RegexNode => ({ kind: "anchor", anchor: name });

const LINE_BREAK: RegexNode = {
  kind: "alternation",
  parts: [{ kind: "sequence", parts: [anyOf("\r"), anyOf("\n")] }, anyOf(`\v\f${LINE_TERMINATORS}`)],
};

/** Reads a pattern in the dialect of `java.util.regex`. */
export function parsePattern(source: string): Pattern {
  return new Parser(source).pattern();
}

class Parser {
  readonly #source: string;
  readonly #scanner: Scanner;
  readonly #groupNames = new Map<string, number>();
  #groupCount = 0;
  #depth = 0;

  constructor(source: string) {
    this.#source = source;
    this.#scanner = new Scanner(source);
  }

  pattern(): Pattern {
    const root = this.#alternation();
    if (this.#scanner.sees(/^\)/)) this.#scanner.fail("a ) closes nothing");
    return { source: this.#source, root, groupCount: this.#groupCount, groupNames: this.#groupNames };
  }

  #alternation(): RegexNode {
    const parts = [this.#sequence()];
    while (this.#scanner.take(/^\|/)) parts.push(this.#sequence());
    return parts.length === 1 ? parts[0]! : { kind: "alternation", parts };
  }

  #sequence(): RegexNode {
    const parts: RegexNode[] = [];
    while (!this.#scanner.sees(/^(?:[|)]|$)/)) {
      const flags = this.#scanner.take(/^\(\?([idmsuxU]*)(?:-([idmsuxU]*))?\)/);
      if (flags) this.#setFlags(flags);
      else parts.push(this.#quantified(this.#atom()));
    }
    return parts.length === 1 ? parts[0]! : { kind: "sequence", parts };
  }

  #setFlags([, added = "", removed = ""]: RegExpExecArray): void {
    const implied = (letters: string): string => letters.replace("U", "Uu");
    const flags = [...this.#scanner.flags, ...implied(added)];
    this.#scanner.flags = new Set(flags.filter((flag) => !implied(removed).includes(flag)));
  }

  #quantified(body: RegexNode): RegexNode {
    const counts = this.#counts();
    if (!counts) return body;
    const mode = this.#scanner.take(/^[?+]/)?.[0];
    // Under a quantifier, Java never takes the two halves of a \r\n for two line breaks.
    const turn: RegexNode = body === LINE_BREAK ? { kind: "atomic", body } : body;
    const repeat: RegexNode = { kind: "repeat", body: turn, ...counts, isLazy: mode === "?" };
    return mode === "+" ? { kind: "atomic", body: repeat } : repeat;
  }

  #counts(): { min: number; max: number } | undefined {
    const symbol = this.#scanner.take(/^[?*+{]/)?.[0];
    if (!symbol) return undefined;
    if (symbol !== "{") return { min: symbol === "+" ? 1 : 0, max: symbol === "?" ? 1 : Infinity };
    const [, least = "", most = least] =
      this.#scanner.take(/^(\d+)(?:,(\d*))?\}/) ?? this.#scanner.fail("a { starts no count");
    const [min, max] = [Number(least), most === "" ? Infinity : Number(most)];
    if (max < min || Math.max(min, Number(most)) > MAX_COUNT) this.#scanner.fail("a count is out of range");
    return { min, max };
  }

  #atom(): RegexNode {
    const scanner = this.#scanner;
    if (scanner.sees(/^[?*+]/)) scanner.fail("a quantifier has nothing to repeat");
    // Java lets a count in braces repeat nothing.
    if (scanner.sees(/^\{/)) return EMPTY;
    if (scanner.take(/^\(/)) return this.#group();
    if (scanner.take(/^\./)) return this.#dot();
    if (scanner.take(/^\\R/)) return LINE_BREAK;
    const unsupported = scanner.take(/^\\(?:[GX]|N(?=\{)|b\{g\})/);
    if (unsupported) throw notImplemented(`${unsupported[0]} in a regular expression`);
    return this.#anchor() ?? this.#backreference() ?? { kind: "set", set: parseCharacterSet(scanner) };
  }

  #dot(): RegexNode {
    const { flags } = this.#scanner;
    const terminators = charsOf(flags.has("d") ? "\n" : LINE_TERMINATORS);
    return { kind: "set", set: flags.has("s") ? EVERYTHING : complement(terminators) };
  }

  #anchor(): RegexNode | undefined {
    const { flags } = this.#scanner;
    const isUnix = flags.has("d");
    const finalEnd = anchor(isUnix ? "unixFinalEnd" : "finalEnd");
    const boundary = anchor(flags.has("U") ? "unicodeWordBoundary" : "wordBoundary");
    switch (this.#scanner.take(/^(?:[$^]|\\[AbBzZ])/)?.[0]) {
      case "^":
        return flags.has("m") ? anchor(isUnix ? "unixLineStart" : "lineStart") : anchor("start");
      case "$":
        return flags.has("m") ? anchor(isUnix ? "unixLineEnd" : "lineEnd") : finalEnd;
      case "\\A":
        return anchor("start");
      case "\\z":
        return anchor("end");
      case "\\Z":
        return finalEnd;
      case "\\b":
        return boundary;
      case "\\B":
        return { kind: "look", isBehind: false, isNegated: true, body: boundary };
      default:
        return undefined;
    }
  }

  #backreference(): RegexNode | undefined {
    const scanner = this.#scanner;
    const [, digit, name] = scanner.take(/^\\(?:([1-9])|k<(\w+)>)/) ?? [];
    if (!digit && !name) return undefined;
    let index = name
      ? (this.#groupNames.get(name) ?? scanner.fail(`no group is named ${name}`))
      : Number(digit);
    // A further digit belongs to the number only while there is such a group.
    while (digit && index * 10 <= this.#groupCount) {
      const [next] =
        scanner.takeAdjacent(new RegExp(`^[0-${Math.min(this.#groupCount - index * 10, 9)}]`)) ?? [];
      if (!next) break;
      index = index * 10 + Number(next);
    }
    return { kind: "backreference", index, ignoresCase: scanner.flags.has("i") };
  }

  #group(): RegexNode {
    const scanner = this.#scanner;
    if (scanner.take(/^\?>/)) return { kind: "atomic", body: this.#groupBody() };
    const look = scanner.take(/^\?(<)?([=!])/);
    if (look) return this.#look(look[1] === "<", look[2] === "!");
    const flags = scanner.take(/^\?([idmsuxU]*)(?:-([idmsuxU]*))?:/);
    if (flags) return this.#groupBody(flags);
    const index = ++this.#groupCount;
    const name = scanner.take(/^\?<([A-Za-z][A-Za-z0-9]*)>/)?.[1];
    if (name && this.#groupNames.has(name)) scanner.fail(`two groups are named ${name}`);
    if (name) this.#groupNames.set(name, index);
    else if (scanner.sees(/^\?/)) scanner.fail("what follows a (? is no flag, name or look-around");
    return { kind: "group", index, body: this.#groupBody() };
  }

  #look(isBehind: boolean, isNegated: boolean): RegexNode {
    const body = this.#groupBody();
    const isUnbounded = (node: RegexNode): boolean =>
      node.kind === "backreference" ||
      (node.kind === "repeat" && node.body.kind !== "set" && lengthRange(node)[1] === Infinity);
    if (isBehind && nodesIn(body).some(isUnbounded))
      this.#scanner.fail("a look-behind has no greatest length");
    return { kind: "look", isBehind, isNegated, body };
  }

  /** Flags that are set in a group end with it. */
  #groupBody(flags?: RegExpExecArray): RegexNode {
    if (++this.#depth > MAX_DEPTH)
      throw notImplemented(`A regular expression more than ${MAX_DEPTH} groups deep`);
    const outerFlags = this.#scanner.flags;
    if (flags) this.#setFlags(flags);
    const body = this.#alternation();
    if (!this.#scanner.take(/^\)/)) this.#scanner.fail("a ( is never closed");
    this.#scanner.flags = outerFlags;
    this.#depth--;
    return body;
  }
}

import type { KindlingError } from "../../../plan/errors.ts";
import { notImplemented } from "../../../plan/errors.ts";
import { charsOf, classSource, intersection, withOtherCases } from "./char-set.ts";
import { UNICODE_WORD } from "./named-classes.ts";
import type { Anchor, Pattern, RegexNode, Repeat } from "./syntax.ts";
import { canBeEmpty, groupsIn, lengthRange, nodesIn, quantifierSource } from "./syntax.ts";

export interface JavaScriptPattern {
  /** To be compiled with the flag u. */
  readonly source: string;
  /** JavaScript's number for each of Java's groups. */
  readonly groupNumbers: readonly number[];
  /** The groups in which JavaScript may leave other text than Java does. */
  readonly unreliableGroups: ReadonlySet<number>;
  /** It needs the flag i for a back-reference, and is then right only for ASCII text. */
  readonly ignoresCase: boolean;
}

const TERMINATOR = "[\\n\\r\\x85\\u2028\\u2029]";
const NOT_INSIDE_CRLF = "(?!(?<=\\r)\\n)";

function boundary(before: string, after: string): string {
  return `(?:(?<=${before})(?!${after})|(?<!${before})(?=${after}))`;
}

const ANCHORS: Readonly<Record<Anchor, string>> = {
  start: "^",
  end: "$",
  finalEnd: `(?=(?:\\r\\n|${TERMINATOR})?$)${NOT_INSIDE_CRLF}`,
  unixFinalEnd: "(?=\\n?$)",
  lineStart: `(?<=^|${TERMINATOR})(?!$)${NOT_INSIDE_CRLF}`,
  unixLineStart: "(?<=^|\\n)(?!$)",
  lineEnd: `(?=${TERMINATOR}|$)${NOT_INSIDE_CRLF}`,
  unixLineEnd: "(?=\\n|$)",
  // As in Java 17: a letter or digit of any script, with the marks that follow it.
  wordBoundary: boundary("_|[\\p{L}\\p{Nd}]\\p{Mn}*", "[\\p{L}\\p{Nd}_]|(?<=[\\p{L}\\p{Nd}]\\p{Mn}*)\\p{Mn}"),
  unicodeWordBoundary: boundary(`[${UNICODE_WORD}]`, `[${UNICODE_WORD}]`),
};

const ASCII = charsOf("\0-\x7f");

export function untranslatable({ source }: Pattern, what: string): KindlingError {
  return notImplemented(`In the regular expression '${source}', ${what}`, "Write the pattern another way.");
}

export function toJavaScript(pattern: Pattern): JavaScriptPattern {
  return new Translator(pattern).translate();
}

class Translator {
  readonly #pattern: Pattern;
  readonly #unreliableGroups: ReadonlySet<number>;
  readonly #ignoresCase: boolean;
  readonly #groupNumbers = [0];
  readonly #groups = new Map<number, RegexNode>();
  #lastNumber = 0;

  constructor(pattern: Pattern) {
    const nodes = nodesIn(pattern.root);
    this.#pattern = pattern;
    this.#unreliableGroups = new Set(nodes.flatMap(unreliableGroups));
    this.#ignoresCase = nodes.some((node) => node.kind === "backreference" && node.ignoresCase);
  }

  translate(): JavaScriptPattern {
    return {
      source: this.#source(this.#pattern.root, []),
      groupNumbers: this.#groupNumbers,
      unreliableGroups: this.#unreliableGroups,
      ignoresCase: this.#ignoresCase,
    };
  }

  /** `captured` has the groups that are sure to have matched by the time that the node is reached. */
  #source(node: RegexNode, captured: readonly number[]): string {
    switch (node.kind) {
      case "set": {
        if (!this.#ignoresCase) return classSource(node.set, "u");
        const ascii = intersection(node.set, ASCII);
        if (String(withOtherCases(ascii, "ascii")) !== String(ascii))
          this.#refuse("ignoring case in only a part");
        return classSource(ascii, "u");
      }
      case "anchor":
        return ANCHORS[node.anchor];
      case "sequence": {
        const known = [...captured];
        const sources = node.parts.map((part) => {
          const source = this.#source(part, known);
          known.push(...certainGroups(part));
          return source;
        });
        return sources.join("");
      }
      case "alternation":
        return `(?:${node.parts.map((part) => this.#source(part, captured)).join("|")})`;
      case "group": {
        this.#groupNumbers[node.index] = ++this.#lastNumber;
        const body = this.#source(node.body, captured);
        this.#groups.set(node.index, node);
        return `(${body})`;
      }
      // A look-ahead is never entered again, so matching what it captured gives up nothing.
      case "atomic": {
        const number = ++this.#lastNumber;
        return `(?=(${this.#source(node.body, captured)}))(?:\\${number})`;
      }
      case "look":
        if (node.isBehind && nodesIn(node.body).some(({ kind }) => kind === "atomic")) {
          this.#refuse("an atomic group or possessive quantifier in a look-behind");
        }
        return `(?${node.isBehind ? "<" : ""}${node.isNegated ? "!" : "="}${this.#source(node.body, captured)})`;
      case "repeat":
        return this.#repeat(node, captured);
      case "backreference":
        if (node.ignoresCase !== this.#ignoresCase) this.#refuse("ignoring case in only a part");
        return this.#backreference(node.index, captured);
    }
  }

  /** JavaScript rejects a turn that matches nothing, where Java takes it and ends the loop. */
  #repeat(node: Repeat, captured: readonly number[]): string {
    const body = this.#source(node.body, captured);
    if (node.min < node.max && canBeEmpty(node.body)) {
      if (node.max === 1) return node.isLazy ? `(?:|${body})` : `(?:${body}|)`;
      if (triesEmptyEarly(node.body)) this.#refuse("repeating a part that prefers to match nothing");
    }
    return `(?:${body})${quantifierSource(node)}`;
  }

  #backreference(index: number, captured: readonly number[]): string {
    if (index > this.#pattern.groupCount) return "[]";
    const group = this.#groups.get(index);
    const reference = `(?:\\${this.#groupNumbers[index]})`;
    if (captured.includes(index) && group) return reference;
    if (!group || canBeEmpty(group) || this.#unreliableGroups.has(index)) {
      this.#refuse(`a reference to group ${index}, which may not have matched,`);
    }
    // A group that has not matched fails in Java. In JavaScript it matches nothing, and so even at the end.
    return `(?![^]*$${reference})${reference}`;
  }

  #refuse(what: string): never {
    throw untranslatable(this.#pattern, what);
  }
}

/** The groups that every match of the node sets. */
function certainGroups(node: RegexNode): number[] {
  switch (node.kind) {
    case "group":
      return [node.index, ...certainGroups(node.body)];
    case "sequence":
      return node.parts.flatMap(certainGroups);
    case "atomic":
      return certainGroups(node.body);
    case "look":
      return node.isNegated ? [] : certainGroups(node.body);
    case "repeat":
      return node.min > 0 ? certainGroups(node.body) : [];
    default:
      return [];
  }
}

/** JavaScript clears a loop's groups at each turn, and matches a look-behind from right to left. */
function unreliableGroups(node: RegexNode): number[] {
  if (node.kind === "repeat" && node.max > 1) {
    const certain = canBeEmpty(node.body) ? [] : certainGroups(node.body);
    return groupsIn(node.body).filter((index) => !certain.includes(index));
  }
  if (node.kind !== "look" || !node.isBehind) return [];
  const [least, most] = lengthRange(node.body);
  const hasLoopedGroup = nodesIn(node.body).some(
    (part) => part.kind === "repeat" && groupsIn(part).length > 0,
  );
  return least === most && !hasLoopedGroup ? [] : groupsIn(node.body);
}

/** Whether the node can offer an empty match before one that is not. */
function triesEmptyEarly(node: RegexNode): boolean {
  return nodesIn(node).some((part) => {
    if (part.kind === "repeat") return part.isLazy && canBeEmpty(part);
    return part.kind === "alternation" && part.parts.slice(0, -1).some(canBeEmpty);
  });
}

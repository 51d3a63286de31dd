import type { CharSet } from "./char-set.ts";

export type Anchor =
  | "start"
  | "end"
  /** The end, or before a last line terminator. The `unix` forms know only `\n`. */
  | "finalEnd"
  | "unixFinalEnd"
  | "lineStart"
  | "unixLineStart"
  | "lineEnd"
  | "unixLineEnd"
  | "wordBoundary"
  | "unicodeWordBoundary";

export interface Repeat {
  readonly kind: "repeat";
  readonly body: RegexNode;
  readonly min: number;
  readonly max: number;
  readonly isLazy: boolean;
}

/** A Java pattern with its flags already applied. */
export type RegexNode =
  | { readonly kind: "set"; readonly set: CharSet }
  | { readonly kind: "sequence" | "alternation"; readonly parts: readonly RegexNode[] }
  | { readonly kind: "group"; readonly index: number; readonly body: RegexNode }
  | { readonly kind: "atomic"; readonly body: RegexNode }
  | {
      readonly kind: "look";
      readonly isBehind: boolean;
      readonly isNegated: boolean;
      readonly body: RegexNode;
    }
  | { readonly kind: "anchor"; readonly anchor: Anchor }
  | { readonly kind: "backreference"; readonly index: number; readonly ignoresCase: boolean }
  | Repeat;

export interface Pattern {
  readonly source: string;
  readonly root: RegexNode;
  readonly groupCount: number;
  readonly groupNames: ReadonlyMap<string, number>;
}

/** The node and everything in it. */
export function nodesIn(node: RegexNode): RegexNode[] {
  if ("parts" in node) return [node, ...node.parts.flatMap(nodesIn)];
  return "body" in node ? [node, ...nodesIn(node.body)] : [node];
}

export function groupsIn(node: RegexNode): number[] {
  return nodesIn(node).flatMap((each) => (each.kind === "group" ? each.index : []));
}

/** The fewest and the most characters that a match can take. */
export function lengthRange(node: RegexNode): readonly [least: number, most: number] {
  switch (node.kind) {
    case "set":
      return [1, 1];
    case "anchor":
    case "look":
      return [0, 0];
    case "backreference":
      return [0, Infinity];
    case "group":
    case "atomic":
      return lengthRange(node.body);
    case "repeat": {
      const [least, most] = lengthRange(node.body);
      return [least * node.min, most === 0 || node.max === 0 ? 0 : most * node.max];
    }
    case "sequence":
      return node.parts
        .map(lengthRange)
        .reduce((sum, [least, most]) => [sum[0] + least, sum[1] + most], [0, 0]);
    case "alternation":
      return node.parts
        .map(lengthRange)
        .reduce((all, [least, most]) => [Math.min(all[0], least), Math.max(all[1], most)]);
  }
}

export function canBeEmpty(node: RegexNode): boolean {
  return lengthRange(node)[0] === 0;
}

/** The quantifier, in the syntax that RE2 and JavaScript share. */
export function quantifierSource({ min, max, isLazy }: Repeat): string {
  const range = `{${min},${max === Infinity ? "" : max}}`;
  const short = { "{0,}": "*", "{1,}": "+", "{0,1}": "?" }[range];
  return (short ?? range) + (isLazy ? "?" : "");
}

import { internalError } from "../../../plan/errors.ts";
import { classSource, intersection, onlyMember } from "./char-set.ts";
import type { Anchor, Pattern, RegexNode } from "./syntax.ts";
import { canBeEmpty, nodesIn, quantifierSource } from "./syntax.ts";

/** A pattern for DuckDB that finds the match and groups that Java finds, in any text with none of the `hazards`. */
export interface Re2Pattern {
  readonly source: string;
  readonly hazards: readonly Hazard[];
}

/** Java's `$` also matches before a last line terminator, and its `\b` knows the letters of every script. */
export type Hazard = "finalTerminator" | "nonAscii";

const ANCHORS: Partial<Record<Anchor, readonly [source: string, hazard?: Hazard]>> = {
  start: ["^"],
  end: ["$"],
  finalEnd: ["$", "finalTerminator"],
  unixFinalEnd: ["$", "finalTerminator"],
  wordBoundary: ["\\b", "nonAscii"],
  unicodeWordBoundary: ["\\b", "nonAscii"],
};

/** RE2 unrolls counted repeats. It refuses counts that multiply to more than 1000, and a program that is too large. */
const MAX_COPIES = 1000;
const MAX_RANGES = 5000;

export function toRe2({ root }: Pattern): Re2Pattern | undefined {
  const nodes = nodesIn(root);
  if (!nodes.every(isExpressible) || hasStrayAnchor(root) || unrolledRanges(root, 1) > MAX_RANGES)
    return undefined;
  const hazards = nodes.flatMap((node) => (node.kind === "anchor" ? (ANCHORS[node.anchor]?.[1] ?? []) : []));
  return { source: sourceOf(root), hazards: [...new Set(hazards)] };
}

/** The one string that the pattern matches, if it is no more than that and not empty. */
export function literalText({ root }: Pattern): string | undefined {
  const parts = root.kind === "sequence" ? root.parts : [root];
  const codes = parts.map((part) =>
    part.kind === "set" && isExpressible(part) ? onlyMember(part.set) : undefined,
  );
  if (codes.length === 0 || !codes.every((code) => code !== undefined)) return undefined;
  return codes.map((code) => String.fromCodePoint(code)).join("");
}

/** DuckDB rewrites a simple pattern as LIKE, and then takes any `^` for the first piece and any `$` for the last. */
function hasStrayAnchor(root: RegexNode): boolean {
  const piecesOf = (node: RegexNode): RegexNode[] =>
    node.kind === "sequence" ? node.parts.flatMap(piecesOf) : [node];
  return piecesOf(root).some((piece, at, pieces) => {
    const source = piece.kind === "anchor" ? ANCHORS[piece.anchor]?.[0] : undefined;
    return (source === "^" && at > 0) || (source === "$" && at < pieces.length - 1);
  });
}

function isExpressible(node: RegexNode): boolean {
  switch (node.kind) {
    case "sequence":
    case "alternation":
    case "group":
      return true;
    case "set":
      return (
        intersection(node.set, [
          [0, 0xd7ff],
          [0xe000, 0x10ffff],
        ]).length > 0
      );
    case "anchor":
      return node.anchor in ANCHORS;
    // The engines differ on when a turn that matches nothing ends a loop.
    case "repeat":
      return node.max <= 1 || !canBeEmpty(node.body);
    case "atomic":
    case "look":
    case "backreference":
      return false;
  }
}

function unrolledRanges(node: RegexNode, copies: number): number {
  if (copies > MAX_COPIES) return Infinity;
  if (node.kind === "set") return node.set.length * copies;
  if (node.kind === "repeat") {
    return unrolledRanges(node.body, copies * Math.max(node.max === Infinity ? node.min : node.max, 1));
  }
  if ("parts" in node) return node.parts.reduce((total, part) => total + unrolledRanges(part, copies), 0);
  return "body" in node ? unrolledRanges(node.body, copies) : copies;
}

function sourceOf(node: RegexNode): string {
  switch (node.kind) {
    case "set":
      return classSource(node.set, "x");
    case "sequence":
      return node.parts.map(sourceOf).join("");
    case "alternation":
      return `(?:${node.parts.map(sourceOf).join("|")})`;
    case "group":
      return `(${sourceOf(node.body)})`;
    case "repeat":
      return `(?:${sourceOf(node.body)})${quantifierSource(node)}`;
    case "anchor":
      return ANCHORS[node.anchor]![0];
    default:
      throw internalError(`RE2 has no ${node.kind}.`);
  }
}

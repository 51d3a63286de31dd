import { isDeepStrictEqual } from "node:util";
import { childrenOf, nodesOf, replaceNodes } from "./traversal.ts";
import { sameType } from "./type-text.ts";
import type { Lambda, SortKey, TypedExpression, TypedFrame, TypedFrameBound } from "./typed-expression.ts";
import type { Value } from "./value.ts";

const ASSOCIATIVE = new Set(["+", "*", "and", "or", "&", "|", "^"]);
/** Each operator, and the one that means the same with its operands swapped. */
const MIRRORS = new Map([
  ...[...ASSOCIATIVE, "=", "<=>"].map((name) => [name, name] as const),
  ["<", ">"],
  [">", "<"],
  ["<=", ">="],
  [">=", "<="],
]);
/** Matching operands costs the square of their number. */
const MAX_REGROUPED = 6;

/** Whether two expressions surely compute the same value, as GROUP BY must know. */
export function sameExpression(left: TypedExpression, right: TypedExpression): boolean {
  if (left === right) return true;
  if (left.kind !== right.kind || !sameType(left.type, right.type)) return false;
  if (left.origin && right.origin) {
    const { name, args } = left.origin;
    const { name: otherName, args: others } = right.origin;
    if (MIRRORS.get(name) === otherName && sameList(args, others.toReversed())) return true;
    if (name === otherName) return sameList(args, others) || sameRegrouped(left, right);
  }
  if (left.kind === "lambda" && right.kind === "lambda") return sameLambda(left, right);
  return sameNode(left, right) && sameList(childrenOf(left), childrenOf(right));
}

/** A map in which expressions that are the same are one key. */
export class ExpressionMap<Item> {
  readonly #buckets = new Map<string | number, (readonly [TypedExpression, Item])[]>();

  constructor(entries: Iterable<readonly [TypedExpression, Item]> = []) {
    for (const [expression, item] of entries) this.ensure(expression, () => item);
  }

  get(expression: TypedExpression): Item | undefined {
    return this.#buckets.get(fingerprint(expression))?.find(([key]) => sameExpression(key, expression))?.[1];
  }

  /** The expression's item, which is made if there is none yet. */
  ensure(expression: TypedExpression, make: () => Item): Item {
    const print = fingerprint(expression);
    const bucket = this.#buckets.get(print) ?? [];
    let entry = bucket.find(([key]) => sameExpression(key, expression));
    if (!entry) bucket.push((entry = [expression, make()]));
    this.#buckets.set(print, bucket);
    return entry[1];
  }
}

/** Aggregates and windows come by the thousand, and differ in their leaves. */
function fingerprint(root: TypedExpression): string | number {
  if (root.kind === "column") return root.id;
  if (root.kind !== "aggregate" && root.kind !== "window") return root.kind;
  const leaves = [...nodesOf([root])].map((node) => {
    if (node.kind === "column") return `#${node.id}`;
    return node.kind === "constant" && typeof node.value !== "object" ? String(node.value) : "";
  });
  return [...new Set(leaves)].sort().join();
}

/** Whether `a + b + c` is the other's `c + (a + b)`, or the like. */
function sameRegrouped(left: TypedExpression, right: TypedExpression): boolean {
  const [operands, unmatched] = [operandsOf(left), operandsOf(right)];
  if (operands.length < 3 || operands.length > MAX_REGROUPED || operands.length !== unmatched.length)
    return false;
  return operands.every((operand) => {
    const at = unmatched.findIndex((other) => sameExpression(operand, other));
    return at >= 0 && unmatched.splice(at, 1).length === 1;
  });
}

/** The operands of a chain of one associative operator. It gives up once they are too many to match. */
function operandsOf(chain: TypedExpression): TypedExpression[] {
  const name = chain.origin?.name ?? "";
  const isLink = ({ origin, type }: TypedExpression): boolean =>
    origin?.name === name && sameType(type, chain.type);
  const operands = [chain];
  while (ASSOCIATIVE.has(name) && operands.length <= MAX_REGROUPED && operands.some(isLink)) {
    const at = operands.findIndex(isLink);
    operands.splice(at, 1, ...operands[at]!.origin!.args);
  }
  return operands;
}

function sameLambda(left: Lambda, right: Lambda): boolean {
  const renamed = replaceNodes(right.body, (node) => {
    const id = node.kind === "variable" ? left.parameters[right.parameters.indexOf(node.id)] : undefined;
    return id === undefined ? undefined : { ...node, kind: "variable", id };
  });
  return left.parameters.length === right.parameters.length && sameExpression(left.body, renamed);
}

function sameList(left: readonly TypedExpression[], right: readonly TypedExpression[]): boolean {
  return left.length === right.length && left.every((item, at) => sameExpression(item, right[at]!));
}

function sameNode(left: TypedExpression, right: TypedExpression): boolean {
  switch (left.kind) {
    case "column":
    case "variable":
      return right.kind === left.kind && left.id === right.id;
    case "constant":
      return right.kind === "constant" && sameValue(left.value, right.value);
    case "native":
      return right.kind === "native" && !left.isVolatile && sameValue(left.template, right.template);
    case "closure":
      return right.kind === "closure" && !left.isVolatile && left.run === right.run;
    case "lambda":
    case "grouping":
      return true;
    case "rowProperty":
      return right.kind === "rowProperty" && left.property === right.property;
    case "subquery":
      return (
        right.kind === "subquery" &&
        left.form === right.form &&
        isDeepStrictEqual(left.written ?? left.query, right.written ?? right.query)
      );
    case "aggregate":
      return (
        right.kind === "aggregate" &&
        left.engineFunction === right.engineFunction &&
        left.args.length === right.args.length &&
        !left.isDistinct === !right.isDistinct &&
        !left.ignoreNulls === !right.ignoreNulls &&
        left.countsUpTo === right.countsUpTo &&
        sameDirections(left.orderBy ?? [], right.orderBy ?? [])
      );
    case "window":
      return (
        right.kind === "window" &&
        sameNode(left.function, right.function) &&
        left.partitionBy.length === right.partitionBy.length &&
        sameDirections(left.orderBy, right.orderBy) &&
        sameValue(frameValue(left.frame), frameValue(right.frame))
      );
  }
}

function sameDirections(left: readonly SortKey[], right: readonly SortKey[]): boolean {
  const directions = (keys: readonly SortKey[]): Value => keys.map((key) => [key.descending, key.nullsFirst]);
  return sameValue(directions(left), directions(right));
}

function frameValue(frame: TypedFrame | undefined): Value {
  const bound = (edge: TypedFrameBound): Value => [edge.kind, "offset" in edge ? edge.offset.value : null];
  return frame ? [frame.unit, bound(frame.lower), bound(frame.upper)] : null;
}

function sameValue(left: Value, right: Value): boolean {
  if (typeof left !== "object" || typeof right !== "object" || !left || !right) return Object.is(left, right);
  return left.length === right.length && left.every((item: Value, at: number) => sameValue(item, right[at]!));
}

import { createRequire } from "node:module";
import type * as Acorn from "acorn";
import type { UserFunction } from "../../plan/closure.ts";

export type FunctionNode = Acorn.ArrowFunctionExpression | Acorn.FunctionExpression;

export interface Source {
  readonly node: FunctionNode;
  /** The text that the nodes' positions count in. */
  readonly text: string;
}

let acorn: typeof Acorn | undefined;
const sources = new WeakMap<UserFunction, Source | undefined>();

/** A function's syntax tree. A native or bound function has none, and neither has a class. */
export function sourceOf(fn: UserFunction): Source | undefined {
  if (!sources.has(fn)) {
    const text = Function.prototype.toString.call(fn);
    // A method's text is only valid inside an object.
    sources.set(fn, parse(text) ?? parse(`{${text}}`));
  }
  return sources.get(fn);
}

function parse(text: string): Source | undefined {
  acorn ??= createRequire(import.meta.url)("acorn") as typeof Acorn;
  try {
    const parsed = acorn.parseExpressionAt(text, 0, { ecmaVersion: "latest" });
    const node = parsed.type === "ObjectExpression" ? (parsed.properties[0] as Acorn.Property).value : parsed;
    return isFunctionNode(node) ? { node, text } : undefined;
  } catch {
    return undefined;
  }
}

export function isFunctionNode(node: Acorn.AnyNode): node is FunctionNode {
  return node.type === "ArrowFunctionExpression" || node.type === "FunctionExpression";
}

function isNode(value: unknown): value is Acorn.AnyNode {
  return typeof value === "object" && value !== null && "type" in value && "start" in value;
}

/** A node's children, without the names of properties, which refer to nothing. */
export function childNodes(node: Acorn.AnyNode): Acorn.AnyNode[] {
  if (node.type === "MemberExpression" && !node.computed) return [node.object];
  if (node.type === "Property" && !node.computed) return [node.value];
  return Object.values(node).flat().filter(isNode);
}

export function nodesUnder(root: Acorn.AnyNode): Acorn.AnyNode[] {
  return [root, ...childNodes(root).flatMap(nodesUnder)];
}

/** The name in `a.name`, `a["name"]`, `a[0]` or `{ name: ... }`, where the text alone tells it. */
export function staticKey(
  node: Acorn.MemberExpression | Acorn.Property | Acorn.AssignmentProperty,
): string | undefined {
  const key = node.type === "MemberExpression" ? node.property : node.key;
  if (key.type === "Identifier") return node.computed ? undefined : key.name;
  const isPlain = key.type === "Literal" && (typeof key.value === "string" || typeof key.value === "number");
  return isPlain ? String(key.value) : undefined;
}

/** The one expression that a function gives, if its body is nothing else. */
export function onlyExpression({ body }: FunctionNode): Acorn.Expression | undefined {
  if (body.type !== "BlockStatement") return body;
  const [first, ...others] = body.body;
  return first?.type === "ReturnStatement" && others.length === 0 ? (first.argument ?? undefined) : undefined;
}

/** The operands of a chain of `&&`. */
export function conjunctsOf(node: Acorn.Expression): Acorn.Expression[] {
  const isAnd = node.type === "LogicalExpression" && node.operator === "&&";
  return isAnd ? [...conjunctsOf(node.left), ...conjunctsOf(node.right)] : [node];
}

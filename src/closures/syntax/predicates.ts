// Finds the parts of a filter on pairs that need only one side, so that they can run before the sides are paired.
import type { AnyNode, Expression } from "acorn";
import type { UserFunction } from "../../plan/closure.ts";
import { BLANK, lookUp, scopesOf } from "../captures.ts";
import { conjunctsOf, nodesUnder, onlyExpression, sourceOf, staticKey } from "./source.ts";
import type { Path } from "./usage.ts";
import { bindingsOf, pathsRead } from "./usage.ts";

/** Where one side's data lies in the item that the filter gets. */
export interface Side {
  /** Whether the value at a path comes from this side alone. */
  holds(path: Path): boolean;
  /** The filter's item for one of the side's own, with `blank` for what comes from the other side. */
  readonly itemOf: (own: unknown, blank: unknown) => unknown;
}

export interface SideFunctions {
  /** False only for items that cannot pass the filter, whatever they are paired with. */
  readonly mayPass?: UserFunction;
  /** Equal on the two sides for every pair that passes. */
  readonly key?: UserFunction;
}

const PURE_SYNTAX =
  /^(Identifier|Literal|Template(Literal|Element)|(Member|Chain|Binary|Logical|Conditional|Array)Expression)$/;
const PURE_METHODS = new Set(
  `startsWith endsWith includes has indexOf toLowerCase toUpperCase trim slice substring charAt split at getTime
   toString get getAs getInt getLong getDouble getString isNullAt abs floor ceil round trunc min max sqrt`.split(
    /\s+/,
  ),
);

/** The filter must still be run on the pairs. What is found here only spares it those that it would drop. */
export function splitBySide(fn: UserFunction, sides: readonly [Side, Side]): [SideFunctions, SideFunctions] {
  const source = sourceOf(fn);
  const [parameter, ...others] = source?.node.params ?? [];
  const body = source && onlyExpression(source.node);
  const bindings = parameter && bindingsOf(parameter);
  const hasDefault = parameter && nodesUnder(parameter).some(({ type }) => type === "AssignmentPattern");
  if (!body || !bindings || hasDefault || others.length > 0) return [{}, {}];

  const scopes = scopesOf(fn);
  const captured = new Map<string, unknown>();
  const isPure = (node: AnyNode): boolean => {
    if (node.type === "Identifier" && !bindings.has(node.name)) {
      const found = node.name === "arguments" ? undefined : lookUp(scopes, node.name);
      if (found) captured.set(node.name, found.value);
      return found !== undefined;
    }
    if (node.type === "UnaryExpression") return node.operator !== "delete";
    if (node.type !== "CallExpression") return PURE_SYNTAX.test(node.type);
    return node.callee.type === "MemberExpression" && PURE_METHODS.has(staticKey(node.callee) ?? "");
  };
  // What follows a part that may have effects must wait for it.
  const all = conjunctsOf(body);
  const firstImpure = all.findIndex((part) => !nodesUnder(part).every(isPure));
  const parts = firstImpure < 0 ? all : all.slice(0, firstImpure);

  const belongsTo = (node: AnyNode, side: Side): boolean => {
    const paths = pathsRead(node, bindings);
    return paths.length > 0 && paths.every((path) => side.holds(path));
  };
  const compile = (nodes: readonly AnyNode[], { itemOf }: Side): UserFunction => {
    const textOf = ({ start, end }: AnyNode): string => source.text.slice(start, end);
    const code = `"use strict"; return (${textOf(parameter)}) => ${nodes.map((node) => `(${textOf(node)})`).join(" && ")}`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the code is a part of the user's own function
    const part = (new Function(...captured.keys(), code) as UserFunction)(
      ...captured.values(),
    ) as UserFunction;
    return (own) => part(itemOf(own, BLANK));
  };
  const operands = parts
    .flatMap(equalOperands)
    .find(({ nodes }) => nodes.every((node, at) => belongsTo(node, sides[at]!)));
  const functionsOf = (at: 0 | 1): SideFunctions => {
    const tests = parts.filter((part) => belongsTo(part, sides[at]));
    const key = operands && compile([operands.nodes[at]], sides[at]);
    return {
      mayPass: tests.length > 0 ? lenient(compile(tests, sides[at])) : undefined,
      key: key && operands.isLoose ? (own) => looseKey(key(own)) : key,
    };
  };
  return [functionsOf(0), functionsOf(1)];
}

function equalOperands(part: Expression): { nodes: readonly [AnyNode, AnyNode]; isLoose: boolean }[] {
  if (part.type !== "BinaryExpression" || (part.operator !== "===" && part.operator !== "==")) return [];
  const isLoose = part.operator === "==";
  return [
    { nodes: [part.left, part.right], isLoose },
    { nodes: [part.right, part.left], isLoose },
  ];
}

/** An item on which a test throws may never be paired. It stays, and the filter itself throws if it is. */
function lenient(test: UserFunction): UserFunction {
  return (item) => {
    try {
      return test(item);
    } catch {
      return true;
    }
  };
}

/** Equal for values that `==` takes for equal. */
function looseKey(value: unknown): unknown {
  if (value === null || value === undefined) return null;
  const primitive = typeof value === "object" ? (value as { toString(): string }).toString() : value;
  return Number.isNaN(Number(primitive)) ? primitive : Number(primitive);
}

// What a function does with its parameter, as far as its text tells.
import type { AnyNode, MemberExpression, Pattern } from "acorn";
import type { UserFunction } from "../../plan/closure.ts";
import { RowMethods } from "../../values/row.ts";
import { childNodes, nodesUnder, sourceOf, staticKey } from "./source.ts";

/** The keys that lead from the parameter to a value that is used whole. */
export type Path = readonly string[];

/** The names that a pattern binds, each with its path. A rest or a computed key takes its whole parent. */
export function bindingsOf(pattern: Pattern, path: Path = []): Map<string, Path> | undefined {
  if (pattern.type === "Identifier") return new Map([[pattern.name, path]]);
  const parts: [key: string | undefined, pattern: Pattern][] = [];
  if (pattern.type === "ArrayPattern") {
    pattern.elements.forEach((element, at) => element && parts.push([String(at), element]));
  } else if (pattern.type === "ObjectPattern") {
    for (const each of pattern.properties) {
      parts.push(each.type === "Property" ? [staticKey(each), each.value] : [undefined, each]);
    }
  } else {
    return pattern.type === "AssignmentPattern" ? bindingsOf(pattern.left, path) : undefined;
  }
  const bindings = new Map<string, Path>();
  for (const [key, part] of parts) {
    const inner = key === undefined ? undefined : bindingsOf(part, [...path, key]);
    if (!inner) return undefined;
    for (const [name, reached] of inner) bindings.set(name, reached);
  }
  return bindings;
}

/** Every path that the code may read. A name that an inner function takes again counts too, which is safe. */
export function pathsRead(node: AnyNode, bindings: ReadonlyMap<string, Path>): Path[] {
  const path = pathOf(node, bindings);
  if (path) return [path];
  if (node.type === "CallExpression" && node.callee.type === "MemberExpression") {
    const receiver = pathOf(node.callee.object, bindings);
    const column = receiver && columnNamedBy(node.callee, node.arguments);
    // A method may read all of its receiver.
    const read = column === undefined ? receiver : [...receiver!, column];
    const others = [...(node.callee.computed ? [node.callee.property] : []), ...node.arguments];
    if (read) return [read, ...others.flatMap((each) => pathsRead(each, bindings))];
  }
  return childNodes(node).flatMap((child) => pathsRead(child, bindings));
}

export function pathOf(node: AnyNode, bindings: ReadonlyMap<string, Path>): Path | undefined {
  if (node.type === "Identifier") return bindings.get(node.name);
  if (node.type === "ChainExpression") return pathOf(node.expression, bindings);
  if (node.type !== "MemberExpression") return undefined;
  const [parent, key] = [pathOf(node.object, bindings), staticKey(node)];
  return parent && key !== undefined ? [...parent, key] : undefined;
}

/** The column in `row.getAs("name")` and its like. */
function columnNamedBy(callee: MemberExpression, [only]: readonly AnyNode[]): string | undefined {
  const method = staticKey(callee) ?? "";
  const isGetter = /^(get|isNullAt$)/.test(method) && method in RowMethods.prototype;
  return isGetter && only?.type === "Literal" && typeof only.value === "string" ? only.value : undefined;
}

export interface FieldUse {
  /** The fields that the function names. */
  readonly named: ReadonlySet<string>;
  /** Those of them that it assigns to. */
  readonly written: ReadonlySet<string>;
  /** It may read others too, since it passes the row on, or its text is not known. */
  readonly readsAll: boolean;
}

/** The fields of its first parameter that a function reads. */
export function fieldsUsed(fn: UserFunction): FieldUse {
  const node = sourceOf(fn)?.node;
  const [parameter, ...others] = node?.params ?? [];
  const bindings = parameter ? bindingsOf(parameter) : new Map<string, Path>();
  const isPositional = parameter && nodesUnder(parameter).some(({ type }) => type === "ArrayPattern");
  if (!node || !bindings || others.length > 0 || isPositional)
    return { named: new Set(), written: new Set(), readsAll: true };
  const hidesReads = nodesUnder(node).some(
    (each) => each.type === "Identifier" && (each.name === "arguments" || each.name === "eval"),
  );
  const isWhole = parameter?.type === "Identifier";
  const paths = isWhole ? pathsRead(node.body, bindings) : [...bindings.values()];
  const named = new Set(paths.flatMap(([field]) => field ?? []));
  const targets = nodesUnder(node.body).flatMap((each) =>
    each.type === "AssignmentExpression" ? [each.left] : [],
  );
  const written = new Set(targets.flatMap((target) => pathOf(target, bindings)?.[0] ?? []));
  return { named, written, readsAll: hidesReads || paths.some((path) => path.length === 0) };
}

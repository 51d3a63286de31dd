// Learns what an expression would give, without running the user's code or a query. It calls only
// Kindling's own functions that build plans, and reads only properties that have no getter of the user's.
import { types } from "node:util";
import type { AnyNode, CallExpression } from "acorn";
import { parseExpressionAt } from "acorn";
import { display, setDisplay } from "../../api/display.ts";
import { withoutQueries } from "../../engines/query-guard.ts";
import type { Dataset } from "../../index.ts";
import { F, lit, SparkSession, Window } from "../../index.ts";
import { isFunction } from "../../closures/syntax/declarations.ts";
import type { Scope } from "../evaluate/scope.ts";
import type { Member } from "../reference/reference.ts";
import { apiClassOf, classNamedBy, membersOf } from "../reference/reference.ts";
import { noteOwnReader, quickReadArguments } from "./reads.ts";

/** What is known of an expression. It may be nothing. */
export interface Sight {
  /** Whether `value` is what running it would give. Otherwise that is a likeness with the same columns, or absent. */
  readonly isExact?: boolean;
  readonly value?: unknown;
  /** The type that the API declares for it. */
  readonly type?: string;
  /** The last DataFrame along its chain whose columns still apply. */
  readonly frame?: Dataset<unknown>;
}

/** Their methods build plans, and change nothing. */
const BUILDERS = new Set([
  "TypedColumn",
  "Dataset",
  "Column",
  "RelationalGroupedDataset",
  "WindowSpec",
  "DataFrameNaFunctions",
]);
const WITH_EFFECTS = /^(cache|persist|unpersist|checkpoint|localCheckpoint|observe)$/;
const QUERY = /^[\s(]*(select|values|table|with(?![^]*\binsert\b))\b/i;
const TYPED_PARAMETER = /\(\s*([\w$]+)\s*:[^()]*\)\s*=>/g;
const PLAIN_PROTOTYPES: readonly unknown[] = [Object.prototype, Array.prototype, Date.prototype];
const MAX_ARGUMENT_DEPTH = 4;
const MAX_ARGUMENT_ITEMS = 1000;

export function peekAt(text: string, scope: Scope): Sight {
  const code = text.replace(TYPED_PARAMETER, "($1) =>").trim();
  try {
    const node = parseExpressionAt(code, 0, { ecmaVersion: "latest", preserveParens: true });
    return node.end === code.length ? withoutNotices(() => withoutQueries(() => peek(node, scope))) : {};
  } catch {
    return {};
  }
}

/** What a read detects is told when the user's own runs. */
function withoutNotices(work: () => Sight): Sight {
  const shown = display();
  setDisplay({ ...shown, notice: () => undefined });
  try {
    return work();
  } finally {
    setDisplay(shown);
  }
}

export function classOf({ value, type }: Sight): string | undefined {
  return apiClassOf(value) ?? classNamedBy(type ?? "");
}

export function isFrame(value: unknown): value is Dataset<unknown> {
  return apiClassOf(value) === "Dataset";
}

/** `from` is what the value was made of, its receiver first. */
function seen(value: unknown, from: readonly Sight[] = []): Sight {
  return {
    isExact: from.every(({ isExact }) => isExact),
    value,
    frame: isFrame(value) ? value : from[0]?.frame,
  };
}

function peek(node: AnyNode | null, scope: Scope): Sight {
  switch (node?.type) {
    case "Identifier":
      return scope.has(node.name)
        ? seen(scope.find(node.name)!.value)
        : propertyOf(seen(globalThis), node.name);
    case "Literal":
      return seen(node.value);
    case "TemplateLiteral":
      return node.expressions.length === 0 ? seen(node.quasis[0]!.value.cooked) : { type: "string" };
    case "ChainExpression":
    case "ParenthesizedExpression":
      return peek(node.expression, scope);
    case "UnaryExpression": {
      const { value } = peek(node.argument, scope);
      return node.operator === "-" && typeof value === "number" ? seen(-value) : {};
    }
    case "ArrayExpression": {
      const items = node.elements.map((element) => peek(element, scope));
      return items.every(({ isExact }) => isExact) ? seen(items.map(({ value }) => value)) : {};
    }
    case "ObjectExpression":
      return peekAtObject(node.properties, scope);
    case "MemberExpression": {
      const key = keyOf(node.property, node.computed, scope);
      return key === undefined ? {} : propertyOf(peek(node.object, scope), key);
    }
    case "TaggedTemplateExpression":
      return (peek(node.tag, scope).value === F.$ && attempt(F.$, seen(F), [peek(node.quasi, scope)])) || {};
    case "CallExpression":
      return peekAtCall(node, scope);
    default:
      return {};
  }
}

function peekAtObject(properties: readonly AnyNode[], scope: Scope): Sight {
  const entries: [string, unknown][] = [];
  for (const property of properties) {
    if (property.type !== "Property") return {};
    const key = keyOf(property.key, property.computed, scope);
    const { isExact, value } = peek(property.value, scope);
    if (key === undefined || !isExact) return {};
    entries.push([key, value]);
  }
  return seen(Object.fromEntries(entries));
}

function keyOf(node: AnyNode, isComputed: boolean, scope: Scope): string | undefined {
  if (!isComputed && node.type === "Identifier") return node.name;
  const { value } = peek(node, scope);
  return typeof value === "string" || typeof value === "number" ? String(value) : undefined;
}

function propertyOf(owner: Sight, key: string): Sight {
  const member = memberOf(owner, key);
  const declared = member?.kind === "property" ? { type: resultOf(member), frame: owner.frame } : {};
  for (
    let holder = owner.value;
    holder !== undefined && holder !== null;
    holder = Object.getPrototypeOf(holder)
  ) {
    if (types.isProxy(holder)) return {};
    const property: { value?: unknown; get?: unknown } | undefined = Object.getOwnPropertyDescriptor(
      holder,
      key,
    );
    if (!property) continue;
    if ("value" in property) return seen(property.value, [owner]);
    const isNamespace =
      holder === F || Object.getOwnPropertyDescriptor(holder, Symbol.toStringTag)?.value === "Module";
    const isNodes = holder === globalThis && /^(process|Buffer|performance|crypto)$/.test(key);
    const isHarmless =
      isNamespace || isNodes || (member !== undefined && apiClassOf(owner.value) !== undefined);
    const sight = isHarmless ? attempt(property.get, owner, []) : undefined;
    if (key === "read" && sight && owner.value instanceof SparkSession)
      noteOwnReader(sight.value as object, owner.value);
    return sight ?? declared;
  }
  return declared;
}

function memberOf(owner: Sight, name: string): Member | undefined {
  return membersOf(classOf(owner)).find((member) => member.name === name);
}

function peekAtCall({ callee, arguments: nodes }: CallExpression, scope: Scope): Sight {
  const takesFunction = nodes.some(isFunction);
  // A column that the user's function makes is unknown, but a null can hold its place in a plan.
  const standIn: Sight = { value: lit(null) };
  const args = nodes.map((node) => peek(node, scope)).map((sight) => ("value" in sight ? sight : standIn));
  const name =
    callee.type === "MemberExpression" ? keyOf(callee.property, callee.computed, scope) : undefined;
  let owner = callee.type === "MemberExpression" ? peek(callee.object, scope) : seen(undefined);
  if (!("value" in owner) && !owner.type && (name === "as" || name === "alias")) owner = standIn;
  const { value: method } = name === undefined ? peek(callee, scope) : propertyOf(owner, name);

  if (Object.values<unknown>(F).includes(method) || Object.values<unknown>(Window).includes(method))
    return (!takesFunction && attempt(method, seen(undefined), args)) || {};
  const member = name === undefined ? undefined : memberOf(owner, name);
  if (!member) return { frame: owner.type?.endsWith("[]") && name !== "map" ? owner.frame : undefined };
  const built =
    apiClassOf(owner.value) === "DataFrameReader"
      ? peekAtRead(method, owner, member, args)
      : !takesFunction && buildsPlan(owner, member, args) && attempt(method, owner, args);
  const type = member.results.includes("this") ? classOf(owner) : resultOf(member);
  if (built) return { ...built, type };
  const isSameShape = member.results.some((result) => result === "this" || result === "Dataset<Item>");
  if (isSameShape && isFrame(owner.value) && name !== "as") return { ...owner, isExact: false, type };
  return { type, frame: classNamedBy(type ?? "") === "Dataset" ? undefined : owner.frame };
}

function peekAtRead(
  method: unknown,
  reader: Sight,
  { name }: Member,
  args: readonly Sight[],
): Sight | undefined {
  const values = args.map(({ value }) => value);
  if (!args.every(({ isExact, value }) => isExact && isInert(value))) return undefined;
  const quick = quickReadArguments(reader.value as object, name, values);
  const likenesses = quick?.map((value) => ({ value, isExact: quick === values }));
  return likenesses && attempt(method, reader, likenesses);
}

/** Unknown where overloads give different kinds of thing. */
function resultOf({ results }: Member): string | undefined {
  const kinds = new Set(
    results.map((result) => classNamedBy(result)?.replace("TypedColumn", "Column") ?? result),
  );
  return kinds.size === 1 ? results.at(-1) || undefined : undefined;
}

function buildsPlan(owner: Sight, member: Member, [first]: readonly Sight[]): boolean {
  const { name } = member;
  const className = apiClassOf(owner.value);
  if (className === undefined || Object.hasOwn(owner.value as object, name)) return false;
  if (className !== "SparkSession")
    return (
      BUILDERS.has(className) &&
      BUILDERS.has(classNamedBy(resultOf(member) ?? "") ?? "") &&
      !WITH_EFFECTS.test(name)
    );
  if (name === "sql") return typeof first?.value === "string" && QUERY.test(first.value);
  return /^(table|range|createDataFrame)$/.test(name);
}

function attempt(method: unknown, receiver: Sight, args: readonly Sight[]): Sight | undefined {
  const values = args.map(({ value }) => value);
  if (typeof method !== "function" || !values.every((value) => isInert(value))) return undefined;
  try {
    return seen(Reflect.apply(method, receiver.value, values), [receiver, ...args]);
  } catch {
    return undefined;
  }
}

/** Whether using the value can run none of the user's code. */
function isInert(value: unknown, depth = 0): boolean {
  if (typeof value === "function" || types.isProxy(value) || depth > MAX_ARGUMENT_DEPTH) return false;
  if (typeof value !== "object" || value === null || apiClassOf(value) !== undefined) return true;
  if (!PLAIN_PROTOTYPES.includes(Object.getPrototypeOf(value))) return false;
  if (Array.isArray(value) && value.length > MAX_ARGUMENT_ITEMS) return false;
  return Reflect.ownKeys(value).every((key) => {
    const property = Object.getOwnPropertyDescriptor(value, key)!;
    return "value" in property && isInert(property.value, depth + 1);
  });
}

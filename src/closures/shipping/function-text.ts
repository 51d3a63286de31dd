// A function's text, made ready to be evaluated elsewhere.
import type * as Acorn from "acorn";
import { loadPackage } from "../../values/lazy-import.ts";
import { childrenOf } from "../syntax/declarations.ts";
import { surveyOf } from "../syntax/references.ts";
import { staticKey } from "../syntax/source.ts";

/** The name by which a class's text refers to what it extends. */
export const PARENT = "$parent";

type Parents = ReadonlyMap<Acorn.AnyNode, Acorn.AnyNode | undefined>;

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export interface Use {
  readonly name: string;
  /** The members that are read from it, as far as the text tells. */
  readonly path: readonly string[];
  readonly start: number;
  readonly isShorthand: boolean;
}

export interface FunctionText {
  readonly form: "function" | "method" | "class";
  /** Of the names that the function does not declare. In an arrow function, `this` is one. */
  readonly uses: readonly Use[];
  /** A method that works only inside its class, since it uses `super`. */
  readonly needsHome: boolean;
  /** The keys that a class's text defines, on the class and on its prototype. */
  readonly declared: {
    readonly statics: ReadonlySet<PropertyKey>;
    readonly methods: ReadonlySet<PropertyKey>;
  };
  /** The private names in the text, without the `#`. They become symbols, so that an instance can be given its fields. */
  readonly privateNames: ReadonlySet<string>;
  /** An expression for the function, with other names for some of its variables. */
  render(renamed: ReadonlyMap<string, string>): string;
}

const parsed = new Map<string, FunctionText | undefined>();
const MAX_PARSED = 5000;

/** Nothing for a native function. */
export function functionTextOf(fn: object): FunctionText | undefined {
  const written = Function.prototype.toString.call(fn);
  if (parsed.size > MAX_PARSED) parsed.clear();
  if (!parsed.has(written)) {
    // A method's text is an expression only inside an object, and there it cannot have a private name.
    const asMethod = (): string => `({${written.replace(/^(async\s+)?(\*\s*)?#/, "$1$2")}\n})`;
    parsed.set(written, read(`(${written}\n)`) ?? read(asMethod()));
  }
  return parsed.get(written);
}

function parse(text: string): Acorn.Expression | undefined {
  const { parseExpressionAt } = loadPackage("acorn") as typeof Acorn;
  try {
    return parseExpressionAt(text, 0, {
      ecmaVersion: "latest",
      allowSuperOutsideMethod: true,
      allowImportExportEverywhere: true,
      checkPrivateFields: false,
    });
  } catch {
    return undefined;
  }
}

function read(text: string): FunctionText | undefined {
  const root = parse(text);
  const method = root?.type === "ObjectExpression" ? (root.properties[0] as Acorn.Property) : undefined;
  if (!root || (!method && !/^(Class|Function|ArrowFunction)Expression$/.test(root.type))) return undefined;
  const parents = parentsUnder(root);
  const nodes = [...parents.keys()];
  const declared = { statics: new Set<PropertyKey>(), methods: new Set<PropertyKey>() };
  const edits = root.type === "ClassExpression" ? classEdits(root, declared) : [];
  if (method) edits.push(methodEdit(method));
  for (const node of nodes) {
    if (node.type === "MetaProperty" && node.meta.name === "import")
      edits.push({ start: node.start, end: node.end, text: "({})" });
  }
  const isKept = ({ start }: Acorn.Node): boolean =>
    !edits.some((edit) => edit.start <= start && start < edit.end);
  const privates = nodes.filter((node) => node.type === "PrivateIdentifier");
  edits.push(...privates.filter(isKept).map((node) => privateEdit(node, parents.get(node)!, text)));
  // The serializer refuses a class whose text reads a private field.
  if (root.type === "ClassExpression" && /\bthis\.#/.test(text))
    edits.push({ start: root.end - 1, end: root.end - 1, text: "/* this.# */" });
  const uses = usesIn(root, parents, isKept);
  const has = (wanted: Acorn.AnyNode["type"]): boolean => nodes.some(({ type }) => type === wanted);
  const form = method ? "method" : "function";
  return {
    form: root.type === "ClassExpression" ? "class" : form,
    uses,
    needsHome: has("Super") && !has("ClassBody"),
    declared,
    privateNames: new Set(privates.map(({ name }) => name)),
    render: (renamed) => edited(text, [...edits, ...renamings(uses, renamed)]) + (method ? ".method" : ""),
  };
}

function usesIn(root: Acorn.Expression, parents: Parents, isKept: (node: Acorn.Node) => boolean): Use[] {
  const useOf = (name: string, node: Acorn.AnyNode): Use => {
    const parent = parents.get(node);
    const hasDefault = parent?.type === "AssignmentPattern" && parent.left === node;
    const property = hasDefault ? parents.get(parent) : parent;
    const isShorthand = property?.type === "Property" && property.shorthand;
    return { name, path: pathFrom(node, parents), start: node.start, isShorthand };
  };
  const identifiers = surveyOf(root).references.map(({ identifier }) => identifier);
  const receivers = root.type === "ArrowFunctionExpression" ? outerThisIn(root) : [];
  return [
    ...identifiers.filter(isKept).map((identifier) => useOf(identifier.name, identifier)),
    ...receivers.map((receiver) => useOf("this", receiver)),
  ];
}

function renamings(uses: readonly Use[], renamed: ReadonlyMap<string, string>): Edit[] {
  return uses.flatMap(({ name, start, isShorthand }) => {
    const other = renamed.get(name);
    return other ? { start, end: start + name.length, text: isShorthand ? `${name}: ${other}` : other } : [];
  });
}

/** The constant that holds the symbol for a private name. */
export function privateKeyOf(name: string): string {
  return `$private$${name}`;
}

function privateEdit(
  { name, start, end }: Acorn.PrivateIdentifier,
  parent: Acorn.AnyNode,
  text: string,
): Edit {
  const key = privateKeyOf(name);
  if (parent.type === "BinaryExpression") return { start, end, text: ` ${key}` };
  const dot = parent.type === "MemberExpression" && !parent.optional ? text.lastIndexOf(".", start) : start;
  // After a field without a semicolon, a bracket would go on with its value.
  const separator = parent.type !== "MemberExpression" && parent.start === start ? ";" : "";
  return { start: dot, end, text: `${separator}[${key}]` };
}

/** Gives a method a plain name, whatever its key was. */
function methodEdit({ start, value }: Acorn.Property): Edit {
  const { async, generator } = value as Acorn.FunctionExpression;
  return { start, end: value.start, text: `${async ? "async " : ""}${generator ? "*" : ""}method` };
}

function parentsUnder(root: Acorn.AnyNode): Parents {
  const parents = new Map<Acorn.AnyNode, Acorn.AnyNode | undefined>([[root, undefined]]);
  for (const node of parents.keys()) for (const child of childrenOf(node)) parents.set(child, node);
  return parents;
}

function pathFrom(node: Acorn.AnyNode, parents: Parents): string[] {
  const parent = parents.get(node);
  const key =
    parent?.type === "MemberExpression" &&
    parent.object === node &&
    parent.property.type !== "PrivateIdentifier" &&
    staticKey(parent);
  return typeof key === "string" ? [key, ...pathFrom(parent!, parents)] : [];
}

/** Each `this` that means the one around an arrow function. */
function outerThisIn(node: Acorn.AnyNode): Acorn.AnyNode[] {
  if (node.type === "ThisExpression") return [node];
  const hasOwnThis = ["FunctionExpression", "FunctionDeclaration", "ClassBody"].includes(node.type);
  return hasOwnThis ? [] : childrenOf(node).flatMap(outerThisIn);
}

/**
 * What ran when the class was defined must not run again, and may have read variables that are gone. So its parent is
 * given to it, and its static fields and members with computed names are cut out, to be copied as values.
 */
function classEdits(
  { superClass, body }: Acorn.ClassExpression,
  declared: Record<"statics" | "methods", Set<PropertyKey>>,
): Edit[] {
  const edits: Edit[] = superClass ? [{ start: superClass.start, end: superClass.end, text: PARENT }] : [];
  for (const member of body.body) {
    if (member.type === "MethodDefinition" && member.key.type === "PrivateIdentifier") continue;
    if (member.type === "PropertyDefinition" && !member.static) continue;
    const key = member.type === "MethodDefinition" ? keyOf(member) : undefined;
    if (key === undefined) edits.push({ start: member.start, end: member.end, text: ";" });
    else declared[(member as Acorn.MethodDefinition).static ? "statics" : "methods"].add(key);
  }
  return edits;
}

function keyOf({ key, computed }: Acorn.MethodDefinition): PropertyKey | undefined {
  if (key.type === "Literal") return String(key.value);
  if (key.type === "Identifier") return computed ? undefined : key.name;
  const isWellKnown =
    key.type === "MemberExpression" && key.object.type === "Identifier" && key.object.name === "Symbol";
  return isWellKnown ? (Reflect.get(Symbol, staticKey(key) ?? "") as symbol | undefined) : undefined;
}

function edited(text: string, edits: readonly Edit[]): string {
  let [result, reached] = ["", 0];
  for (const edit of edits.toSorted((left, right) => left.start - right.start)) {
    result += text.slice(reached, edit.start) + edit.text;
    reached = edit.end;
  }
  return result + text.slice(reached);
}

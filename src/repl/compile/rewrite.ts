// Turns an entry, a script or a module into one function that can be run again and again.
//
// Every name from outside becomes a plain local variable, which the shell keeps up to date through a setter.
// So lambdas keep the text that the user wrote, run at full speed, and capture only what they use.
import type { AnyNode } from "acorn";
import { namesDeclaredBy, namesInPattern, unexported } from "../../closures/syntax/declarations.ts";
import type { Edit } from "./edits.ts";
import { applyEdits, blanked, Edits } from "./edits.ts";
import { DEFAULT_VARIABLE } from "./module-syntax.ts";
import type { Outline, StatementOutline } from "./outline.ts";
import type { Reference } from "../../closures/syntax/references.ts";
import { errorAt } from "./source.ts";

/** How a program's names meet the world. */
export interface Linkage {
  /** Names whose values come from outside: imports, earlier entries, preloaded names. */
  readonly borrowed: ReadonlySet<string>;
  /** Declared names that other code can see. */
  readonly shared: ReadonlySet<string>;
  /** Borrowed names that cannot be assigned. */
  readonly isConstant: (name: string) => boolean;
  /** Set for code that runs in the prompt's scope. */
  readonly prompt?: {
    readonly isBound: (name: string) => boolean;
    /** Whether the value of a last expression is kept. */
    readonly keepsResult: boolean;
  };
  /** Whether an interrupt must be able to stop the code at an `await`. */
  readonly guardsAwaits: boolean;
}

export interface Rewritten {
  /** The first line is the shell's own; the program follows, line for line. */
  readonly code: string;
  readonly edits: readonly Edit[];
  /** The names of the accessors that the function hands to `__shell.link`, in order. */
  readonly variables: readonly string[];
}

export function rewrite(outline: Outline, linkage: Linkage): Rewritten {
  const { code } = outline.javascript;
  const edits = new Edits();
  if (code.startsWith("#!")) edits.replace({ start: 0, end: 2 }, "//");
  for (const statement of outline.statements) {
    removeModuleSyntax(statement.node, code, edits);
    for (const reference of statement.references)
      rewriteReference(reference, statement, outline, linkage, edits);
    for (const node of statement.specials) rewriteSpecial(node, linkage, edits);
    shareDeclarations(statement, linkage, edits);
  }
  const last = outline.statements.findLast(({ node }) => node.type !== "EmptyStatement")?.node;
  if (linkage.prompt?.keepsResult && last?.type === "ExpressionStatement") {
    const end = code[last.end - 1] === ";" ? last.end - 1 : last.end;
    edits.wrap({ start: last.start, end }, ";__shell.result = (");
  }
  const variables = [...linkage.borrowed, ...linkage.shared];
  const sorted = edits.sorted();
  return { code: `${header(linkage, variables)}\n${applyEdits(code, sorted)}\n})`, edits: sorted, variables };
}

/** The function pauses once it is linked, so that modules in a cycle see each other's functions. */
function header({ borrowed }: Linkage, variables: readonly string[]): string {
  const locals = borrowed.size > 0 ? `let ${[...borrowed].join(", ")};` : "";
  const accessors = variables.map((name) => `[() => ${name}, (__value) => { ${name} = __value; }]`);
  // The last closure makes every closure of the program keep `__shell`, and with it the setters, alive.
  const link = `__shell.link([${accessors.join(", ")}], () => __shell);`;
  return `(async function* (__shell) { "use strict"; ${locals} ${link} yield;`;
}

function removeModuleSyntax(node: AnyNode, code: string, edits: Edits): void {
  if (!/^(Import|Export)\w*Declaration$/.test(node.type)) return;
  const inner = unexported(node);
  if (node.type === "ExportDefaultDeclaration" && namesDeclaredBy(inner).length === 0) {
    const [keywords] = /^export\b[^]*?\bdefault/.exec(code.slice(node.start, inner.start))!;
    const span = { start: node.start, end: node.start + keywords.length };
    edits.replace(span, `;const ${DEFAULT_VARIABLE} =${blanked(keywords)}`);
    edits.follow(node, ";");
  } else {
    const span = { start: node.start, end: inner === node ? node.end : inner.start };
    edits.replace(span, `;${blanked(code.slice(span.start + 1, span.end))}`);
  }
}

function shareDeclarations({ node, declares }: StatementOutline, linkage: Linkage, edits: Edits): void {
  const shared = declares.filter((name) => linkage.shared.has(name));
  if (shared.length === 0) return;
  edits.follow(node, `;__shell.publish(${JSON.stringify(shared)});`);
  const inner = unexported(node);
  // `:refresh` gives a constant a new value. The user's own assignments are refused at compile time.
  if (linkage.prompt && inner.type === "VariableDeclaration" && inner.kind === "const")
    edits.replace({ start: inner.start, end: inner.start + "const".length }, "let  ");
}

function rewriteReference(
  reference: Reference,
  statement: StatementOutline,
  outline: Outline,
  linkage: Linkage,
  edits: Edits,
): void {
  const { identifier, assignment, parent } = reference;
  const { name } = identifier;
  if (assignment) {
    if (!linkage.borrowed.has(name) && !linkage.shared.has(name)) return;
    const isConstant = linkage.borrowed.has(name)
      ? linkage.isConstant(name)
      : outline.statements.some((other) => other.isConstant && other.declares.includes(name));
    if (isConstant) {
      const message = `${name} is a constant. Declare it again, or declare it with let.`;
      throw errorAt(outline.javascript, identifier.start, "TypeError", message);
    }
    if (assignment.type === "ForOfStatement" || assignment.type === "ForInStatement") {
      edits.precede(assignment.body, `{ __shell.assigned("${name}"); `);
      edits.follow(assignment.body, "}");
    } else {
      edits.wrap(assignment, `__shell.assigned("${name}", `);
    }
    return;
  }
  const lookup = promptLookup(reference, statement, outline, linkage);
  if (!lookup) return;
  const key = parent.type === "Property" && parent.shorthand ? `${name}: ` : "";
  edits.replace(identifier, `${key}__shell.${lookup}["${name}"]`);
}

/** At the prompt a name may mean what an earlier entry declared, or what a later one will. */
function promptLookup(
  { identifier, isDeferred, parent }: Reference,
  statement: StatementOutline,
  outline: Outline,
  { prompt, borrowed }: Linkage,
): "earlier" | "later" | undefined {
  const { name } = identifier;
  if (!prompt || borrowed.has(name)) return undefined;
  if (outline.free.has(name)) {
    const isTypeTest = parent.type === "UnaryExpression" && parent.operator === "typeof";
    return isDeferred && !isTypeTest && !(name in globalThis) ? "later" : undefined;
  }
  // An enum compiles to `var E = f(E || {})`, and must not extend the last enum of that name.
  const startsEnum = parent.type === "LogicalExpression" && parent.right.type === "ObjectExpression";
  if (isDeferred || startsEnum || !prompt.isBound(name)) return undefined;
  const declaring = outline.statements.find(({ declares }) => declares.includes(name)) ?? statement;
  return identifier.start < initializedAt(unexported(declaring.node), name) ? "earlier" : undefined;
}

function initializedAt(declaration: AnyNode, name: string): number {
  if (declaration.type === "ClassDeclaration") return declaration.end;
  if (declaration.type !== "VariableDeclaration") return 0;
  return declaration.declarations.find(({ id }) => namesInPattern(id).includes(name))!.end;
}

function rewriteSpecial(node: AnyNode, { guardsAwaits }: Linkage, edits: Edits): void {
  const keyword = (word: string): { start: number; end: number } => ({
    start: node.start,
    end: node.start + word.length,
  });
  if (node.type === "ImportExpression") edits.replace(keyword("import"), "__shell.import");
  else if (node.type === "MetaProperty") edits.replace(node, "__shell.meta");
  else if (guardsAwaits && node.type === "ForOfStatement") edits.wrap(node.right, "__shell.iterate(");
  else if (guardsAwaits) edits.wrap({ start: keyword("await").end, end: node.end }, " __shell.pause(");
}

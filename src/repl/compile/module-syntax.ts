import type { AnyNode, Identifier, Literal, Program } from "acorn";
import { namesDeclaredBy, unexported } from "../../closures/syntax/declarations.ts";

/** Stands for a module's whole namespace where an export's name is wanted. */
export const NAMESPACE = "*";
/** The variable that holds a default export which has no name of its own. */
export const DEFAULT_VARIABLE = "__default";

/** A module that an `import` or an `export ... from` names. */
export interface Request {
  readonly specifier: string;
  readonly offset: number;
}

/** One export of another module, and the name that it gets here. */
export interface Borrowing extends Request {
  readonly exported: string;
  readonly name: string;
}

export interface ModuleSyntax {
  readonly requests: Request[];
  readonly imports: Borrowing[];
  readonly reexports: Borrowing[];
  /** The specifiers of `export * from`. */
  readonly starExports: string[];
  /** From each exported name to its variable. */
  readonly exports: Map<string, string>;
}

export function moduleSyntaxOf({ body }: Program): ModuleSyntax {
  const syntax: ModuleSyntax = {
    requests: [],
    imports: [],
    reexports: [],
    starExports: [],
    exports: new Map(),
  };
  for (const statement of body) {
    if ("source" in statement && statement.source) readRequest(statement, statement.source, syntax);
    else readExport(statement, syntax.exports);
  }
  return syntax;
}

function readRequest(statement: AnyNode, source: Literal, syntax: ModuleSyntax): void {
  const specifier = String(source.value);
  const borrowing = (exported: string, node: Identifier | Literal): Borrowing => ({
    specifier,
    exported,
    name: nameOf(node),
    offset: node.start,
  });
  syntax.requests.push({ specifier, offset: source.start });
  if (statement.type === "ImportDeclaration") {
    syntax.imports.push(...statement.specifiers.map((part) => borrowing(importedName(part), part.local)));
  } else if (statement.type === "ExportNamedDeclaration") {
    syntax.reexports.push(
      ...statement.specifiers.map((part) => borrowing(nameOf(part.local), part.exported)),
    );
  } else if (statement.type === "ExportAllDeclaration") {
    if (statement.exported) syntax.reexports.push(borrowing(NAMESPACE, statement.exported));
    else syntax.starExports.push(specifier);
  }
}

function readExport(statement: AnyNode, exports: Map<string, string>): void {
  const declared = namesDeclaredBy(unexported(statement));
  if (statement.type === "ExportDefaultDeclaration") exports.set("default", declared[0] ?? DEFAULT_VARIABLE);
  if (statement.type !== "ExportNamedDeclaration") return;
  for (const name of declared) exports.set(name, name);
  for (const { local, exported } of statement.specifiers) exports.set(nameOf(exported), nameOf(local));
}

function importedName(specifier: AnyNode): string {
  if (specifier.type === "ImportSpecifier") return nameOf(specifier.imported);
  return specifier.type === "ImportDefaultSpecifier" ? "default" : NAMESPACE;
}

function nameOf(node: Identifier | Literal): string {
  return node.type === "Identifier" ? node.name : String(node.value);
}

import type { AnyNode } from "acorn";
import { hoistedNames, isFunction, namesDeclaredBy, unexported } from "../../closures/syntax/declarations.ts";
import type { Span } from "./edits.ts";
import type { ModuleSyntax } from "./module-syntax.ts";
import { moduleSyntaxOf } from "./module-syntax.ts";
import type { Parsed } from "./parse.ts";
import type { Survey } from "../../closures/syntax/references.ts";
import { surveyOf } from "../../closures/syntax/references.ts";

export interface StatementOutline extends Survey {
  readonly node: AnyNode;
  readonly declares: readonly string[];
  readonly isConstant: boolean;
}

/** What a program declares, uses, imports and exports. */
export interface Outline extends Parsed {
  readonly statements: readonly StatementOutline[];
  readonly syntax: ModuleSyntax;
  /** Without the imports. */
  readonly declared: ReadonlySet<string>;
  /** The declared functions, which exist before the first statement runs. */
  readonly hoisted: readonly string[];
  readonly used: ReadonlySet<string>;
  /** The names that are used, and neither declared nor imported. */
  readonly free: ReadonlySet<string>;
}

export function outlineOf({ javascript, program }: Parsed): Outline {
  const statements = program.body.map(outlineStatement);
  const syntax = moduleSyntaxOf(program);
  const declared = new Set(statements.flatMap(({ declares }) => declares));
  const imported = new Set(syntax.imports.map(({ name }) => name));
  const used = new Set(statements.flatMap(namesUsedBy));
  const free = new Set([...used].filter((name) => !declared.has(name) && !imported.has(name)));
  const functions = program.body.map(unexported).filter(({ type }) => type === "FunctionDeclaration");
  const hoisted = functions.flatMap(namesDeclaredBy);
  return { javascript, program, statements, syntax, declared, hoisted, used, free };
}

function namesUsedBy({ references }: Survey): string[] {
  return references.map(({ identifier }) => identifier.name);
}

/** A function reads the names that it uses when it is called, so its definition holds no result. */
export function onlyDefinesFunctions({ node, references, declares }: StatementOutline): boolean {
  const declaration = unexported(node);
  if (declaration.type === "VariableDeclaration")
    return declaration.declarations.every(({ init }) => init && isFunction(init));
  return declares.length > 0 && references.every(({ isDeferred }) => isDeferred);
}

/** A statement, or one declarator of it, that could run alone. */
export interface Step extends StatementOutline {
  readonly spans: readonly Span[];
}

/** `const a = f(), b = 2` is two steps, since only `a` owes anything to `f`. */
export function stepsOf(statement: StatementOutline): Step[] {
  const { start, end } = statement.node;
  const node = unexported(statement.node);
  if (node.type !== "VariableDeclaration" || node.declarations.length === 1)
    return [{ ...statement, spans: [{ start, end }] }];
  const keyword = { start: node.start, end: node.start + node.kind.length };
  return node.declarations.map((declarator) => ({
    ...outlineStatement({ ...node, declarations: [declarator] }),
    spans: [keyword, { start: declarator.start, end: declarator.end }],
  }));
}

function outlineStatement(node: AnyNode): StatementOutline {
  const inner = unexported(node);
  return {
    ...surveyOf(inner),
    node,
    declares: [...new Set([...namesDeclaredBy(inner), ...hoistedNames(inner)])],
    isConstant: inner.type === "VariableDeclaration" && inner.kind === "const",
  };
}

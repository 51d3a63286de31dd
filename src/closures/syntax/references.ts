import type { AnyNode, Function as FunctionNode, Identifier, Pattern } from "acorn";
import { childrenOf, hoistedNames, namesDeclaredBy, namesInPattern } from "./declarations.ts";

/** A use of a name that no inner scope declares: one of the top level, or of the world outside. */
export interface Reference {
  readonly identifier: Identifier;
  /** Inside a function, and so read only when that is called. */
  readonly isDeferred: boolean;
  /** The expression or loop that assigns to it. */
  readonly assignment?: AnyNode;
  readonly parent: AnyNode;
}

/** What the rewriting needs to know of one top-level statement. */
export interface Survey {
  readonly references: Reference[];
  /** `await`, `for await`, `import()` and `import.meta`. */
  readonly specials: AnyNode[];
  holdsFunction: boolean;
}

interface Surroundings {
  readonly survey: Survey;
  readonly names: ReadonlySet<string>;
  readonly outer?: Surroundings;
  readonly isDeferred: boolean;
}

export function surveyOf(statement: AnyNode): Survey {
  const survey: Survey = { references: [], specials: [], holdsFunction: false };
  visit(statement, statement, { survey, names: new Set(), isDeferred: false });
  return survey;
}

function within(outer: Surroundings, names: readonly string[], isDeferred = outer.isDeferred): Surroundings {
  outer.survey.holdsFunction ||= isDeferred;
  return { survey: outer.survey, names: new Set(names), outer, isDeferred };
}

function refer(identifier: Identifier, parent: AnyNode, around: Surroundings, assignment?: AnyNode): void {
  for (let scope: Surroundings | undefined = around; scope; scope = scope.outer) {
    if (scope.names.has(identifier.name)) return;
  }
  around.survey.references.push({ identifier, parent, assignment, isDeferred: around.isDeferred });
}

function visit(node: AnyNode | null | undefined, parent: AnyNode, around: Surroundings): void {
  if (!node) return;
  if (isSpecial(node)) around.survey.specials.push(node);
  switch (node.type) {
    case "Identifier":
      return refer(node, parent, around);
    case "MemberExpression":
      visit(node.object, node, around);
      return visit(node.computed ? node.property : undefined, node, around);
    case "Property":
    case "MethodDefinition":
      visit(node.computed ? node.key : undefined, node, around);
      return visit(node.value, node, around);
    case "PropertyDefinition":
      visit(node.computed ? node.key : undefined, node, around);
      return visit(node.value, node, node.static ? around : within(around, [], true));
    case "FunctionDeclaration":
    case "FunctionExpression":
    case "ArrowFunctionExpression":
      return visitFunction(node, around);
    case "ClassDeclaration":
    case "ClassExpression":
      return visitAll([node.superClass, node.body], node, within(around, namesInPattern(node.id)));
    case "BlockStatement":
      return visitAll(node.body, node, within(around, lexicalNames(node.body)));
    case "StaticBlock":
      return visitAll(node.body, node, within(around, bodyNames(node.body)));
    case "SwitchStatement": {
      const statements = node.cases.flatMap(({ consequent }) => consequent);
      visit(node.discriminant, node, around);
      return visitAll(node.cases, node, within(around, lexicalNames(statements)));
    }
    case "ForStatement":
      return visitAll(childrenOf(node), node, within(around, lexicalNames([node.init])));
    case "ForInStatement":
    case "ForOfStatement": {
      const inLoop = within(around, lexicalNames([node.left]));
      if (node.left.type === "VariableDeclaration") visit(node.left, node, inLoop);
      else visitPattern(node.left, inLoop, node);
      return visitAll([node.right, node.body], node, inLoop);
    }
    case "CatchClause": {
      const inClause = within(around, namesInPattern(node.param));
      visitPattern(node.param, inClause);
      return visit(node.body, node, inClause);
    }
    case "VariableDeclarator":
      visitPattern(node.id, around);
      return visit(node.init, node, around);
    case "AssignmentExpression":
      visitPattern(node.left, around, node);
      return visit(node.right, node, around);
    case "UpdateExpression":
      return visitPattern(node.argument as Pattern, around, node);
    case "LabeledStatement":
      return visit(node.body, node, around);
    case "BreakStatement":
    case "ContinueStatement":
    case "MetaProperty":
    case "ImportDeclaration":
    case "ExportNamedDeclaration":
    case "ExportAllDeclaration":
      return;
    default:
      return visitAll(childrenOf(node), node, around);
  }
}

function visitAll(
  nodes: readonly (AnyNode | null | undefined)[],
  parent: AnyNode,
  around: Surroundings,
): void {
  for (const node of nodes) visit(node, parent, around);
}

function visitFunction(node: AnyNode & FunctionNode, around: Surroundings): void {
  const ownName = node.type === "FunctionExpression" ? namesInPattern(node.id) : [];
  const inHead = within(around, ["arguments", ...ownName, ...node.params.flatMap(namesInPattern)], true);
  for (const parameter of node.params) visitPattern(parameter, inHead);
  if (node.body.type !== "BlockStatement") return visit(node.body, node, inHead);
  visitAll(node.body.body, node, within(inHead, bodyNames(node.body.body)));
}

/** Without an assignment the pattern declares its names, and only its defaults and keys refer to any. */
function visitPattern(pattern: Pattern | null | undefined, around: Surroundings, assignment?: AnyNode): void {
  switch (pattern?.type) {
    case "Identifier":
      return assignment && refer(pattern, assignment, around, assignment);
    case "MemberExpression":
      return visit(pattern, pattern, around);
    case "ObjectPattern":
      return pattern.properties.forEach((part) => {
        if (part.type === "Property" && part.computed) visit(part.key, pattern, around);
        visitPattern(part.type === "Property" ? part.value : part, around, assignment);
      });
    case "ArrayPattern":
      return pattern.elements.forEach((element) => visitPattern(element, around, assignment));
    case "RestElement":
      return visitPattern(pattern.argument, around, assignment);
    case "AssignmentPattern":
      visitPattern(pattern.left, around, assignment);
      return visit(pattern.right, pattern, around);
    case undefined:
      return;
  }
}

function isSpecial(node: AnyNode): boolean {
  if (node.type === "ForOfStatement") return node.await;
  if (node.type === "MetaProperty") return node.meta.name === "import";
  return node.type === "AwaitExpression" || node.type === "ImportExpression";
}

function lexicalNames(statements: readonly (AnyNode | null | undefined)[]): string[] {
  return statements.flatMap((node) =>
    node?.type === "VariableDeclaration" && node.kind === "var" ? [] : namesDeclaredBy(node),
  );
}

function bodyNames(statements: readonly AnyNode[]): string[] {
  return [...lexicalNames(statements), ...statements.flatMap(hoistedNames)];
}

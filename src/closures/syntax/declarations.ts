import type { AnyNode, Pattern } from "acorn";

export function childrenOf(node: AnyNode): AnyNode[] {
  const children: AnyNode[] = [];
  for (const member of Object.values(node)) {
    if (Array.isArray(member)) for (const item of member) addIfNode(item, children);
    else addIfNode(member, children);
  }
  return children;
}

function addIfNode(value: unknown, nodes: AnyNode[]): void {
  if (typeof value === "object" && value !== null && "type" in value) nodes.push(value as AnyNode);
}

export function isFunction({ type }: AnyNode): boolean {
  return (
    type === "FunctionDeclaration" || type === "FunctionExpression" || type === "ArrowFunctionExpression"
  );
}

/** The statement without its `export`. */
export function unexported(statement: AnyNode): AnyNode {
  const isExport =
    statement.type === "ExportNamedDeclaration" || statement.type === "ExportDefaultDeclaration";
  return (isExport && statement.declaration) || statement;
}

export function namesInPattern(pattern: Pattern | null | undefined): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ObjectPattern":
      return pattern.properties.flatMap((part) =>
        namesInPattern(part.type === "Property" ? part.value : part),
      );
    case "ArrayPattern":
      return pattern.elements.flatMap(namesInPattern);
    case "RestElement":
      return namesInPattern(pattern.argument);
    case "AssignmentPattern":
      return namesInPattern(pattern.left);
    default:
      return [];
  }
}

/** The names that this very statement declares. */
export function namesDeclaredBy(statement: AnyNode | null | undefined): string[] {
  switch (statement?.type) {
    case "VariableDeclaration":
      return statement.declarations.flatMap(({ id }) => namesInPattern(id));
    case "FunctionDeclaration":
    case "ClassDeclaration":
      return statement.id ? [statement.id.name] : [];
    default:
      return [];
  }
}

/** The names that `var` declares at any depth, short of another function. */
export function hoistedNames(node: AnyNode): string[] {
  if (node.type === "VariableDeclaration") return node.kind === "var" ? namesDeclaredBy(node) : [];
  const holdsStatements = /Statement$|^SwitchCase$|^CatchClause$/.test(node.type);
  return holdsStatements ? childrenOf(node).flatMap(hoistedNames) : [];
}

import type { Expression } from "../../plan/expression.ts";
import type { Relation } from "../../plan/relation.ts";

type PlanNode = Relation | Expression;

/** Members that hold data, or refer to another plan. */
const OPAQUE = new Set(["closure", "origin", "message", "schema", "type", "metadata", "options"]);

const VOLATILE = /^(rand|randn|random|randstr|uniform|uuid|shuffle|monotonically_increasing_id)$/;

function membersOf(node: object): [string, unknown][] {
  const kind = "kind" in node ? node.kind : undefined;
  if (kind === "literal" || kind === "localRelation") return [];
  return Object.entries(node).filter(
    ([key, value]) => !OPAQUE.has(key) && typeof value === "object" && value !== null,
  );
}

/** The relations and expressions under a root, each once. Nothing is sought beneath those that `isEnd` picks. */
export function planNodes(root: object, isEnd: (node: PlanNode) => boolean = () => false): PlanNode[] {
  const seen = new Set<object>([root]);
  for (const node of seen) {
    if (!("kind" in node && isEnd(node as PlanNode)))
      for (const [, member] of membersOf(node)) seen.add(member as object);
  }
  return [...seen].filter((node): node is PlanNode => "kind" in node);
}

/** Whether an expression may give a row another value when it is written a second time. */
export function mayVary(expressions: readonly Expression[]): boolean {
  return planNodes(expressions).some((node) => {
    if (node.kind !== "unresolvedFunction") return node.kind === "expressionString";
    const { name, closure } = node;
    return closure ? closure.kind !== "aggregator" && closure.isVolatile : VOLATILE.test(name);
  });
}

/** Whether the operator's own expressions hold the like of `struct(*)`. */
export function expandsStarInCall(operator: Relation): boolean {
  const input = "input" in operator ? operator.input : undefined;
  return planNodes(operator, (node) => node === input).some(
    (node) =>
      node.kind === "unresolvedFunction" &&
      (node.name !== "count" || !!node.isDistinct) &&
      node.args.some(({ kind }) => kind === "unresolvedStar"),
  );
}

/** Whether it has a reference to an outer query that is not its own. */
export function readsOuterQuery(relation: Relation): boolean {
  const nodes = planNodes(
    relation,
    (node) => node.kind === "subquery" || (node.kind === "join" && !!node.isLateral),
  );
  return nodes.some((node) => node.kind === "unresolvedAttribute" && node.isOuter);
}

/** Connect has no WITH, so each use of a common table becomes its query. */
export function withCommonTablesInlined<Node extends object>(
  node: Node,
  tables: ReadonlyMap<string, Relation> = new Map(),
): Node {
  if (Array.isArray(node)) {
    return node.map((each: unknown) =>
      typeof each === "object" && each ? withCommonTablesInlined(each, tables) : each,
    ) as Node;
  }
  const relation = node as Relation;
  if (relation.kind === "namedTable" && relation.name.length === 1)
    return (tables.get(relation.name[0]!.toLowerCase()) ?? node) as Node;
  if (relation.kind === "with" && !relation.isRecursive) {
    const known = new Map(tables);
    for (const { name, columns, query } of relation.tables) {
      known.set(name.toLowerCase(), {
        kind: "subqueryAlias",
        input: withCommonTablesInlined(query, known),
        alias: name,
        columns,
      });
    }
    return withCommonTablesInlined(relation.input, known) as Node;
  }
  const members = membersOf(node).map(
    ([key, member]) => [key, withCommonTablesInlined(member as object, tables)] as const,
  );
  return { ...node, ...Object.fromEntries(members) };
}

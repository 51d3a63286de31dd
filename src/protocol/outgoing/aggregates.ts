import { types } from "../../plan/data-type.ts";
import { notImplemented } from "../../plan/errors.ts";
import type { Expression, Literal } from "../../plan/expression.ts";
import { alias, attribute, literalOf } from "../../plan/expression.ts";
import { sameName } from "../../plan/names.ts";
import type { Aggregate, Pivot } from "../../plan/relation.ts";
import { Aggregate_GroupType } from "../generated/relations_pb.ts";
import { literalToMessage } from "../literals.ts";
import type { LoweringContext, RelationContent, RelationMessage } from "./context.ts";
import type { ExpressionLowering } from "./expressions.ts";

const GROUP_TYPES = {
  expression: Aggregate_GroupType.GROUPBY,
  rollup: Aggregate_GroupType.ROLLUP,
  cube: Aggregate_GroupType.CUBE,
  groupingSets: Aggregate_GroupType.GROUPING_SETS,
};

const HAVING = "kindling having";

export function unaliased(expression: Expression): Expression {
  return expression.kind === "alias" ? expression.child : expression;
}

/** The keys, with positions and aliases of the select list replaced by what they stand for. */
export function keysOf(
  { input, groupBy, keys, expressions }: Aggregate,
  context: LoweringContext,
): readonly Expression[] {
  if (keys) return keys;
  const plain =
    groupBy === "all" ? [] : groupBy.flatMap((each) => (each.kind === "expression" ? each.expression : []));
  if (groupBy === "all" || plain.length < groupBy.length) throw refused("This form of GROUP BY");
  return plain.map((key) => {
    if (key.kind === "ordinal") return unaliased(expressions[key.position - 1] ?? key);
    if (key.kind !== "unresolvedAttribute" || key.parts.length > 1 || expressions.includes(key)) return key;
    const isNamed = (name: string): boolean => sameName(name, key.parts[0]!);
    const named = expressions.find((each) => each.kind === "alias" && each.names.some(isNamed));
    return named && !context.schemaOf(input).fields.some(({ name }) => isNamed(name))
      ? unaliased(named)
      : key;
  });
}

/** Connect puts the keys before the aggregates. Where the plan does not, they get names, by which they are dropped. */
export function aggregateContent(
  aggregate: Aggregate,
  inputOnceLowered: () => RelationMessage,
  { lower, lowerNamed }: ExpressionLowering,
  context: LoweringContext,
): RelationContent {
  const { groupBy, expressions, having } = aggregate;
  const keys = keysOf(aggregate, context);
  const [grouping] = groupBy === "all" ? [] : groupBy;
  const startsWithKeys = keys.every((key, at) => key === expressions[at]);
  const hidden = startsWithKeys ? [] : keys.map((key, at) => alias(unaliased(key), `kindling key ${at}`));
  const outputs = [
    ...expressions.slice(startsWithKeys ? keys.length : 0),
    ...(having ? [alias(having, HAVING)] : []),
  ];
  const sets = grouping?.kind === "groupingSets" ? grouping.sets : [];
  const grouped: RelationContent = {
    case: "aggregate",
    value: {
      groupType: GROUP_TYPES[grouping?.kind ?? "expression"],
      groupingExpressions: (startsWithKeys ? keys : hidden).map(lowerNamed),
      aggregateExpressions: outputs.map(lowerNamed),
      groupingSets: sets.map((set) => ({ groupingSet: set.map(lower) })),
      input: inputOnceLowered(),
    },
  };
  const kept: RelationContent = having
    ? { case: "filter", value: { input: { relType: grouped }, condition: lower(attribute(HAVING)) } }
    : grouped;
  const columnNames = [...hidden.flatMap(({ names }) => names), ...(having ? [HAVING] : [])];
  return columnNames.length === 0 ? kept : { case: "drop", value: { input: { relType: kept }, columnNames } };
}

export function pivotContent(
  { groupBy, column, values, aggregates }: Pivot,
  input: RelationMessage,
  { lower, lowerNamed }: ExpressionLowering,
): RelationContent {
  if (!groupBy) throw refused("SQL's PIVOT");
  const value = {
    input,
    groupType: Aggregate_GroupType.PIVOT,
    groupingExpressions: groupBy.map(lowerNamed),
    aggregateExpressions: aggregates.map(lowerNamed),
    pivot: { col: lower(column), values: values.map((each) => literalToMessage(constantOf(each))) },
  };
  return { case: "aggregate", value };
}

/** For where Connect takes nothing but a literal. */
export function constantOf(expression: Expression): Literal {
  if (expression.kind === "literal") return expression;
  if (expression.kind === "unresolvedFunction" && expression.name === "array") {
    const elements = expression.args.map(constantOf);
    return literalOf(
      types.array(elements[0]?.type ?? types.null),
      elements.map(({ value }) => value),
    );
  }
  throw notImplemented(
    "Sending a computed value to a cluster in place of a literal",
    "Pass the value itself.",
  );
}

export function refused(what: string): Error {
  return notImplemented(`${what}, in a plan for a cluster,`, "Write it as SQL text.");
}

import { childrenOf, nodesOf } from "../plan/traversal.ts";
import { simpleString } from "../plan/type-text.ts";
import type { SortKey, TypedExpression } from "../plan/typed-expression.ts";
import type { Attribute, Computed, TypedQuery, TypedRelation } from "../plan/typed-relation.ts";

/** A frame that is joined with itself again and again would print at length, doubling each time. */
const MAX_LINES = 1000;

interface Outline {
  readonly title: string;
  readonly inputs?: readonly (TypedRelation | TypedQuery)[];
  readonly expressions?: readonly TypedExpression[];
}

/** The typed plan as a tree, one operator a line. */
export function outlinePlan(query: TypedQuery): string {
  const lines: string[] = [];
  const visit = (node: TypedRelation | TypedQuery, lead: string, indent: string): void => {
    if (lines.length >= MAX_LINES) return;
    const {
      title,
      inputs = [],
      expressions = [],
    } = "plan" in node ? outlineQuery(node) : outlineOperator(node);
    lines.push(lead + title);
    const subqueries = [...nodesOf(expressions)].flatMap((each) =>
      each.kind === "subquery" ? each.query : [],
    );
    const children = [...subqueries, ...inputs];
    children.forEach((child, at) => {
      const isLast = at === children.length - 1;
      visit(child, indent + (isLast ? "+- " : ":- "), indent + (isLast ? "   " : ":  "));
    });
  };
  visit(query, "", "");
  return [...lines, ...(lines.length >= MAX_LINES ? ["..."] : [])].join("\n");
}

function outlineQuery({ plan, output, order }: TypedQuery): Outline {
  return { title: `Select ${columnList(output)}${orderText(order)}`, inputs: [plan] };
}

function outlineOperator(plan: TypedRelation): Outline {
  switch (plan.kind) {
    case "range":
      return { title: `Range (${plan.start}, ${plan.end}, step=${plan.step})` };
    case "values":
    case "local":
      return { title: `Rows ${columnList(plan.columns)}, ${plan.rows.length} in all` };
    case "scan":
      return { title: `Scan ${plan.source.description}` };
    case "extend":
      return computing("Compute", plan.columns, plan.input);
    case "window":
      return computing("Window", plan.columns, plan.input);
    case "generate":
      return computing(plan.isOuter ? "Explode outer" : "Explode", plan.arrays, plan.input);
    case "aggregate":
      return computing(
        `Aggregate by ${expressionList(plan.keys.map((key) => key.expression))},`,
        plan.aggregates,
        plan.input,
      );
    case "filter":
      return {
        title: `Filter ${textOf(plan.condition)}`,
        inputs: [plan.input],
        expressions: [plan.condition],
      };
    case "join": {
      const { joinType, condition, left, right } = plan;
      const title = `Join ${joinType}${condition ? ` on ${textOf(condition)}` : ""}`;
      return { title, inputs: [left, right], expressions: condition ? [condition] : [] };
    }
    case "slice": {
      const offset = plan.offset > 0 ? `, offset ${plan.offset}` : "";
      return {
        title: `Limit ${plan.limit ?? "none"}${offset}${orderText(plan.order)}`,
        inputs: [plan.input],
      };
    }
    case "deduplicate":
      return {
        title: `Deduplicate ${expressionList(plan.keys)}${orderText(plan.order)}`,
        inputs: [plan.input],
      };
    case "setOperation":
      return { title: `${SET_OPERATORS[plan.operator]}${plan.isAll ? " all" : ""}`, inputs: plan.inputs };
    case "recursion":
      return { title: "Recursion", inputs: [plan.anchor, plan.step] };
    case "recursionStep":
      return { title: "Previous round" };
  }
}

const SET_OPERATORS = { union: "Union", intersect: "Intersect", except: "Except" };

function computing(verb: string, columns: readonly Computed[], input: TypedRelation): Outline {
  const expressions = columns.map(({ expression }) => expression);
  return { title: `${verb} ${expressionList(expressions)}`, inputs: [input], expressions };
}

function columnList(columns: readonly Attribute[]): string {
  return `[${columns.map(({ name, type }) => `${name}: ${simpleString(type)}`).join(", ")}]`;
}

function expressionList(expressions: readonly TypedExpression[]): string {
  return `[${expressions.map(textOf).join(", ")}]`;
}

function orderText(order: readonly SortKey[]): string {
  const keys = order.map(
    ({ expression, descending }) => `${textOf(expression)} ${descending ? "DESC" : "ASC"}`,
  );
  return keys.length === 0 ? "" : ` in order of [${keys.join(", ")}]`;
}

/** The parts that functions are made of have no label of their own. */
function textOf(expression: TypedExpression): string {
  if (expression.label !== undefined) return expression.label;
  const leaf = expression.kind === "window" ? expression.function : expression;
  const args = childrenOf(expression).map((child) => child.label ?? "...");
  const name =
    (leaf.kind === "aggregate" && leaf.engineFunction) || (leaf.kind === "closure" && leaf.description);
  return `${name || ""}(${args.join(", ")})`;
}

import type { Expression } from "../plan/expression.ts";
import { sqlTypeName } from "../plan/type-text.ts";
import type { SortKey } from "../plan/typed-expression.ts";
import { literalLabel } from "./value-text.ts";

const INFIX = new Set([
  "+",
  "-",
  "*",
  "/",
  "%",
  "&",
  "|",
  "^",
  "=",
  "<=>",
  "<",
  "<=",
  ">",
  ">=",
  "and",
  "or",
]);

/** An unresolved expression as SQL-like text, for people to read. */
export function expressionText(expression: Expression): string {
  switch (expression.kind) {
    case "literal":
      return literalLabel(expression.value, expression.type, "UTC");
    case "timestampLiteral":
      return `${expression.keyword} '${expression.text}'`;
    case "unresolvedAttribute":
      return expression.parts.join(".");
    case "unresolvedStar":
      return [...(expression.target ?? []), "*"].join(".");
    case "unresolvedRegex":
      return `\`${expression.pattern}\``;
    case "unresolvedFunction": {
      const { name, args, isDistinct } = expression;
      if (INFIX.has(name)) return `(${args.map(expressionText).join(` ${name.toUpperCase()} `)})`;
      return `${name}(${isDistinct ? "DISTINCT " : ""}${listText(args)})`;
    }
    case "unresolvedExtractValue":
      return `${expressionText(expression.base)}[${expressionText(expression.key)}]`;
    case "updateFields":
      return `update_fields(${expressionText(expression.struct)}, ${expression.path.join(".")})`;
    case "alias":
      return `${expressionText(expression.child)} AS ${expression.names.join(", ")}`;
    case "cast":
      return `${expression.isTry ? "TRY_CAST" : "CAST"}(${expressionText(expression.child)} AS ${sqlTypeName(expression.type)})`;
    case "sortOrder":
      return sortText(expressionText(expression.child), expression);
    case "lambdaFunction":
      return `(${expression.parameters.join(", ")}) -> ${expressionText(expression.body)}`;
    case "window": {
      const { partitionBy, orderBy } = expression.spec;
      const clauses = [
        ...(partitionBy.length > 0 ? [`PARTITION BY ${listText(partitionBy)}`] : []),
        ...(orderBy.length > 0 ? [`ORDER BY ${listText(orderBy)}`] : []),
      ];
      return `${expressionText(expression.function)} OVER (${clauses.join(" ")})`;
    }
    case "subquery":
      return expression.form === "in"
        ? `(${listText(expression.values)} IN (subquery))`
        : `${expression.form}(subquery)`;
    case "namedArgument":
      return `${expression.name} => ${expressionText(expression.value)}`;
    case "expressionString":
      return expression.text;
    case "ordinal":
      return String(expression.position);
  }
}

export function listText(expressions: readonly Expression[]): string {
  return expressions.map(expressionText).join(", ");
}

/** How Spark names a key of a sort or a window: `x ASC NULLS FIRST`. */
export function sortKeyLabel(key: SortKey): string {
  return sortText(key.expression.label ?? "", key);
}

function sortText(value: string, { descending, nullsFirst }: Omit<SortKey, "expression">): string {
  return `${value} ${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
}

import { cast } from "../../functions/casts/cast.ts";
import { checkKeepsNulls } from "../../functions/casts/rules.ts";
import { extractValue, updateField } from "../../functions/collections/extraction.ts";
import { isNested } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Alias, Cast, Expression, UnresolvedExtractValue, UpdateFields } from "../../plan/expression.ts";
import { sqlTypeName } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import { resolveTimestampLiteral } from "../../sql/index.ts";
import { literalLabel } from "../../values/value-text.ts";
import type { Scope } from "../analysis.ts";
import { withRollupNulls } from "../analysis.ts";
import { resolveAttribute } from "./attributes.ts";
import { resolveCall } from "./calls.ts";
import { scopeFor, withMatchInlined } from "./matches.ts";
import { resolveSubquery } from "./subqueries.ts";
import { resolveWindow } from "./windows.ts";

/** The result always has a label. */
export function resolveExpression(expression: Expression, given: Scope): TypedExpression {
  const scope = scopeFor(expression, given);
  return withRollupNulls(resolveNode(expression, scope), scope);
}

function resolveNode(expression: Expression, scope: Scope): TypedExpression {
  switch (expression.kind) {
    case "literal": {
      const { type, value } = expression;
      return {
        ...constant(type, value),
        label: literalLabel(value, type, scope.analysis.functions.timeZone),
      };
    }
    case "timestampLiteral":
      return resolveExpression(resolveTimestampLiteral(expression, scope.analysis.functions), scope);
    case "unresolvedAttribute":
      return withMatchInlined(resolveAttribute(expression, scope), scope);
    case "unresolvedFunction":
      return resolveCall(expression, scope);
    case "unresolvedExtractValue":
      return resolveExtraction(expression, scope);
    case "updateFields":
      return resolveUpdate(expression, scope);
    case "alias":
      return resolveAlias(expression, scope);
    case "cast":
      return resolveCast(expression, scope);
    case "window":
      return resolveWindow(expression, scope);
    case "subquery":
      return resolveSubquery(expression, scope);
    case "unresolvedStar":
    case "unresolvedRegex":
      throw new KindlingError(
        "INVALID_USAGE_OF_STAR_OR_REGEX",
        "* stands for many columns, but one value is needed here.",
      );
    case "lambdaFunction":
      throw new KindlingError(
        "INVALID_LAMBDA_FUNCTION_CALL.NON_HIGHER_ORDER_FUNCTION",
        "A lambda can only be an argument of a function such as transform or filter.",
      );
    case "sortOrder":
      throw misplaced("asc and desc can only be used in a sort or a window");
    case "namedArgument":
      throw misplaced("A named argument can only be used in a call");
    case "expressionString":
      throw expression.refusal;
    case "ordinal":
      throw misplaced("A position can only be used in GROUP BY and ORDER BY");
  }
}

function misplaced(rule: string): KindlingError {
  return new KindlingError("UNSUPPORTED_EXPR_FOR_OPERATOR", `${rule}.`);
}

function resolveAlias({ child, names, metadata }: Alias, scope: Scope): TypedExpression {
  const [name] = names;
  if (name === undefined || names.length > 1) {
    throw new KindlingError(
      "MULTI_ALIAS_WITHOUT_GENERATOR",
      "Only a generator such as posexplode takes several names.",
    );
  }
  const value = resolveExpression(child, scope);
  return { ...value, name, label: `${value.label} AS ${name}`, metadata: metadata ?? value.metadata };
}

function resolveCast({ child, type, isTry }: Cast, scope: Scope): TypedExpression {
  const value = resolveExpression(child, scope);
  const keyword = isTry ? "TRY_CAST" : "CAST";
  // Spark leaves a cast to a nested type out of a column's name.
  const label = isNested(type) ? value.label : `${keyword}(${value.label} AS ${sqlTypeName(type)})`;
  checkKeepsNulls(value.type, type);
  const result = cast(value, type, scope.analysis.functions, isTry ? "try" : undefined);
  return { ...result, label, name: undefined, metadata: undefined };
}

function resolveExtraction({ base, key }: UnresolvedExtractValue, scope: Scope): TypedExpression {
  const container = resolveExpression(base, scope);
  const index = resolveExpression(key, scope);
  const isField =
    container.type.kind === "struct" || (container.type.kind === "array" && index.type.kind === "string");
  const label = isField ? `${container.label}.${index.label}` : `${container.label}[${index.label}]`;
  return { ...extractValue(container, index, scope.analysis.functions), label, name: undefined };
}

function resolveUpdate({ struct, path, value }: UpdateFields, scope: Scope): TypedExpression {
  const target = resolveExpression(struct, scope);
  const member = value && resolveExpression(value, scope);
  // Spark names a chain of changes as one call.
  const opening =
    struct.kind === "updateFields" ? target.label!.slice(0, -1) : `update_fields(${target.label}`;
  const label = `${opening}, ${changeLabel(target.label!, path, member)})`;
  return { ...updateField(target, path, member, scope.analysis.functions), label, name: undefined };
}

/** A change to a nested field is named as a change to each struct on the way. */
function changeLabel(
  struct: string,
  [field, ...inner]: readonly string[],
  member: TypedExpression | undefined,
): string {
  if (inner.length === 0) return member ? `WithField(${member.label})` : "dropfield()";
  const nested = `${struct}.${field}`;
  return `WithField(update_fields(${nested}, ${changeLabel(nested, inner, member)}))`;
}

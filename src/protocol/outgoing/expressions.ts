import type { MessageInitShape } from "@bufbuild/protobuf";
import { types } from "../../plan/data-type.ts";
import { notImplemented } from "../../plan/errors.ts";
import type {
  Alias,
  Expression,
  FrameBound,
  Literal,
  SortOrder,
  SubqueryExpression,
  UnresolvedFunction,
  Window,
} from "../../plan/expression.ts";
import { call, literalOf } from "../../plan/expression.ts";
import { quoteIfNeeded } from "../../plan/names.ts";
import type { Relation } from "../../plan/relation.ts";
import * as Wire from "../generated/expressions_pb.ts";
import { literalToMessage } from "../literals.ts";
import { typeToMessage } from "../types.ts";
import type { CallSite, ExpressionMessage, LoweringContext, PythonCall } from "./context.ts";
import { planIdOf } from "./context.ts";
import { rewrittenCall } from "./functions.ts";
import { inlineFunction } from "./python.ts";

type Content = NonNullable<ExpressionMessage["exprType"]>;
type Boundary = MessageInitShape<typeof Wire.Expression_Window_WindowFrame_FrameBoundarySchema>;

const SUBQUERY_TYPES = {
  scalar: Wire.SubqueryExpression_SubqueryType.SCALAR,
  exists: Wire.SubqueryExpression_SubqueryType.EXISTS,
  in: Wire.SubqueryExpression_SubqueryType.IN,
};

export function identifierOf(parts: readonly string[]): string {
  return parts.map(quoteIfNeeded).join(".");
}

/** Lowers the expressions of one operator. */
export class ExpressionLowering {
  /** The queries that the expressions refer to, which must be sent along with the operator. */
  readonly subqueries: Relation[] = [];
  readonly #context: LoweringContext;
  readonly #site: CallSite;
  #lambdaParameters: readonly string[] = [];

  constructor(context: LoweringContext, site: CallSite) {
    this.#context = context;
    this.#site = site;
  }

  readonly lower = (expression: Expression): ExpressionMessage => {
    const replacement = this.#replacement(expression);
    if (!replacement) return { exprType: this.#content(expression) };
    return this.lower(replacement.kind === "alias" ? replacement.child : replacement);
  };

  /** For an item of a select list. */
  readonly lowerNamed = (expression: Expression): ExpressionMessage => {
    if (expression.kind === "ordinal")
      throw notImplemented("A position in a pipe's GROUP BY", "Name the column.");
    const replacement = this.#replacement(expression);
    return replacement ? this.lowerNamed(replacement) : { exprType: this.#content(expression) };
  };

  readonly lowerOrder = ({
    child,
    descending,
    nullsFirst,
  }: SortOrder): MessageInitShape<typeof Wire.Expression_SortOrderSchema> => ({
    child: this.lower(child),
    direction: Wire.Expression_SortOrder_SortDirection[descending ? "DESCENDING" : "ASCENDING"],
    nullOrdering: Wire.Expression_SortOrder_NullOrdering[nullsFirst ? "SORT_NULLS_FIRST" : "SORT_NULLS_LAST"],
  });

  readonly lowerAlias = ({
    child,
    names,
    metadata,
  }: Alias): MessageInitShape<typeof Wire.Expression_AliasSchema> => ({
    expr: this.lower(child),
    name: [...names],
    metadata: metadata && JSON.stringify(metadata),
  });

  #replacement(expression: Expression): Expression | undefined {
    if (this.#context.textOf(expression) !== undefined) return undefined;
    if (expression.kind === "window" && expression.function.kind === "unresolvedFunction")
      return this.#context.userCall(expression.function, { ...this.#site, window: expression.spec });
    if (expression.kind !== "unresolvedFunction" || "udf" in expression) return undefined;
    // A lambda's parameters do not exist ahead of the operator.
    const site = this.#lambdaParameters.length > 0 ? { ...this.#site, ahead: undefined } : this.#site;
    return this.#context.userCall(expression, site) ?? rewrittenCall(expression);
  }

  #content(expression: Expression): Content {
    const text = this.#context.textOf(expression);
    if (text !== undefined) return { case: "expressionString", value: { expression: text } };
    switch (expression.kind) {
      case "literal":
        return literalContent(expression);
      case "timestampLiteral":
        return {
          case: "expressionString",
          value: { expression: `${expression.keyword} '${expression.text}'` },
        };
      case "expressionString":
        return { case: "expressionString", value: { expression: expression.text } };
      case "ordinal":
        return literalContent(literalOf(types.int, expression.position));
      case "unresolvedAttribute": {
        const { parts, origin, isMetadata: isMetadataColumn } = expression;
        if (!origin && this.#lambdaParameters.includes(parts[0]!))
          return { case: "unresolvedNamedLambdaVariable", value: { nameParts: [...parts] } };
        const planId = origin && planIdOf(origin);
        return {
          case: "unresolvedAttribute",
          value: { unparsedIdentifier: identifierOf(parts), planId, isMetadataColumn },
        };
      }
      case "unresolvedStar": {
        const { target, origin, except } = expression;
        const unparsedTarget = target && `${identifierOf(target)}.*`;
        if (!except)
          return { case: "unresolvedStar", value: { unparsedTarget, planId: origin && planIdOf(origin) } };
        const written = `${unparsedTarget ?? "*"} EXCEPT (${except.map(identifierOf).join(", ")})`;
        return { case: "expressionString", value: { expression: written } };
      }
      case "unresolvedRegex":
        return { case: "unresolvedRegex", value: { colName: `\`${expression.pattern}\`` } };
      case "unresolvedFunction":
        return this.#call(expression);
      case "unresolvedExtractValue": {
        const value = { child: this.lower(expression.base), extraction: this.lower(expression.key) };
        return { case: "unresolvedExtractValue", value };
      }
      case "updateFields": {
        const value = {
          structExpression: this.lower(expression.struct),
          fieldName: identifierOf(expression.path),
          valueExpression: expression.value && this.lower(expression.value),
        };
        return { case: "updateFields", value };
      }
      case "alias":
        return { case: "alias", value: this.lowerAlias(expression) };
      case "cast": {
        const castToType = { case: "type", value: typeToMessage(expression.type) } as const;
        const evalMode = expression.isTry ? Wire.Expression_Cast_EvalMode.TRY : undefined;
        return { case: "cast", value: { expr: this.lower(expression.child), castToType, evalMode } };
      }
      case "sortOrder":
        return { case: "sortOrder", value: this.lowerOrder(expression) };
      case "lambdaFunction":
        return this.#lambda(expression.parameters, expression.body);
      case "window":
        return this.#window(expression);
      case "subquery":
        return this.#subquery(expression);
      case "namedArgument":
        return {
          case: "namedArgumentExpression",
          value: { key: expression.name, value: this.lower(expression.value) },
        };
    }
  }

  #call(given: UnresolvedFunction | PythonCall): Content {
    const { name: functionName, isDistinct } = given;
    const args = given.args.map(this.lower);
    if ("udf" in given)
      return {
        case: "commonInlineUserDefinedFunction",
        value: { ...inlineFunction(given), arguments: args },
      };
    if (functionName === "direct_shuffle_partition_id")
      return { case: "directShufflePartitionId", value: { child: args[0] } };
    // Only this form takes a name with its database.
    if (functionName.includes(".")) return { case: "callFunction", value: { functionName, arguments: args } };
    return { case: "unresolvedFunction", value: { functionName, arguments: args, isDistinct } };
  }

  #lambda(parameters: readonly string[], body: Expression): Content {
    const outer = this.#lambdaParameters;
    this.#lambdaParameters = [...outer, ...parameters];
    const value = {
      function: this.lower(body),
      arguments: parameters.map((name) => ({ nameParts: [name] })),
    };
    this.#lambdaParameters = outer;
    return { case: "lambdaFunction", value };
  }

  #window({ function: aggregate, spec: { partitionBy, orderBy, frame } }: Window): Content {
    const frameSpec = frame && {
      frameType: Wire.Expression_Window_WindowFrame_FrameType[frame.unit === "rows" ? "ROW" : "RANGE"],
      lower: this.#boundary(frame.lower, "unboundedPreceding"),
      upper: this.#boundary(frame.upper, "unboundedFollowing"),
    };
    const value = {
      windowFunction: this.lower(aggregate),
      partitionSpec: partitionBy.map(this.lower),
      orderSpec: orderBy.map(this.lowerOrder),
      frameSpec,
    };
    return { case: "window", value };
  }

  #boundary(bound: FrameBound, open: FrameBound["kind"]): Boundary {
    if (bound.kind === "currentRow") return { boundary: { case: "currentRow", value: true } };
    if (bound.kind === open) return { boundary: { case: "unbounded", value: true } };
    if (!("offset" in bound)) throw notImplemented("A frame that starts at its end, or ends at its start");
    const offset = bound.kind === "following" ? bound.offset : negated(bound.offset);
    return { boundary: { case: "value", value: this.lower(offset) } };
  }

  #subquery({ form, query, values }: SubqueryExpression): Content {
    this.subqueries.push(query);
    const value = {
      planId: planIdOf(query),
      subqueryType: SUBQUERY_TYPES[form],
      inSubqueryValues: values.map(this.lower),
    };
    return { case: "subqueryExpression", value };
  }
}

/** An interval's message says nothing of its fields. */
function literalContent(literal: Literal): Content {
  const content: Content = { case: "literal", value: literalToMessage(literal) };
  const { type } = literal;
  const isNarrowed =
    (type.kind === "yearMonthInterval" && (type.start !== "year" || type.end !== "month")) ||
    (type.kind === "dayTimeInterval" && (type.start !== "day" || type.end !== "second"));
  if (!isNarrowed) return content;
  return {
    case: "cast",
    value: { expr: { exprType: content }, castToType: { case: "type", value: typeToMessage(type) } },
  };
}

function negated(offset: Expression): Expression {
  const isNumber =
    offset.kind === "literal" && (typeof offset.value === "number" || typeof offset.value === "bigint");
  return isNumber ? { ...offset, value: -(offset.value as number) } : call("negative", offset);
}

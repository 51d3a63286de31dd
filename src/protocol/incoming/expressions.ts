import type { DataType, Metadata } from "../../plan/data-type.ts";
import { notImplemented } from "../../plan/errors.ts";
import type { Alias, Expression, FrameBound, SortOrder, WindowFrame } from "../../plan/expression.ts";
import { attribute, call, sortOrder } from "../../plan/expression.ts";
import { splitName } from "../../plan/names.ts";
import type { PythonFunction } from "../../plan/python.ts";
import * as Wire from "../generated/expressions_pb.ts";
import type * as Types from "../generated/types_pb.ts";
import { literalFromMessage } from "../literals.ts";
import { typeFromMessage } from "../types.ts";
import { callOf } from "./calls.ts";
import type { Decoding } from "./decoding.ts";
import { required } from "./decoding.ts";

const SUBQUERY_FORMS = new Map([
  [Wire.SubqueryExpression_SubqueryType.SCALAR, "scalar"],
  [Wire.SubqueryExpression_SubqueryType.EXISTS, "exists"],
  [Wire.SubqueryExpression_SubqueryType.IN, "in"],
] as const);

export function expressionsFrom(messages: readonly Wire.Expression[], decoding: Decoding): Expression[] {
  return messages.map((message) => expressionFrom(message, decoding));
}

export function expressionFrom(message: Wire.Expression | undefined, decoding: Decoding): Expression {
  const { exprType: content } = required(message, "an expression");
  const one = (child: Wire.Expression | undefined): Expression => expressionFrom(child, decoding);
  const all = (children: readonly Wire.Expression[]): Expression[] => children.map(one);
  switch (content.case) {
    case "literal":
      return literalFromMessage(content.value);
    case "unresolvedAttribute": {
      const { unparsedIdentifier, planId, isMetadataColumn: isMetadata } = content.value;
      const origin = planId === undefined ? undefined : decoding.frame(planId);
      return { kind: "unresolvedAttribute", parts: splitName(unparsedIdentifier), origin, isMetadata };
    }
    case "unresolvedStar": {
      const { unparsedTarget, planId } = content.value;
      if (unparsedTarget !== undefined)
        return { kind: "unresolvedStar", target: splitName(unparsedTarget.replace(/\.\*$/, "")) };
      return { kind: "unresolvedStar", origin: planId === undefined ? undefined : decoding.frame(planId) };
    }
    case "unresolvedRegex": {
      const { colName } = content.value;
      const pattern = /^`(.+)`$/s.exec(colName)?.[1];
      return pattern === undefined ? attribute(...splitName(colName)) : { kind: "unresolvedRegex", pattern };
    }
    case "unresolvedFunction": {
      const { functionName, arguments: args, isDistinct } = content.value;
      return { ...callOf(functionName, all(args)), isDistinct };
    }
    case "callFunction":
      return callOf(content.value.functionName, all(content.value.arguments));
    case "commonInlineUserDefinedFunction": {
      const { functionName: name, arguments: args, isDistinct } = content.value;
      const closure = pythonFunctionFrom(content.value, decoding);
      return { kind: "unresolvedFunction", name, args: all(args), isDistinct, closure };
    }
    case "expressionString":
      return decoding.host.parseExpression(content.value.expression);
    case "alias":
      return aliasFrom(content.value, decoding);
    case "cast":
      return castFrom(content.value, decoding);
    case "sortOrder":
      return sortOrderFrom(content.value, decoding);
    case "lambdaFunction": {
      const parameters = content.value.arguments.map(({ nameParts }) => nameParts.join("."));
      return { kind: "lambdaFunction", parameters, body: one(content.value.function) };
    }
    case "unresolvedNamedLambdaVariable":
      return attribute(...content.value.nameParts);
    case "window": {
      const { windowFunction, partitionSpec, orderSpec, frameSpec } = content.value;
      const spec = {
        partitionBy: all(partitionSpec),
        orderBy: orderSpec.map((order) => sortOrderFrom(order, decoding)),
        frame: frameSpec && frameFrom(frameSpec, decoding),
      };
      return { kind: "window", function: one(windowFunction), spec };
    }
    case "unresolvedExtractValue":
      return {
        kind: "unresolvedExtractValue",
        base: one(content.value.child),
        key: one(content.value.extraction),
      };
    case "updateFields": {
      const { structExpression, fieldName, valueExpression } = content.value;
      const value = valueExpression && one(valueExpression);
      return { kind: "updateFields", struct: one(structExpression), path: splitName(fieldName), value };
    }
    case "namedArgumentExpression":
      return { kind: "namedArgument", name: content.value.key, value: one(content.value.value) };
    case "subqueryExpression": {
      const { planId, subqueryType, inSubqueryValues } = content.value;
      const form = SUBQUERY_FORMS.get(subqueryType as never);
      if (!form) throw notImplemented("A table as a function's argument");
      return { kind: "subquery", form, query: decoding.frame(planId), values: all(inSubqueryValues) };
    }
    case "directShufflePartitionId":
      return call("direct_shuffle_partition_id", one(content.value.child));
    case "extension":
      return decoding.host.extensionExpression(content.value);
    case "mergeAction":
    case "typedAggregateExpression":
    case undefined:
      throw notImplemented(`The expression ${content.case ?? "that was sent"}`);
  }
}

export function typeFrom(message: Types.DataType | undefined, { host }: Decoding): DataType {
  return typeFromMessage(message, (text) => host.parseType(text));
}

export function aliasFrom({ expr, name, metadata }: Wire.Expression_Alias, decoding: Decoding): Alias {
  const inner = expressionFrom(expr, decoding);
  const renamed = inner.kind === "alias" ? inner : undefined;
  return {
    kind: "alias",
    child: renamed?.child ?? inner,
    names: name,
    metadata: metadata ? (JSON.parse(metadata) as Metadata) : renamed?.metadata,
  };
}

function castFrom({ expr, castToType, evalMode }: Wire.Expression_Cast, decoding: Decoding): Expression {
  const isTry = evalMode === Wire.Expression_Cast_EvalMode.TRY;
  if (!isTry && evalMode !== Wire.Expression_Cast_EvalMode.UNSPECIFIED)
    throw notImplemented("A cast with a mode of its own", "Set spark.sql.ansi.enabled.");
  const type =
    castToType.case === "typeStr"
      ? decoding.host.parseType(castToType.value)
      : typeFrom(castToType.value, decoding);
  return { kind: "cast", child: expressionFrom(expr, decoding), type, isTry };
}

export function sortOrderFrom(message: Wire.Expression_SortOrder, decoding: Decoding): SortOrder {
  const key = expressionFrom(message.child, decoding);
  return sortOrder(
    key.kind === "sortOrder" ? key.child : key,
    message.direction === Wire.Expression_SortOrder_SortDirection.DESCENDING,
    message.nullOrdering === Wire.Expression_SortOrder_NullOrdering.SORT_NULLS_FIRST,
  );
}

function frameFrom(message: Wire.Expression_Window_WindowFrame, decoding: Decoding): WindowFrame {
  const bound = (side: "lower" | "upper"): FrameBound => {
    const { boundary } = required(message[side], "a bound of a window's frame");
    if (boundary.case === "value")
      return { kind: "following", offset: expressionFrom(boundary.value, decoding) };
    if (boundary.case === "currentRow") return { kind: "currentRow" };
    return { kind: side === "lower" ? "unboundedPreceding" : "unboundedFollowing" };
  };
  const unit = message.frameType === Wire.Expression_Window_WindowFrame_FrameType.ROW ? "rows" : "range";
  return { unit, lower: bound("lower"), upper: bound("upper") };
}

export function pythonFunctionFrom(
  message: Wire.CommonInlineUserDefinedFunction | undefined,
  decoding: Decoding,
): PythonFunction {
  const { functionName: name, deterministic, function: content } = required(message, "a function");
  if (content.case !== "pythonUdf")
    throw notImplemented("Running a Java or Scala function", "Write it in TypeScript or Python.");
  const { evalType, command, pythonVer: version, outputType, additionalIncludes } = content.value;
  if (additionalIncludes.length > 0) throw notImplemented("Sending Python files with a function");
  const type = typeFrom(outputType, decoding);
  return { kind: "python", name, evalType, command, version, type, isVolatile: !deterministic };
}

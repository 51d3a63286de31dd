// Spark Connect has no accumulators. What executors must tell the client goes in a column, which an observed metric gathers.
import { randomUUID } from "node:crypto";
import type { ExecutePlanResponse } from "../generated/base_pb.ts";
import type { ExpressionMessage, RelationContent, RelationMessage } from "./context.ts";
import { newPlanId, REPORT_FIELD } from "./context.ts";
import { identifierOf } from "./expressions.ts";

function callOn(functionName: string, column: readonly string[]): ExpressionMessage {
  const value = { unparsedIdentifier: identifierOf(column) };
  const args: ExpressionMessage[] = [{ exprType: { case: "unresolvedAttribute", value } }];
  return { exprType: { case: "unresolvedFunction", value: { functionName, arguments: args } } };
}

export function reporting(input: RelationMessage, column: readonly string[]): RelationMessage {
  const value = { input, name: `${REPORT_FIELD} ${randomUUID()}`, metrics: [callOn("collect_list", column)] };
  return { common: { planId: newPlanId() }, relType: { case: "collectMetrics", value } };
}

/** For an input in which a report has a row to itself. Gives the other rows. */
export function withoutReportRows(input: RelationMessage): RelationContent {
  const value = { input: reporting(input, [REPORT_FIELD]), condition: callOn("isnull", [REPORT_FIELD]) };
  return {
    case: "drop",
    value: { input: { relType: { case: "filter", value } }, columnNames: [REPORT_FIELD] },
  };
}

export function reportsIn({ observedMetrics }: ExecutePlanResponse): Uint8Array[] {
  return observedMetrics
    .filter(({ name }) => name.startsWith(REPORT_FIELD))
    .flatMap(({ values }) => values)
    .flatMap(({ literalType }) => (literalType.case === "array" ? literalType.value.elements : []))
    .flatMap(({ literalType }) => (literalType.case === "binary" ? [literalType.value] : []));
}

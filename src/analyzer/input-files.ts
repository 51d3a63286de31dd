import { literal } from "../functions/core/expressions.ts";
import { notImplemented } from "../plan/errors.ts";
import { METADATA_TYPE } from "../plan/scan.ts";
import type { TypedExpression } from "../plan/typed-expression.ts";
import type { Scan, TypedRelation } from "../plan/typed-relation.ts";
import { referenceTo } from "../plan/typed-relation.ts";

/** The metadata of each row's file. As in Spark, it is lost once rows are grouped. */
export function fileOfRow(plan: TypedRelation): TypedExpression {
  switch (plan.kind) {
    case "scan": {
      const metadata = plan.columns.find(({ type }) => type === METADATA_TYPE);
      return metadata ? referenceTo(metadata) : literal.null(METADATA_TYPE);
    }
    case "extend":
    case "filter":
    case "generate":
    case "window":
    case "slice":
      return fileOfRow(plan.input);
    case "join":
    case "setOperation":
      if (inputFiles(plan).length === 0) return literal.null(METADATA_TYPE);
      throw notImplemented("Asking for a row's file after a join or a union", "Add the column before it.");
    default:
      return literal.null(METADATA_TYPE);
  }
}

/** The files that the plan reads, subqueries aside. */
export function inputFiles(plan: TypedRelation): string[] {
  return [...new Set(scansOf(plan).flatMap(({ source }) => source.files ?? []))];
}

function scansOf(plan: TypedRelation): Scan[] {
  if (plan.kind === "scan") return [plan];
  if (plan.kind === "join") return [plan.left, plan.right].flatMap(scansOf);
  if (plan.kind === "setOperation") return plan.inputs.flatMap((input) => scansOf(input.plan));
  if (plan.kind === "recursion") return [plan.anchor.plan, plan.step.plan].flatMap(scansOf);
  return "input" in plan ? scansOf(plan.input) : [];
}

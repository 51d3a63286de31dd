import type { MessageInitShape } from "@bufbuild/protobuf";
import type { StructType } from "../../plan/data-type.ts";
import type { Expression, UnresolvedFunction, Window } from "../../plan/expression.ts";
import type { LocalRelation, MapPartitions, Relation } from "../../plan/relation.ts";
import type { ExpressionSchema, PythonUDFSchema } from "../generated/expressions_pb.ts";
import type { RelationSchema } from "../generated/relations_pb.ts";

export type RelationMessage = MessageInitShape<typeof RelationSchema>;
export type RelationContent = NonNullable<RelationMessage["relType"]>;
export type ExpressionMessage = MessageInitShape<typeof ExpressionSchema>;
export type PythonUdfMessage = MessageInitShape<typeof PythonUDFSchema>;

/** A call that Spark hands to its Python workers. */
export interface PythonCall extends UnresolvedFunction {
  readonly udf: PythonUdfMessage;
  readonly isDeterministic: boolean;
}

/** The place of a call in a plan. */
export interface CallSite {
  /** The operator that holds the call. */
  readonly operator: Relation;
  /** A query for the values that expressions have here. */
  select(expressions: readonly Expression[]): Relation;
  /** Set where rows are grouped, to the expressions that tell a row's groups. */
  readonly keys?: readonly Expression[];
  /** Set where the call has one. */
  readonly window?: Window["spec"];
  /**
   * Set where a value can be computed ahead of the operator, and gives its column. With `reports` it is a struct,
   * whose `REPORT_FIELD` goes to the client.
   */
  readonly ahead?: (value: Expression, options?: { readonly reports: boolean }) => Expression;
}

/** Executors report to the client through a binary column of this name, which is null in most rows. */
export const REPORT_FIELD = "kindling report";

/** What lowering needs to know of the session. */
export interface LoweringContext {
  /** `lower` makes the message anew. */
  relation(relation: Relation, lower: () => RelationMessage): RelationMessage;
  schemaOf(relation: Relation): StructType;
  localData(relation: LocalRelation): RelationContent;
  mapPartitions(relation: MapPartitions, input: RelationMessage): RelationContent;
  /** What stands for a call of a user's function. Its alias, if it has one, counts only in a select list. */
  userCall(call: UnresolvedFunction, site: CallSite): Expression | undefined;
  /** The text to send for an expression, where the cluster should parse it itself. */
  textOf(expression: Expression): string | undefined;
}

const planIds = new WeakMap<Relation, bigint>();
let lastPlanId = 0n;

/** Columns and subqueries refer to a relation by this. */
export function planIdOf(relation: Relation): bigint {
  if (!planIds.has(relation)) planIds.set(relation, newPlanId());
  return planIds.get(relation)!;
}

export function newPlanId(): bigint {
  return ++lastPlanId;
}

// What a call's place in a plan tells of a user's function: its arguments' types, its result's, and its translation.
import { fromSample, typeOfSample } from "../../closures/inference/result-types.ts";
import { sampleFolds, sampleResults } from "../../closures/inference/sampling.ts";
import { lambdaNote } from "../../closures/translation/notes.ts";
import { translateValue } from "../../closures/translation/translate.ts";
import type { AggregatorClosure, ResultType, ScalarClosure } from "../../plan/closure.ts";
import type { StructType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression, UnresolvedFunction } from "../../plan/expression.ts";
import { attribute } from "../../plan/expression.ts";
import type { Relation } from "../../plan/relation.ts";
import type { Batch } from "../../plan/vector.ts";
import { unaliased } from "../../protocol/outgoing/aggregates.ts";
import type { CallSite } from "../../protocol/outgoing/context.ts";
import { limited } from "../actions.ts";
import type { Backend } from "../backend.ts";
import { mayVary, planNodes } from "./plan-nodes.ts";

export type JavaScriptClosure = ScalarClosure | AggregatorClosure;

/** What planning asks of the cluster. Its schemas are the cluster's own, without labels. */
export type Queries = Pick<Backend, "schemaOf" | "execute">;

/** A call with what its place tells of it. */
export interface BoundCall {
  readonly closure: JavaScriptClosure;
  readonly args: readonly Expression[];
  /** Unknown where the arguments read something outside their operator. */
  readonly inputs?: StructType;
  readonly result: ResultType;
  readonly label: string;
  /** For `explain()`. */
  readonly note?: string;
}

/** Types the call's arguments, and finds its result by its translation or on a sample where none is declared. */
export function bindCall(
  { name, args: written }: UnresolvedFunction,
  closure: JavaScriptClosure,
  site: CallSite,
  backend: Queries,
): BoundCall {
  const declared = closure.kind === "aggregator" ? closure.inputs : undefined;
  const expanded = written.flatMap((arg) =>
    arg.kind === "unresolvedStar"
      ? backend.schemaOf(site.select([arg])).fields.map((each) => attribute(each.name))
      : [arg],
  );
  let query: Relation;
  try {
    query = queryFor(expanded, site, backend);
  } catch (error) {
    if (!closure.result || closure.item) throw error;
    return { closure, args: expanded.map(unaliased), result: closure.result, label: name };
  }
  const given = backend.schemaOf(query);
  const label = `${name}(${given.fields.map((each) => each.name).join(", ")})`;
  if (declared && declared.length !== expanded.length)
    throw wrongCount(name, declared.length, expanded.length);
  const args = expanded
    .map(unaliased)
    .map((child, at): Expression => (declared ? { kind: "cast", child, type: declared[at]!.type } : child));
  const inputs = declared ? types.struct(declared) : given;
  const sampled = (run: (batches: Iterable<Batch>) => unknown[]): ResultType =>
    fromSample((rows) => {
      const sample = backend.execute(limited(declared ? site.select(args) : query, rows));
      return { type: typeOfSample(run(sample), inputs), isInferred: true };
    });
  if (closure.kind === "aggregator") {
    return {
      closure,
      args,
      inputs,
      label,
      result: closure.result ?? sampled((batches) => sampleFolds(closure, inputs, batches)),
    };
  }
  const { closure: own, note } = closure.item
    ? { closure, note: undefined }
    : translated(closure, args, inputs);
  return {
    closure: own,
    args,
    inputs,
    label,
    note,
    result: own.result ?? sampled((batches) => sampleResults(own, inputs, batches)),
  };
}

function wrongCount(name: string, wanted: number, given: number): Error {
  return new KindlingError(
    "WRONG_NUM_ARGS.WITHOUT_SUGGESTION",
    `${name} takes ${wanted} arguments, not ${given}.`,
  );
}

/** In an aggregation, the arguments may be keys and aggregates. */
function queryFor(args: readonly Expression[], site: CallSite, backend: Queries): Relation {
  try {
    const query = site.select(args);
    backend.schemaOf(query);
    return query;
  } catch (error) {
    const { operator } = site;
    if (operator.kind !== "aggregate") throw error;
    const query = { ...operator, expressions: args.map((arg) => ({ ...arg })), having: undefined };
    backend.schemaOf(query);
    return query;
  }
}

/** A translation repeats its arguments, so they must give the same value each time. */
function translated(
  closure: ScalarClosure,
  args: readonly Expression[],
  schema: StructType,
): { closure: ScalarClosure; note: string } {
  const { fn, result, nullable } = closure;
  const callsAnother = planNodes(args).some((node) => node.kind === "unresolvedFunction" && !!node.closure);
  const outcome =
    nullable && !callsAnother && !mayVary(args)
      ? translateValue({ fn, schema, columns: args }, result?.type)
      : { reason: "must be called once a row" };
  const note = lambdaNote(fn, outcome);
  if ("reason" in outcome) return { closure, note };
  const translation = { ...outcome, value: outcome.expression };
  return {
    closure: { ...closure, result: result ?? { type: outcome.type, isInferred: true }, translation },
    note,
  };
}

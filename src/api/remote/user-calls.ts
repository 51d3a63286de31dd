// Calls of users' functions, as expressions that a cluster can run.
import { describeFunction } from "../../closures/failures.ts";
import { lambdaNote } from "../../closures/notes.ts";
import { fromSample, typeOfSample } from "../../closures/result-types.ts";
import { sampleFolds, sampleResults } from "../../closures/sampling.ts";
import { resultField } from "../../closures/scalar.ts";
import { translateValue } from "../../closures/translation/translate.ts";
import { TRANSLATION_FAILED } from "../../engines/connect/executor-failures.ts";
import type { RowTask } from "../../engines/connect/executor/task.ts";
import type { Shipment } from "../../engines/connect/shipper.ts";
import type { AggregatorClosure, ResultType, ScalarClosure, Translation } from "../../plan/closure.ts";
import type { DataType, StructType } from "../../plan/data-type.ts";
import { containsType, types } from "../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import type { Expression, UnresolvedFunction } from "../../plan/expression.ts";
import { alias, attribute, call, literalOf } from "../../plan/expression.ts";
import type { Relation } from "../../plan/relation.ts";
import type { Value } from "../../plan/value.ts";
import type { Batch } from "../../plan/vector.ts";
import { unaliased } from "../../protocol/outgoing/aggregates.ts";
import type { CallSite, PythonCall } from "../../protocol/outgoing/context.ts";
import { limited } from "../actions.ts";
import type { Backend } from "../backend.ts";
import { planNodes } from "./plan-nodes.ts";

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

type Ship = (task: RowTask) => Shipment;

const VOLATILE = /^(rand|randn|random|randstr|uniform|uuid|shuffle|monotonically_increasing_id)$/;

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
  const isVolatile = planNodes(args).some(
    (node) =>
      node.kind === "expressionString" ||
      (node.kind === "unresolvedFunction" && (VOLATILE.test(node.name) || !!node.closure)),
  );
  const outcome =
    nullable && !isVolatile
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

export function callExpression(
  given: UnresolvedFunction,
  bound: BoundCall,
  site: CallSite,
  ship: Ship,
): Expression {
  const { closure, label } = bound;
  const python = (task: RowTask, args: readonly Expression[], isDeterministic = true): Expression => {
    const { udf, reports } = ship(task);
    // Spark would call a UDF without arguments on batches without rows.
    const udfCall: PythonCall = {
      kind: "unresolvedFunction",
      name: given.name,
      args: args.length > 0 ? args : [literalOf(types.int, 0)],
      udf,
      isDeterministic: isDeterministic && !reports,
    };
    if (!reports) return udfCall;
    if (!site.report || task.kind !== "call") {
      throw notImplemented(
        "Adding to an accumulator from this place on a cluster",
        "Use foreach, map, filter, or a UDF in a select.",
      );
    }
    return {
      kind: "unresolvedExtractValue",
      base: site.report(udfCall),
      key: literalOf(types.string, "value"),
    };
  };
  return alias(
    closure.kind === "scalar"
      ? scalarCall(closure, bound, python)
      : aggregatorCall(closure, given, bound, site, python),
    label,
  );
}

type Python = (task: RowTask, args: readonly Expression[], isDeterministic?: boolean) => Expression;

function scalarCall(
  { translation, ...closure }: ScalarClosure,
  { args, inputs, result }: BoundCall,
  python: Python,
): Expression {
  const { type, nullable } = resultField(closure, result);
  // Spark calls a UDF for every row even under CASE, so a translation that needs it for some rows would gain nothing.
  const isEnough =
    translation && (translation.isTotal || !translation.unless) && (translation.isCurrent?.() ?? true);
  if (isEnough) return { kind: "cast", child: guarded(translation, closure), type };
  const value = python({ kind: "call", closure, inputs, result }, args, !closure.isVolatile);
  // To Spark every UDF is nullable. The task itself fails on a null.
  return nullable || containsType(type, ({ kind }) => kind === "variant" || kind === "null")
    ? value
    : call("coalesce", value, literalOf(type, anyValueOf(type)));
}

function guarded({ value, unless }: Translation, { fn }: ScalarClosure): Expression {
  if (!unless) return value;
  const problem = `${TRANSLATION_FAILED}${describeFunction(fn)} met a null that it does not test for, or a whole number beyond 2^53.`;
  return call("when", unless, call("raise_error", literalOf(types.string, problem)), value);
}

function anyValueOf(type: DataType): Value {
  switch (type.kind) {
    case "struct":
      return type.fields.map((member) => anyValueOf(member.type));
    case "array":
    case "map":
      return [];
    case "string":
      return "";
    case "binary":
      return new Uint8Array();
    case "boolean":
      return false;
    case "calendarInterval":
      return [0, 0, 0n];
    default:
      return /^(long|decimal|time|dayTime)/.test(type.kind) ? 0n : 0;
  }
}

/**
 * Spark's own aggregates cannot stand beside a Python one, so an aggregator is a UDF over `collect_list`. Where the
 * keys are known, each batch is folded before the shuffle, and the list holds only buffers.
 */
function aggregatorCall(
  closure: AggregatorClosure,
  { isDistinct, filter }: UnresolvedFunction,
  { args, inputs, result }: BoundCall,
  { keys, over = (aggregate) => aggregate }: CallSite,
  python: Python,
): Expression {
  if (keys && inputs && !isDistinct && !filter) {
    const buffers = python({ kind: "partial", closure, inputs }, [...args, ...keys]);
    return python({ kind: "merge", closure, result }, [call("collect_list", buffers)]);
  }
  const row = call("struct", ...args.map((arg, at) => alias(arg, `_${at + 1}`)));
  const rows = { ...call("collect_list", filter ? call("when", filter, row) : row), isDistinct };
  return python({ kind: "fold", closure, inputs, result }, [over(rows)]);
}

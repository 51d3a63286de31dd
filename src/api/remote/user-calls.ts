// Calls of users' functions, as expressions that a cluster can run.
import { describeFunction } from "../../closures/failures.ts";
import { resultField } from "../../closures/running/scalar.ts";
import { markedFailure, MISSING } from "../../engines/connect/executor-failures.ts";
import type { RowTask, Task } from "../../engines/connect/executor/task.ts";
import type { Form, Shipment } from "../../engines/connect/shipper.ts";
import type { ScalarClosure, Translation, UserFunction } from "../../plan/closure.ts";
import type { DataType } from "../../plan/data-type.ts";
import { containsType, types } from "../../plan/data-type.ts";
import { notImplemented } from "../../plan/errors.ts";
import type { Expression, UnresolvedFunction } from "../../plan/expression.ts";
import { alias, call, literalOf } from "../../plan/expression.ts";
import type { Value } from "../../plan/value.ts";
import type { CallSite, PythonCall } from "../../protocol/outgoing/context.ts";
import type { RunTask } from "./aggregator-calls.ts";
import { aggregatorCall } from "./aggregator-calls.ts";
import type { BoundCall } from "./bound-calls.ts";

export interface Executors {
  ship(task: Task, form: Form): Shipment;
  canRunFunctions(): boolean;
}

const REPORTING_OPERATORS = new Set(["project", "withColumns", "filter"]);

export function callExpression(
  given: UnresolvedFunction,
  bound: BoundCall,
  site: CallSite,
  executors: Executors,
): Expression {
  const { closure, label } = bound;
  const run: RunTask = (task, args) => taskCall(given.name, task, args, site, executors);
  const value =
    closure.kind === "scalar"
      ? scalarCall(closure, bound, run, executors)
      : aggregatorCall({ ...given, ...bound, closure }, site, run);
  return alias(value, label);
}

function taskCall(
  name: string,
  task: RowTask,
  args: readonly Expression[],
  { operator, ahead }: CallSite,
  executors: Executors,
): Expression {
  const { udf, reports } = executors.ship(task, "rows");
  const keepsState = task.kind === "running" || (task.kind === "call" && task.closure.isVolatile);
  const udfCall: PythonCall = {
    kind: "unresolvedFunction",
    name,
    // Spark would call a UDF without arguments on batches without rows.
    args: args.length > 0 ? args : [literalOf(types.int, 0)],
    udf,
    isDeterministic: !keepsState && !reports,
  };
  if (!reports) return udfCall;
  if (!ahead || !REPORTING_OPERATORS.has(operator.kind) || task.kind !== "call") {
    throw notImplemented(
      "Adding to an accumulator from this place on a cluster",
      "Use foreach, map, filter, or a UDF in a select.",
    );
  }
  const base = ahead(udfCall, { reports });
  return { kind: "unresolvedExtractValue", base, key: literalOf(types.string, "value") };
}

function scalarCall(
  { translation, ...closure }: ScalarClosure,
  { args, inputs, result }: BoundCall,
  run: RunTask,
  executors: Executors,
): Expression {
  const { type, nullable } = resultField(closure, result);
  if (translation && takesThePlaceOfItsFunction(translation, executors))
    return { kind: "cast", child: guarded(translation, closure.fn), type };
  const value = run({ kind: "call", closure, inputs, result }, args);
  // To Spark every UDF is nullable. The task itself fails on a null.
  return nullable || containsType(type, ({ kind }) => kind === "variant" || kind === "null")
    ? value
    : call("coalesce", value, literalOf(type, anyValueOf(type)));
}

/**
 * Spark calls a UDF for every row, even under CASE. So a translation that leaves unusual rows to the function serves
 * only where the function cannot run at all.
 */
function takesThePlaceOfItsFunction(
  { isCurrent, isTotal, unless }: Translation,
  executors: Executors,
): boolean {
  if (isCurrent?.() === false) return false;
  return isTotal || !unless || !executors.canRunFunctions();
}

function guarded({ value, unless, isTotal }: Translation, fn: UserFunction): Expression {
  if (!unless) return value;
  const name = describeFunction(fn);
  const failure = isTotal
    ? {
        errorClass: "FAILED_EXECUTE_UDF",
        message: `A function on the data failed: ${name} met a null that it does not test for, or a whole number beyond 2^53.`,
      }
    : {
        errorClass: MISSING,
        message: `${name} met a row that only JavaScript can answer, such as a null that it does not test for, or an emoji in text that it cuts. For such rows the executors need Node.js 20 or later, and Python 3 with pyarrow.`,
      };
  return call("when", unless, call("raise_error", literalOf(types.string, markedFailure(failure))), value);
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

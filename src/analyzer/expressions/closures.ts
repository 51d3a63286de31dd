import { DECLARE_TYPE, describeFunction } from "../../closures/failures.ts";
import { AggregatorRun } from "../../closures/folds/aggregator-run.ts";
import { fromSample, typeOfSample } from "../../closures/inference/result-types.ts";
import { sampleFolds, sampleResults } from "../../closures/inference/sampling.ts";
import { resultField, scalarRunner } from "../../closures/running/scalar.ts";
import { lambdaNote } from "../../closures/translation/notes.ts";
import { translateValue } from "../../closures/translation/translate.ts";
import { cast } from "../../functions/casts/cast.ts";
import type { ValueFunction } from "../../functions/core/definition.ts";
import { wrongArgumentCount } from "../../functions/core/errors.ts";
import { engineAggregate, native } from "../../functions/core/expressions.ts";
import { any, repeated } from "../../functions/core/parameters.ts";
import { sql } from "../../functions/core/sql.ts";
import type {
  AggregatorClosure,
  ResultType,
  ScalarClosure,
  Translation,
  UserClosure,
} from "../../plan/closure.ts";
import type { StructType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import { internalError, KindlingError } from "../../plan/errors.ts";
import { attribute } from "../../plan/expression.ts";
import { isAggregate } from "../../plan/python.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { Closure, TypedExpression } from "../../plan/typed-expression.ts";
import { newColumnId } from "../../plan/typed-expression.ts";
import type { Batch } from "../../plan/vector.ts";
import type { Analysis, Scope } from "../analysis.ts";
import { resolveIn } from "../analysis.ts";

type Args = readonly TypedExpression[];

/** A user's function as an entry of the function table. It is completed where it is called, since that may take a sample. */
export function closureDefinition(closure: UserClosure): ValueFunction {
  const aggregates = closure.kind === "python" ? isAggregate(closure) : closure.kind === "aggregator";
  return {
    kind: aggregates ? "aggregate" : "scalar",
    closure,
    parameters: [repeated(any)],
    resolve: () => {
      throw internalError("A user's function was called outside any scope.");
    },
    help: `A function written in ${closure.kind === "python" ? "Python" : "TypeScript"}.`,
    example: ["", ""],
  };
}

/** The same function on the same types is bound once in a statement, so that GROUP BY knows it again. */
const bindings = new WeakMap<Analysis["functions"], Map<UserClosure, Map<string, unknown>>>();

function boundOnce<Bound>(
  closure: UserClosure,
  inputs: StructType,
  { analysis }: Scope,
  bind: () => Bound,
): Bound {
  const byClosure = bindings.get(analysis.functions) ?? new Map<UserClosure, Map<string, unknown>>();
  const byTypes = byClosure.get(closure) ?? new Map<string, unknown>();
  bindings.set(analysis.functions, byClosure.set(closure, byTypes));
  const signature = simpleString(inputs);
  if (!byTypes.has(signature)) byTypes.set(signature, bind());
  return byTypes.get(signature) as Bound;
}

function schemaOfArguments(args: Args): StructType {
  return types.struct(args.map((arg) => field(arg.name ?? arg.label ?? "", arg.type, arg.nullable)));
}

function sampledType(
  name: string,
  args: Args,
  scope: Scope,
  run: (batches: Iterable<Batch>) => unknown[],
): ResultType {
  const find = (rows: number): ResultType => {
    const batches = scope.analysis.sample(args, scope, rows) ?? refuseSample(name);
    return { type: typeOfSample(run(batches), schemaOfArguments(args)), isInferred: true };
  };
  return fromSample(find);
}

function refuseSample(name: string): never {
  throw new KindlingError(
    "CANNOT_INFER_TYPE_FOR_FIELD",
    `${name} cannot be run on a sample here, to find the type that it gives. ${DECLARE_TYPE}`,
  );
}

export function resolveScalarClosure(
  name: string,
  given: ScalarClosure,
  args: Args,
  scope: Scope,
): TypedExpression {
  const inputs = schemaOfArguments(args);
  // A Dataset's lambda comes translated, if it can be. A UDF knows its arguments' types only now.
  const closure = given.item ? given : translated(given, inputs, scope.analysis);
  const variables = args.map((value, at) => ({ name: parameterName(at), value }));
  const inner = given.item ? scope : { ...scope, variables: [...variables, ...(scope.variables ?? [])] };
  const { result, run } = boundOnce(given, inputs, scope, () => {
    const found =
      closure.result ?? sampledType(name, args, scope, (batches) => sampleResults(closure, inputs, batches));
    return { result: found, run: scalarRunner(closure, inputs, found, scope.analysis.functions.timeZone) };
  });
  const { type, nullable } = resultField(closure, result);
  const { fn, isVolatile, translation } = closure;
  const call: Closure = {
    kind: "closure",
    description: describeFunction(fn),
    args,
    type,
    nullable,
    isVolatile,
    isRowWise: true,
    isTranslated: translation !== undefined,
    run,
  };
  const value = translation ? withTranslation(call, translation, inner) : call;
  const label = `${name}(${args.map((arg) => arg.label).join(", ")})`;
  return { ...value, type, nullable, label, name: undefined, metadata: undefined };
}

function parameterName(at: number): string {
  return `parameter ${at}`;
}

function translated(closure: ScalarClosure, schema: StructType, { lambdaNotes }: Analysis): ScalarClosure {
  const { fn, result, nullable } = closure;
  const columns = schema.fields.map((_, at) => attribute(parameterName(at)));
  const outcome = nullable
    ? translateValue({ fn, schema, columns }, result?.type)
    : { reason: "is declared never to give null, which must be checked" };
  lambdaNotes.add(lambdaNote(fn, outcome));
  if ("reason" in outcome) return closure;
  const translation = { ...outcome, value: outcome.expression };
  return { ...closure, result: result ?? { type: outcome.type, isInferred: true }, translation };
}

function withTranslation(
  call: Closure,
  { value, unless, isCurrent }: Translation,
  scope: Scope,
): TypedExpression {
  // In a filter NULL may stand for false, but not inside the expressions that make up the translation.
  const inner = { ...scope, isFilter: false };
  const usual = cast(resolveIn(inner, value), call.type, scope.analysis.functions);
  const whole = unless
    ? native(call.type, sql`CASE WHEN ${resolveIn(inner, unless)} THEN ${call} ELSE ${usual} END`)
    : usual;
  return isCurrent ? { ...call, args: [whole, ...call.args], standsIn: isCurrent } : whole;
}

export function aggregatorDefinition(closure: AggregatorClosure, scope: Scope): ValueFunction {
  return {
    ...closureDefinition(closure),
    resolve: ([given], context) => {
      const { inputs: declared } = closure;
      const { length } = given as Args;
      if (declared && declared.length !== length)
        throw wrongArgumentCount(context, String(declared.length), length);
      const args = (given as Args).map((arg, at) =>
        declared ? { ...cast(arg, declared[at]!.type, context), name: declared[at]!.name } : arg,
      );
      const inputs = schemaOfArguments(args);
      const { result, name } = boundOnce(closure, inputs, scope, () => ({
        name: `aggregator_${newColumnId()}`,
        result:
          closure.result ??
          sampledType(context.name, args, scope, (batches) => sampleFolds(closure, inputs, batches)),
      }));
      return engineAggregate(name, args, result.type, {
        isOrderSensitive: true,
        startFolding: () => new AggregatorRun(closure, inputs, result, context.timeZone),
      });
    },
  };
}

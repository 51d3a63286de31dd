import { showValue } from "../../closures/failures.ts";
import type { UserClosure } from "../../plan/closure.ts";
import { illegalArgument, notImplemented } from "../../plan/errors.ts";
import type { Backend, JavaFunction } from "../backend.ts";
import type { ResultLike } from "../typed/encoders.ts";
import type { TypeLike } from "../types.ts";
import { toPlanType } from "../types.ts";
import { bufferedClosure, UserDefinedAggregateFunction } from "./aggregate-function.ts";
import type { AggregatorLike } from "./aggregator.ts";
import { aggregatorClosure } from "./aggregator.ts";
import type { DataFunction, UserDefinedFunction } from "./user-function.ts";
import { closureBehind, columnFunction, scalarClosure } from "./user-function.ts";

/** `spark.udf`: gives your functions names, by which SQL and `callUDF` call them. */
export class UDFRegistration {
  readonly #backend: Backend;

  /** @internal */
  constructor(backend: Backend) {
    this.#backend = backend;
  }

  /** Names a function, a `udf`, a `udaf` or an aggregator, in place of any of that name. */
  register<Result>(name: string, fn: UserDefinedFunction<Result>): UserDefinedFunction<Result>;
  register<Result>(name: string, fn: DataFunction<Result>, type?: ResultLike): UserDefinedFunction<Result>;
  register<Input, Buffer, Output = Buffer>(
    name: string,
    aggregator: AggregatorLike<Input, Buffer, Output> | UserDefinedAggregateFunction,
    type?: ResultLike,
  ): UserDefinedFunction<Output>;
  register(name: string, given: object, type?: ResultLike): UserDefinedFunction {
    if (typeof name !== "string" || name === "") {
      throw illegalArgument(`register takes the function's name first, not ${showValue(name)}.`);
    }
    const closure = closureOf(given, type);
    this.#backend.registerFunction(name.toLowerCase(), closure);
    return columnFunction(name, closure);
  }

  /** Names a Java or Scala class on a cluster's class path, which implements `UDF1`, `UDF2` or the like. */
  registerJavaFunction(name: string, className: string, type?: TypeLike): void {
    const result = type === undefined ? undefined : toPlanType(type);
    registerJava(this.#backend, name, { className, type: result, isAggregate: false });
  }
}

/** @internal */
export function registerJava(backend: Backend, name: string, fn: JavaFunction): void {
  if (!backend.registerJavaFunction)
    throw notImplemented("Running a Java class without a cluster", "Write the function in TypeScript.");
  backend.registerJavaFunction(name, fn);
}

function closureOf(given: object, type: ResultLike | undefined): UserClosure {
  const made = closureBehind(given);
  if (made && type !== undefined)
    throw illegalArgument("A udf has its type already. Register it without one.");
  if (made) return made;
  if (given instanceof UserDefinedAggregateFunction) return bufferedClosure(given);
  return typeof given === "object" ? aggregatorClosure(given, type) : scalarClosure(given, type);
}

import { showValue, userFunction } from "../../closures/failures.ts";
import { copier } from "../../closures/serialization/serializer.ts";
import type { AggregatorClosure, UserFunction } from "../../plan/closure.ts";
import { asColumns } from "../../plan/data-type.ts";
import { illegalArgument } from "../../plan/errors.ts";
import { star } from "../../plan/expression.ts";
import { TypedColumn } from "../column.ts";
import type { ResultLike } from "../typed/encoders.ts";
import { declaredType, Encoder } from "../typed/encoders.ts";

/** A fold over the rows of a group, as a plain object. `reduce` and `merge` may change their first argument. */
export interface AggregatorLike<Input, Buffer, Output> {
  /** The buffer for no rows. A value is copied for each group. */
  readonly zero: Buffer | (() => Buffer);
  reduce(buffer: Buffer, input: Input): Buffer;
  merge(left: Buffer, right: Buffer): Buffer;
  /** Without this, the result is the buffer. */
  finish?(buffer: Buffer): Output;
  readonly outputEncoder?: ResultLike<Output> | (() => ResultLike<Output>);
}

/** A fold over the items of a group. A subclass may set `outputEncoder`; otherwise the result's type is inferred. */
export abstract class Aggregator<Input, Buffer, Output> {
  /** The buffer for no items. */
  abstract zero(): Buffer;
  /** Adds an item to a buffer, which it may change. */
  abstract reduce(buffer: Buffer, input: Input): Buffer;
  /** Combines two buffers, and may change the first. */
  abstract merge(left: Buffer, right: Buffer): Buffer;
  /** The result for a group's buffer. */
  abstract finish(buffer: Buffer): Output;

  /** A column that folds a Dataset's whole items. To fold chosen columns, use `udaf`. */
  toColumn(): TypedColumn<Output> {
    const closure: AggregatorClosure = { ...aggregatorClosure(this), item: { kind: "row" } };
    return new TypedColumn({ kind: "unresolvedFunction", name: aggregatorName(this), args: [star], closure });
  }
}

export function aggregatorName(aggregator: object): string {
  return aggregator.constructor === Object ? "udaf" : aggregator.constructor.name.toLowerCase();
}

/** `type` is the result's. But beside an `outputEncoder`, an encoder is the input's, as it is in Scala. */
export function aggregatorClosure(given: object, type?: ResultLike): AggregatorClosure {
  if (typeof given !== "object" || given === null || !("zero" in given)) {
    throw illegalArgument(`An aggregator is an object with zero, reduce and merge, not ${showValue(given)}.`);
  }
  const member = (name: string): unknown => Reflect.get(given, name);
  const method = (name: string): UserFunction => {
    const fn = userFunction(member(name), `An aggregator's ${name}`);
    return (first, second) => fn.call(given, first, second);
  };
  const output = (
    typeof member("outputEncoder") === "function" ? method("outputEncoder")() : member("outputEncoder")
  ) as ResultLike | undefined;
  const input = output !== undefined && type instanceof Encoder ? type.itemType : undefined;
  const declared = declaredType(input ? output : (type ?? output));
  return {
    kind: "aggregator",
    zero: typeof given.zero === "function" ? method("zero") : copier(given.zero),
    reduce: method("reduce"),
    merge: method("merge"),
    finish: member("finish") === undefined ? (buffer) => buffer : method("finish"),
    item: input?.encoding,
    inputs: input && asColumns(input.type).fields,
    result: declared && { type: declared.type, isInferred: false },
  };
}

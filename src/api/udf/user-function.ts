import { inspect } from "node:util";
import { userFunction } from "../../closures/failures.ts";
import type { UserClosure } from "../../plan/closure.ts";
import { notImplemented } from "../../plan/errors.ts";
import type { ColumnOrName } from "../column.ts";
import { Column } from "../column.ts";
import { toExpressions } from "../column-arguments.ts";
import type { ResultLike } from "../typed/encoders.ts";
import { declaredType } from "../typed/encoders.ts";

/** A function of yours as a function of columns: call it with columns or their names. */
export interface UserDefinedFunction<Result = unknown> {
  (...columns: ColumnOrName[]): Column<Result>;
  /** The same as calling it. */
  apply(...columns: ColumnOrName[]): Column<Result>;
  /** A copy that may give different results for the same arguments. */
  asNondeterministic(): UserDefinedFunction<Result>;
  /** A copy whose column is not nullable. A null from it is an error. */
  asNonNullable(): UserDefinedFunction<Result>;
  /** A copy whose columns are named after this. */
  withName(name: string): UserDefinedFunction<Result>;
  /** False after `asNondeterministic`. */
  readonly deterministic: boolean;
  /** False after `asNonNullable`. */
  readonly nullable: boolean;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the columns that it is called with are typed only at run time
export type DataFunction<Result> = (...values: any[]) => Result;

const closures = new WeakMap<object, UserClosure>();

/** What a function from `udf` or `udaf` runs. */
export function closureBehind(value: object): UserClosure | undefined {
  return closures.get(value);
}

export function columnFunction<Result>(name: string, closure: UserClosure): UserDefinedFunction<Result> {
  const apply = (...columns: ColumnOrName[]): Column<Result> =>
    new Column({ kind: "unresolvedFunction", name, args: toExpressions(columns), closure });
  const changed = (change: object): UserDefinedFunction<Result> =>
    columnFunction(name, closure.kind === "aggregator" ? closure : { ...closure, ...change });
  const callable = Object.assign((...columns: ColumnOrName[]) => apply(...columns), {
    apply,
    asNondeterministic: () => changed({ isVolatile: true }),
    asNonNullable() {
      if (closure.kind === "python") throw notImplemented("asNonNullable on a Python function");
      return changed({ nullable: false });
    },
    withName: (other: string) => columnFunction<Result>(other, closure),
    deterministic: closure.kind === "aggregator" || !closure.isVolatile,
    nullable: closure.kind !== "scalar" || closure.nullable,
    [inspect.custom]: () => `UserDefinedFunction(${name})`,
  });
  closures.set(callable, closure);
  return callable;
}

export function scalarClosure(fn: unknown, type: ResultLike | undefined): UserClosure {
  const declared = declaredType(type);
  const result = declared && { type: declared.type, isInferred: false };
  return { kind: "scalar", fn: userFunction(fn, "udf"), result, nullable: true, isVolatile: false };
}

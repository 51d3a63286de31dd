import type { DataFrame } from "../api/dataset.ts";
import { SparkSession } from "../api/session.ts";
import type { TypeLike } from "../api/types.ts";
import { toPlanType } from "../api/types.ts";
import type { UserDefinedFunction } from "../api/udf/user-function.ts";
import { columnFunction } from "../api/udf/user-function.ts";
import { pythonFunctions } from "../python/load.ts";

/** Runs Python in this session. It needs PySpark, in the interpreter that `PYSPARK_PYTHON` names. */
export const python = {
  /** Runs a script whose `SparkSession.builder.getOrCreate()` is this session, and shows its output. */
  async run(script: string, args: readonly (string | number)[] = []): Promise<void> {
    return (await import("./python-process.ts")).runScript(script, args);
  },

  /** Calls `"module:function"` with DataFrames, Columns and plain values, and gives what it returns. */
  async call<Result = DataFrame>(target: string, ...args: unknown[]): Promise<Result> {
    return (await import("./python-process.ts")).callFunction(target, args) as Promise<Result>;
  },

  /** `"module:function"` as a function of columns: `python.udf("text:shout", "string")("name")`. */
  udf<Result = unknown>(target: string, returnType: TypeLike): UserDefinedFunction<Result> {
    const isForCluster = SparkSession.getActiveSession()?.backend.isDistributed ?? false;
    const imported = pythonFunctions().importFunction(target, toPlanType(returnType), isForCluster);
    return columnFunction(imported.name, imported);
  },
};

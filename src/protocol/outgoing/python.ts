import type { MessageInitShape } from "@bufbuild/protobuf";
import type { Expression } from "../../plan/expression.ts";
import { quoteName } from "../../plan/names.ts";
import type { PythonFunction } from "../../plan/python.ts";
import type { CommonInlineUserDefinedFunctionSchema } from "../generated/expressions_pb.ts";
import { typeToMessage } from "../types.ts";
import type { PythonCall } from "./context.ts";

export function pythonCall(fn: PythonFunction, args: readonly Expression[] = []): PythonCall {
  const { name, evalType, command, version: pythonVer, type, isVolatile } = fn;
  const udf = { evalType, command, pythonVer, outputType: typeToMessage(type) };
  return { kind: "unresolvedFunction", name, args, udf, isDeterministic: !isVolatile };
}

/** The function without its arguments. */
export function inlineFunction({
  name,
  udf,
  isDeterministic,
}: Pick<PythonCall, "name" | "udf" | "isDeterministic">): MessageInitShape<
  typeof CommonInlineUserDefinedFunctionSchema
> & { $typeName?: undefined } {
  return { functionName: name, deterministic: isDeterministic, function: { case: "pythonUdf", value: udf } };
}

/** For an operator that hands whole rows to a function. Spark prunes the columns that are not among its arguments. */
export function overColumns(
  fn: Parameters<typeof inlineFunction>[0],
  names: readonly string[],
): ReturnType<typeof inlineFunction> {
  const columns = names.map(
    (name) => ({ case: "unresolvedAttribute", value: { unparsedIdentifier: quoteName(name) } }) as const,
  );
  return { ...inlineFunction(fn), arguments: columns.map((exprType) => ({ exprType })) };
}

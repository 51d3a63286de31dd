import { illegalArgument } from "../../plan/errors.ts";
import type { Expression } from "../../plan/expression.ts";
import { attribute } from "../../plan/expression.ts";
import type { Operand } from "../column.ts";
import { Column } from "../column.ts";
import { namedExpression, toOperand } from "../column-arguments.ts";

/** A column or a value. A string is a column's name. */
export type Argument = Operand;
/** The lambda of a higher-order function, written over columns: `(x) => x.plus(1)`. */
export type ColumnLambda = (...parameters: [Column, Column, Column]) => Operand;

/** How each parameter reads its argument: a string as a column's name, or as a value. `...` repeats the last. */
export type ParameterKind = "column" | "value" | "...";

export function callBuiltin(
  name: string,
  kinds: readonly ParameterKind[],
  given: readonly unknown[],
): Column {
  const repeatsFrom = kinds.at(-1) === "..." ? kinds.length - 2 : Infinity;
  const args = given.flatMap((arg, at) =>
    at >= repeatsFrom && Array.isArray(arg) ? (arg as unknown[]) : [arg],
  );
  while (args.length > 0 && args.at(-1) === undefined) args.pop();
  const expressions = args.map((arg, at) => toArgument(arg, kinds[Math.min(at, repeatsFrom)]));
  return new Column({ kind: "unresolvedFunction", name, args: expressions });
}

export function toArgument(arg: unknown, kind: ParameterKind = "column"): Expression {
  if (typeof arg === "function") return toLambda(arg as ColumnLambda);
  return typeof arg === "string" && kind === "column" ? namedExpression(arg) : toOperand(arg as Operand);
}

let lambdaCount = 0;

function toLambda(body: ColumnLambda): Expression {
  if (body.length < 1 || body.length > 3)
    throw illegalArgument(`A lambda over columns takes 1 to 3 parameters, not ${body.length}.`);
  // Numbered, so that a nested lambda does not hide the parameters of the one around it.
  lambdaCount++;
  const parameters = ["x", "y", "z"].slice(0, body.length).map((letter) => `${letter}_${lambdaCount}`);
  const columns = parameters.map((name) => new Column(attribute(name))) as [Column, Column, Column];
  return { kind: "lambdaFunction", parameters, body: toOperand(body(...columns)) };
}

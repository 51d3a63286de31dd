import type { CallArguments } from "../../functions/core/binding.ts";
import type { FunctionContext } from "../../functions/core/context.ts";
import { literal } from "../../functions/core/expressions.ts";
import { field, types } from "../../plan/data-type.ts";
import { illegalArgument } from "../../plan/errors.ts";
import { sameName } from "../../plan/names.ts";
import type { PythonFunction } from "../../plan/python.ts";
import { isAggregate } from "../../plan/python.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { Closure, TypedExpression } from "../../plan/typed-expression.ts";
import { pythonFunctions } from "../../python/load.ts";

/** The same function on the same types has one runner, so that GROUP BY knows it again. */
const runners = new WeakMap<PythonFunction, Map<string, Closure["run"]>>();

/** An aggregate is a function of the list of its group's rows, so it serves in windows too. */
export function resolvePythonCall(
  name: string,
  fn: PythonFunction,
  { positional, named = [] }: CallArguments,
  context: FunctionContext,
): TypedExpression {
  const given = [...positional, ...named.map(([, arg]) => arg)];
  const values = given.filter((arg) => arg.kind !== "lambdaArgument");
  if (values.length < given.length) throw illegalArgument(`${name} takes columns, not a lambda.`);
  const members = values.flatMap((value, at) => [literal.string(`_${at}`), value]);
  const args = isAggregate(fn)
    ? [context.call("collect_list", context.call("named_struct", ...members))]
    : values;
  const schema = types.struct(args.map(({ type }, at) => field(`_${at}`, type)));
  const keywords = named.map(([keyword]) => keyword);
  const { timeZone } = context;

  const known = runners.get(fn) ?? new Map<string, Closure["run"]>();
  const signature = JSON.stringify([simpleString(schema), keywords, timeZone]);
  const run = known.get(signature) ?? pythonFunctions().columnRunner(fn, { schema, keywords, timeZone });
  runners.set(fn, known.set(signature, run));

  const labels = [
    ...positional.map(({ label }) => label),
    ...named.map(([keyword, { label }]) => `${keyword} => ${label}`),
  ];
  const { type, isVolatile } = fn;
  // A call by name is in lower case, where Spark shows the name as it was registered.
  const label = `${sameName(name, fn.name) ? fn.name : name}(${labels.join(", ")})`;
  return {
    kind: "closure",
    description: `${name} in Python`,
    args,
    type,
    nullable: true,
    isVolatile,
    run,
    label,
  };
}

import { hasAggregate, hasWindow } from "../../../analyzer/expressions/checks.ts";
import { cast } from "../../../functions/casts/cast.ts";
import { derived } from "../../../functions/core/definition.ts";
import type { Parameter } from "../../../functions/core/parameters.ts";
import { exactly, named, withDefault } from "../../../functions/core/parameters.ts";
import { KindlingError } from "../../../plan/errors.ts";
import { quoteName, quotePath } from "../../../plan/names.ts";
import { replaceNodes } from "../../../plan/traversal.ts";
import type { TypedExpression } from "../../../plan/typed-expression.ts";
import { constant, newColumnId } from "../../../plan/typed-expression.ts";
import type { CreateFunction, Name } from "../../../sql/statements/statement.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";

/** A call of the function is its body, with the arguments in place of the parameters. */
export function createFunction(statement: CreateFunction, backend: EmbeddedBackend): void {
  const { parameters, returns, comment } = statement;
  const { functions, analyzer, environment } = backend;
  const name = statement.name.toLowerCase();
  if (functions.has(name) && !statement.replace) {
    throw new KindlingError(
      "ROUTINE_ALREADY_EXISTS",
      `The function ${quoteName(name)} exists. Add OR REPLACE.`,
    );
  }
  // The body keeps the functions and settings of this moment, so it can never call itself.
  const [known, settings] = [new Map(functions), environment.settings()];
  const own = {
    ...environment,
    settings: () => settings,
    findFunction: (callee: string) => known.get(callee),
  };
  const body = (args: readonly TypedExpression[]): TypedExpression => {
    const bindings = parameters.map((each, at) => ({ name: each.name, value: args[at]! }));
    return replaceNodes(analyzer.analyzeExpression(statement.body, bindings, own), (node) =>
      node.kind === "subquery" ? { ...node, isOfFunction: true } : undefined,
    );
  };

  const trial = body(
    parameters.map(({ type }) => ({ kind: "column", id: newColumnId(), type, nullable: true })),
  );
  if (hasAggregate(trial) || hasWindow(trial)) {
    throw new KindlingError(
      "UNSUPPORTED_SQL_UDF_USAGE",
      "A function works on one row. Put an aggregate or window in a subquery.",
    );
  }
  const signature = parameters.map(({ name: label, type, fallback }): Parameter<TypedExpression> => {
    const parameter = named(label, exactly(type));
    if (!fallback) return parameter;
    return withDefault(parameter, constant(type, backend.constant({ kind: "cast", child: fallback, type })));
  });
  const definition = derived(signature, (args, context) => cast(body(args), returns ?? trial.type, context), {
    help: comment ?? "A function defined in SQL.",
    example: ["", ""],
    nullable: true,
  });
  functions.set(name, definition);
}

export function dropFunction(name: Name, ifExists: boolean, { functions }: EmbeddedBackend): void {
  if (functions.delete(name.join(".").toLowerCase()) || ifExists) return;
  throw new KindlingError(
    "ROUTINE_NOT_FOUND",
    `No function ${quotePath(name)} has been created or registered.`,
  );
}

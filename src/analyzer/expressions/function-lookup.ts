import { applyFunction } from "../../functions/core/binding.ts";
import type { FunctionContext } from "../../functions/core/context.ts";
import type { FunctionDefinition } from "../../functions/core/definition.ts";
import { builtinFunctions } from "../../functions/table.ts";
import { isUnimplemented } from "../../functions/unimplemented.ts";
import { internalError, KindlingError, notImplemented } from "../../plan/errors.ts";
import { nearestNames, quoteName } from "../../plan/names.ts";
import { isFoldable } from "../../plan/traversal.ts";
import type { Environment } from "../environment.ts";

export function findFunction(name: string, environment: Environment): FunctionDefinition {
  const definition = environment.findFunction(name) ?? builtinFunctions.get(name);
  if (definition) return definition;
  if (isUnimplemented(name)) throw notImplemented(`The function ${name}`);
  const nearest = nearestNames(name, builtinFunctions.keys(), 3).join(", ");
  throw new KindlingError(
    "UNRESOLVED_ROUTINE",
    `There is no function ${quoteName(name)}. Did you mean ${nearest}?`,
  );
}

/** Functions that are built from other functions always get the built-in ones. */
export function createFunctionContext(environment: Environment): FunctionContext {
  const context: FunctionContext = {
    ...environment.settings(),
    currentDatabase: environment.currentDatabase(),
    call(name, ...args) {
      const definition = builtinFunctions.get(name);
      if (!definition) throw notImplemented(`The function ${name}`);
      if (definition.kind === "generator")
        throw internalError(`The generator ${name} was called for a value.`);
      return applyFunction(definition, { positional: args }, { ...context, name, isDistinct: false });
    },
    constant(expression) {
      if (expression.kind === "constant") return expression.value;
      return isFoldable(expression) ? environment.evaluate(expression) : undefined;
    },
  };
  return context;
}

export function isKnownFunction(name: string, environment: Environment): boolean {
  return environment.findFunction(name) !== undefined || builtinFunctions.has(name) || isUnimplemented(name);
}

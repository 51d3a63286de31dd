import { doLongWork } from "../../../engines/long-work.ts";
import type { Steps } from "../../../engines/steps.ts";
import { KindlingError } from "../../../plan/errors.ts";
import { call, star } from "../../../plan/expression.ts";
import { quotePath } from "../../../plan/names.ts";
import type { LocalRelation } from "../../../plan/relation.ts";
import type { ExecuteImmediate, Name, SessionCommand } from "../../../sql/statements/statement.ts";
import type { RuntimeConfig } from "../../config.ts";
import { CATALOG } from "../catalog/entries.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";
import { result } from "./results.ts";
import { createFunction, dropFunction } from "./sql-functions.ts";
import { declareVariables, dropVariable, setVariables } from "./variables.ts";
import { createView, placeOfView } from "./views.ts";

export function runSessionCommand(
  statement: Exclude<SessionCommand, ExecuteImmediate | { kind: "set" }>,
  backend: EmbeddedBackend,
): void {
  const { catalog } = backend;
  switch (statement.kind) {
    case "use":
      if (!isCatalog(statement.name)) catalog.currentDatabase = catalog.existingDatabase(statement.name);
      return;
    case "useCatalog":
      if (isCatalog(statement.name)) return;
      throw new KindlingError(
        "CATALOG_NOT_FOUND",
        `There is no catalog ${quotePath(statement.name)}, only ${CATALOG}.`,
      );
    case "reset":
      return backend.conf.reset(statement.key);
    case "cache":
      return doLongWork({ kind: "command", key: "cache", steps: () => cachingTable(statement, backend) });
    case "uncache":
      if (!statement.ifExists || catalog.find(statement.name)) uncacheTable(statement.name, backend);
      return;
    case "clearCache":
      return backend.cachedTables.clear();
    case "refresh":
      return statement.name ? catalog.refresh(catalog.get(statement.name)) : catalog.refreshAll();
    case "declareVariables":
      return declareVariables(statement, backend);
    case "setVariables":
      return setVariables(statement.names, statement.values, backend);
    case "dropVariable":
      return dropVariable(statement.name, statement.ifExists, backend);
    case "createFunction":
      return createFunction(statement, backend);
    case "dropFunction":
      return dropFunction(statement.name, statement.ifExists, backend);
  }
}

function isCatalog(name: Name): boolean {
  return name.join(".").toLowerCase() === CATALOG;
}

function* cachingTable(
  { name, view, isLazy }: Extract<SessionCommand, { kind: "cache" }>,
  backend: EmbeddedBackend,
): Steps<void> {
  if (view) createView(view, placeOfView(view, backend), backend);
  backend.cachedTables.add(backend.catalog.findTable(name));
  if (isLazy) return;
  const expressions = [call("count", star)];
  yield* backend.executing({ kind: "project", input: { kind: "namedTable", name }, expressions });
}

function uncacheTable(name: Name, backend: EmbeddedBackend): void {
  const { relation, qualifier } = backend.catalog.findTable(name);
  backend.cachedTables.remove(qualifier);
  backend.uncache(relation);
}

const SECRET = /secret|password|token|access[.]?key/i;

/** `SET`, `SET key` or `SET key=value`. */
export function runSet(
  { key, value }: Extract<SessionCommand, { kind: "set" }>,
  conf: RuntimeConfig,
): LocalRelation {
  if (key !== undefined && value !== undefined) {
    conf.set(key, value);
    return result(["key", "value"], [[key, value]]);
  }
  const keys = key === undefined ? Object.keys(conf.getAll()).sort() : [key];
  const shown = (each: string): string => {
    const text = conf.getOption(each) ?? "<undefined>";
    return SECRET.test(each) || SECRET.test(text) ? "*********(redacted)" : text;
  };
  return result(
    ["key", "value"],
    keys.map((each) => [each, shown(each)]),
  );
}

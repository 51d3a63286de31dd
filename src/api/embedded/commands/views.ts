import { randomUUID } from "node:crypto";
import type { Environment } from "../../../analyzer/environment.ts";
import type { Field } from "../../../plan/data-type.ts";
import { types } from "../../../plan/data-type.ts";
import { KindlingError } from "../../../plan/errors.ts";
import { quotePath } from "../../../plan/names.ts";
import type { Relation } from "../../../plan/relation.ts";
import { TIME_ZONE } from "../../../plan/settings.ts";
import { schemaOf } from "../../../plan/typed-relation.ts";
import { parseQuery } from "../../../sql/index.ts";
import type { CreateView, Name } from "../../../sql/statements/statement.ts";
import { checkUniqueNames } from "../../../values/unique-names.ts";
import { isKnownSetting, isStatic } from "../../known-settings.ts";
import type { Place, View } from "../catalog/entries.ts";
import { fullName, GLOBAL_TEMP, isTemporary, mayBeTemporary, NO_DATABASE } from "../catalog/entries.ts";
import { alreadyExists, lastingPlace } from "../catalog/table-creation.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";

export function temporaryPlace(name: Name, isGlobal: boolean): Place {
  if (isGlobal ? name.length > 1 : !mayBeTemporary(name)) {
    throw new KindlingError(
      "INVALID_TEMP_OBJ_QUALIFIER",
      `A temporary view is in no database, so ${quotePath(name)} cannot name one. Use backticks around a dot.`,
    );
  }
  return { database: isGlobal ? GLOBAL_TEMP : NO_DATABASE, name: name.at(-1)!.toLowerCase() };
}

export function placeOfView({ name, scope, ifExists }: CreateView, backend: EmbeddedBackend): Place {
  if (ifExists === "alter") return backend.catalog.get(name);
  return scope === "lasting" ? lastingPlace(name, backend) : temporaryPlace(name, scope === "global");
}

export function createView(statement: CreateView, place: Place, backend: EmbeddedBackend): void {
  const { catalog } = backend;
  const { ifExists } = statement;
  const content = describeView(statement, place, backend);
  if (isTemporary(place)) {
    return catalog.putTemporary(
      { ...place, content: { ...content, query: statement.query } },
      ifExists !== "fail",
    );
  }
  const existing = catalog.warehouse.find(place);
  if (existing && ifExists === "skip") return;
  if (existing && ifExists === "fail") throw alreadyExists(place);
  if (existing?.content.kind === "table") {
    throw new KindlingError(
      "EXPECT_VIEW_NOT_TABLE.NO_ALTERNATIVE",
      `${quotePath(fullName(place))} is a table, so a view cannot take its place. Drop it first.`,
    );
  }
  // Only the text lasts, so it must stand alone, with no parameters.
  parseQuery(content.text);
  if (!existing) catalog.warehouse.checkVacant(place);
  catalog.warehouse.save({ ...place, content });
}

function describeView(statement: CreateView, place: Place, backend: EmbeddedBackend): View {
  const { columns, text, schemaMode, comment, properties } = statement;
  const { catalog, conf, analyzer } = backend;
  const names = isTemporary(place)
    ? catalog.environmentOf(place, catalog.currentDatabase)
    : lastingNames(place, backend);
  const { fields } = schemaOf(analyzer.analyze({ ...statement.query }, names).output);
  if (columns && columns.length !== fields.length) {
    throw new KindlingError(
      `CREATE_VIEW_COLUMN_ARITY_MISMATCH.${fields.length > columns.length ? "TOO_MANY" : "NOT_ENOUGH"}_DATA_COLUMNS`,
      `The view names ${columns.length} columns, but its query gives ${fields.length}.`,
    );
  }
  if (!isTemporary(place)) checkNamed(statement.query, fields);
  const named = fields.map((field, at) => {
    const { name = field.name, comment: note } = columns?.[at] ?? {};
    return {
      ...field,
      name,
      metadata: note === undefined ? field.metadata : { ...field.metadata, comment: note },
    };
  });
  checkUniqueNames(named);
  // Only these are kept, since any other setting may hold a secret.
  const known = Object.entries(conf.getAll()).filter(([key]) => isKnownSetting(key) && !isStatic(key));
  return {
    kind: "view",
    revision: randomUUID(),
    schema: types.struct(named),
    queryColumns: fields.map(({ name }) => name),
    text,
    currentDatabase: catalog.currentDatabase,
    settings: { ...Object.fromEntries(known), [TIME_ZONE]: conf.get(TIME_ZONE) },
    // Columns that the view names itself cannot come and go.
    schemaMode: columns && schemaMode === "EVOLUTION" ? "TYPE EVOLUTION" : schemaMode,
    comment,
    properties,
  };
}

/** A name that was made up from an expression may differ in a later version, and so cannot last. */
function checkNamed(query: Relation, fields: readonly Field[]): void {
  if (query.kind === "setOperation") return checkNamed(query.left, fields);
  if (query.kind !== "project" && query.kind !== "aggregate")
    return "input" in query && query.kind !== "pivot" ? checkNamed(query.input, fields) : undefined;
  const hasBareCall = query.expressions.some(({ kind }) =>
    ["unresolvedFunction", "window", "subquery"].includes(kind),
  );
  const unnamed = fields.find(({ name }) => name.endsWith(")"));
  if (!hasBareCall || !unnamed) return;
  throw new KindlingError(
    "CREATE_PERMANENT_VIEW_WITHOUT_ALIAS",
    `A lasting view needs a name for ${unnamed.name}. Add AS and one.`,
  );
}

/** A lasting view cannot use what ends with the session. */
function lastingNames(place: Place, { catalog }: EmbeddedBackend): Environment {
  const names = catalog.environmentOf(place, catalog.currentDatabase);
  const refuse = (name: Name): never => {
    throw new KindlingError(
      "INVALID_TEMP_OBJ_REFERENCE",
      `${quotePath(name)} ends with the session, so a lasting view cannot use it. Create a TEMPORARY view.`,
    );
  };
  return {
    ...names,
    findTable(name) {
      const entry = catalog.find(name);
      return entry && isTemporary(entry) ? refuse(name) : names.findTable(name);
    },
    findFunction: (name) => names.findFunction(name) && refuse([name]),
    findVariable: (name) => names.findVariable(name) && refuse([name]),
  };
}

import { existsSync } from "node:fs";
import { join } from "node:path";
import { DEFAULT_KEY, lengthLimitOf, metadataText } from "../../../plan/column-metadata.ts";
import type { Field } from "../../../plan/data-type.ts";
import { asNullable, types } from "../../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../../plan/errors.ts";
import type { Expression } from "../../../plan/expression.ts";
import { quoteName, quotePath, sameName } from "../../../plan/names.ts";
import type { Relation } from "../../../plan/relation.ts";
import { hasSubquery } from "../../../plan/traversal.ts";
import { simpleString } from "../../../plan/type-text.ts";
import type { SaveMode } from "../../../plan/write.ts";
import { parsePartitionFolder } from "../../../sources/files/partition-names.ts";
import { localPath } from "../../../sources/files/paths.ts";
import { isEmptyFolder } from "../../../sources/files/staging.ts";
import { defaultFormat } from "../../../sources/write.ts";
import type { CreateTable } from "../../../sql/statements/statement.ts";
import { checkUniqueNames } from "../../../values/unique-names.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";
import type { Entry, Place, Table } from "./entries.ts";
import { fullName } from "./entries.ts";
import { checkStorable, defaultOf } from "./store-assignment.ts";
import { OVERWRITE_MODE, store } from "./table-storage.ts";
import { foldersIn } from "./warehouse.ts";

export function createTable(statement: CreateTable, backend: EmbeddedBackend): void {
  const { warehouse } = backend.catalog;
  const place = lastingPlace(statement.name, backend);
  if (warehouse.find(place)) {
    if (statement.ifNotExists) return;
    throw alreadyExists(place);
  }
  const content = tableFrom({ ...statement, ...likeness(statement, backend) }, backend);
  if (statement.query)
    return fillNewTable({ ...place, content }, statement.query, "errorifexists", false, backend);
  warehouse.checkVacant(place);
  warehouse.save({ ...place, content });
}

type Blueprint = Omit<CreateTable, "kind" | "name" | "ifNotExists">;

function likeness({ like, format, options }: CreateTable, backend: EmbeddedBackend): Partial<Blueprint> {
  if (!like) return {};
  const { content } = backend.catalog.get(like);
  if (content.kind !== "table")
    return { columns: backend.schemaOf({ kind: "namedTable", name: like }).fields };
  const { schema, partitionBy } = content;
  return {
    columns: schema.fields,
    partitionBy,
    format: format ?? content.format,
    options: { ...content.options, ...options },
  };
}

export function tableFrom(blueprint: Blueprint, backend: EmbeddedBackend): Table {
  const { query, comment, properties } = blueprint;
  const { path, ...options } = blueprint.options;
  const format = backend.sources.find(blueprint.format ?? defaultFormat(backend.conf.settings())).name;
  if (!backend.sources.isOfFiles(format)) {
    throw notImplemented(`A table in the format ${format}`, "Use CREATE TEMPORARY VIEW ... USING.");
  }
  const location = path === undefined ? undefined : localPath(path);
  const declared = query ? backend.schemaOf(query).fields.map(withoutDefault) : blueprint.columns;
  if (location !== undefined && blueprint.columns.some((column) => lengthLimitOf(column)?.isPadded)) {
    throw notImplemented("A CHAR column in an external table", "Use STRING or VARCHAR.");
  }
  const found = layoutAt(location, format, options, declared, blueprint, backend);
  const columns = asNullable(types.struct(found.columns)).fields;
  checkColumns(columns, backend);
  const keys = found.partitionBy.map((key) => {
    const column = columns.find(({ name }) => sameName(name, key));
    if (column) return column;
    throw new KindlingError(
      "COLUMN_NOT_DEFINED_IN_TABLE",
      `There is no column ${quoteName(key)} to partition by.`,
    );
  });
  checkUniqueNames(keys);
  if (keys.length === columns.length) {
    throw new KindlingError(
      "ALL_PARTITION_COLUMNS_NOT_ALLOWED",
      "A table needs a column that is not a partition column.",
    );
  }
  const schema = types.struct([...columns.filter((column) => !keys.includes(column)), ...keys]);
  const partitionBy = keys.map(({ name }) => name);
  return { kind: "table", revision: "", schema, partitionBy, format, options, location, comment, properties };
}

/** A column that is copied from a table does not bring its DEFAULT along. */
function withoutDefault(column: Field): Field {
  const kept = Object.entries(column.metadata ?? {}).filter(([key]) => key !== DEFAULT_KEY);
  return { ...column, metadata: Object.fromEntries(kept) };
}

/** A table that declares no columns takes them, and its partitioning, from the files at its location. */
function layoutAt(
  location: string | undefined,
  format: string,
  options: Blueprint["options"],
  declared: readonly Field[],
  { partitionBy }: Blueprint,
  backend: EmbeddedBackend,
): { columns: readonly Field[]; partitionBy: readonly string[] } {
  if (declared.length > 0) return { columns: declared, partitionBy };
  if (location === undefined) {
    throw new KindlingError("UNABLE_TO_INFER_SCHEMA", "A table needs columns, a query or a LOCATION.");
  }
  const read: Relation = {
    kind: "read",
    format,
    paths: [location],
    options: new Map(Object.entries(options)),
  };
  return { columns: backend.schemaOf(read).fields, partitionBy: partitionKeysAt(location) };
}

function partitionKeysAt(folder: string): string[] {
  for (const child of foldersIn(folder)) {
    const partition = parsePartitionFolder(child);
    if (partition) return [partition.column, ...partitionKeysAt(join(folder, child))];
  }
  return [];
}

export function checkColumns(columns: readonly Field[], backend: EmbeddedBackend): void {
  checkUniqueNames(columns);
  for (const column of columns.filter((each) => metadataText(each, DEFAULT_KEY) !== undefined)) {
    const value = defaultOf(column);
    const typed = backend.analyzer.analyzeExpression(value);
    if (hasSubquery(typed))
      throw new KindlingError(
        "INVALID_DEFAULT_VALUE.SUBQUERY_EXPRESSION",
        `The default of ${quoteName(column.name)} cannot hold a subquery.`,
      );
    const { type } = typed;
    // As a default, a string is read as the column's type.
    if (type.kind === "string") checkReadable(value, column, backend);
    else checkStorable(type, column.type, column.name);
  }
}

function checkReadable(text: Expression, { name, type }: Field, backend: EmbeddedBackend): void {
  if (backend.constant({ kind: "cast", child: text, type, isTry: true }) !== null) return;
  throw new KindlingError(
    "INVALID_DEFAULT_VALUE.DATA_TYPE",
    `The default of ${quoteName(name)} is not a valid ${simpleString(type)}.`,
  );
}

/** The new rows and their description take the old table's place in one swap. */
export function fillNewTable(
  table: Entry<Table>,
  query: Relation,
  mode: SaveMode,
  replaces: boolean,
  backend: EmbeddedBackend,
): void {
  const { warehouse } = backend.catalog;
  if (!replaces) warehouse.checkVacant(table);
  const { location } = table.content;
  const overwrites = location === undefined ? replaces : mode === "overwrite";
  if (
    location !== undefined &&
    !overwrites &&
    mode !== "append" &&
    existsSync(location) &&
    !isEmptyFolder(location)
  ) {
    throw new KindlingError(
      "PATH_ALREADY_EXISTS",
      `${location} holds files. Choose an empty folder, or overwrite it.`,
    );
  }
  store(table, query, overwrites ? "overwrite" : "append", new Map([[OVERWRITE_MODE, "static"]]), backend);
}

export function lastingPlace(name: readonly string[], { catalog }: EmbeddedBackend): Place {
  const place = catalog.placeOf(name);
  catalog.existingDatabase([place.database]);
  return place;
}

export function alreadyExists(place: Place): KindlingError {
  return new KindlingError(
    "TABLE_OR_VIEW_ALREADY_EXISTS",
    `${quotePath(fullName(place))} exists. Drop it first, or choose another name or save mode.`,
  );
}

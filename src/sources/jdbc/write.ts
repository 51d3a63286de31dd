import { lengthLimitOf } from "../../plan/column-metadata.ts";
import type { Field } from "../../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import { simpleString } from "../../plan/type-text.ts";
import { schemaOf } from "../../plan/typed-relation.ts";
import { BATCH_ROWS } from "../../plan/vector.ts";
import type { Write } from "../../plan/write.ts";
import { FormatOptions } from "../../values/format-options.ts";
import type { SourceContext } from "../source.ts";
import { checkUniqueNames } from "../../values/unique-names.ts";
import { DatabaseError, withConnection } from "./connection.ts";
import type { Dialect, TableWrite } from "./dialect.ts";
import { DIALECTS } from "./dialects.ts";
import { endpointOf } from "./endpoint.ts";
import type { RemoteColumn } from "./messages.ts";
import { parseTableName } from "./table-name.ts";

const ISOLATION_LEVELS = ["NONE", "READ_UNCOMMITTED", "READ_COMMITTED", "REPEATABLE_READ", "SERIALIZABLE"];

/** All rows go through one connection, so that the write happens whole or not at all. */
export function writeDatabase(write: Write, context: SourceContext): void {
  const { mode } = write;
  const endpoint = endpointOf(write.options);
  const options = new FormatOptions(endpoint.options);
  const dialect = DIALECTS[endpoint.vendor];
  if (write.partitionBy.length > 0)
    throw illegalArgument("A database table has no folders. Leave out partitionBy.");
  if (!options.has("dbtable") || options.has("query") || write.path !== undefined)
    throw illegalArgument("Name the table to write with the option dbtable, and give no query or path.");
  const table = parseTableName(options.get("dbtable")!, endpoint.vendor);
  const statementRows = options.integer("batchsize", BATCH_ROWS);
  if (statementRows < 1) throw illegalArgument("batchsize must be at least 1.");
  const isolation = options.choice("isolationLevel", ISOLATION_LEVELS, "NONE").replace("_", " ");
  const query = context.analyze(write.input);
  const { fields } = schemaOf(query.output);
  checkUniqueNames(fields);
  const definition = tableDefinition(fields, options, dialect, context);

  withConnection(endpoint, context.engine, (connection) => {
    const load: TableWrite["load"] = (target, columns) => {
      connection.call("startLoad", target, columns, statementRows);
      for (const batch of context.engine.stream(query)) connection.call("load", batch);
      connection.call("finishLoad");
    };
    const job: TableWrite = { connection, table, options, fields, load };
    const existing = columnsIfExists(job, dialect);
    if (existing && mode === "ignore") return;
    if (existing && mode === "errorifexists") {
      const message = `The table ${table.sql} exists. Choose another name, or the mode append or overwrite.`;
      throw new KindlingError("TABLE_OR_VIEW_ALREADY_EXISTS", message);
    }
    if (isolation !== "NONE") connection.run(dialect.isolationStatement(isolation));
    if (existing && (mode === "append" || options.flag("truncate")))
      dialect.insert(job, targetsOf(job, existing), mode === "overwrite");
    else dialect.replace(job, definition, existing !== undefined);
  });
}

function columnsIfExists({ connection, table }: TableWrite, dialect: Dialect): RemoteColumn[] | undefined {
  try {
    return connection.call("describe", `SELECT * FROM ${table.sql} WHERE 1=0`);
  } catch (error) {
    if (error instanceof DatabaseError && error.sqlState === dialect.missingTableState) return undefined;
    throw error;
  }
}

function targetsOf({ fields, table }: TableWrite, existing: readonly RemoteColumn[]): RemoteColumn[] {
  return fields.map(({ name }) => {
    const target =
      existing.find((each) => each.name === name) ?? existing.find((each) => sameName(each.name, name));
    if (target) return target;
    throw new KindlingError(
      "COLUMN_NOT_DEFINED_IN_TABLE",
      `${table.sql} has no column ${quoteName(name)}. Its columns are ${existing.map((each) => quoteName(each.name)).join(", ")}.`,
    );
  });
}

/** What follows the name in CREATE TABLE. */
function tableDefinition(
  fields: readonly Field[],
  options: FormatOptions,
  dialect: Dialect,
  context: SourceContext,
): string {
  const declaration = options.get("createTableColumnTypes")?.trim();
  const declared = declaration ? context.parseColumns(declaration) : [];
  checkUniqueNames(declared);
  const stray = declared.find(({ name }) => !fields.some((each) => sameName(each.name, name)));
  if (stray)
    throw illegalArgument(`createTableColumnTypes names ${quoteName(stray.name)}, which the rows lack.`);
  const columns = fields.map((field) => {
    const own = typeFor(field, dialect);
    const chosen = declared.find(({ name }) => sameName(name, field.name));
    return `${dialect.quote(field.name)} ${chosen ? declaredType(chosen, dialect) : own}${field.nullable ? "" : " NOT NULL"}`;
  });
  return `(${columns.join(", ")}) ${options.get("createTableOptions") ?? ""}`;
}

function declaredType(field: Field, dialect: Dialect): string {
  const limit = lengthLimitOf(field);
  return limit ? `${limit.isPadded ? "CHAR" : "VARCHAR"}(${limit.length})` : typeFor(field, dialect);
}

function typeFor(field: Field, dialect: Dialect): string {
  const type = dialect.columnType(field.type);
  if (type !== undefined) return type;
  throw new KindlingError(
    "UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE",
    `The database has no type for ${quoteName(field.name)}, which is ${simpleString(field.type)}. Cast it, or use to_json.`,
  );
}

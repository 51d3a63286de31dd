// Here CREATE, DROP and TRUNCATE cannot be rolled back, so a new table is filled under another name and then renamed.
import { createHash } from "node:crypto";
import { KindlingError, notImplemented } from "../../../plan/errors.ts";
import type { TableWrite } from "../dialect.ts";
import type { RemoteColumn } from "../messages.ts";
import type { TableName } from "../table-name.ts";
import { siblingOf } from "../table-name.ts";
import { text } from "./sql.ts";

const LOCK_WAIT_SECONDS = 365 * 86_400;

export function replace(job: TableWrite, definition: string, exists: boolean): void {
  const { connection, table, fields, load } = job;
  if (exists) checkCanBeEmptied(job);
  // The names depend only on the table's, so the next write finds what a killed one left.
  const mark = createHash("sha256").update(unquoted(table.name)).digest("hex").slice(0, 16);
  const [fresh, old] = [siblingOf(table, `kindling_new_${mark}`), siblingOf(table, `kindling_old_${mark}`)];
  // A lock's name has at most 64 characters.
  const lockName = `SHA2(CONCAT('${mark}', ${schemaSql(table)}), 256)`;
  const lock = `DO GET_LOCK(${lockName}, ${LOCK_WAIT_SECONDS})`;
  const dropBoth = `DROP TABLE IF EXISTS ${fresh}, ${old}`;
  connection.run(lock);
  connection.undo = [lock, dropBoth];
  connection.run(dropBoth);
  connection.run(`CREATE TABLE ${fresh} ${definition}`);
  connection.run("BEGIN");
  load(fresh, fields);
  connection.run("COMMIT");
  connection.run(`RENAME TABLE ${exists ? `${table.sql} TO ${old}, ` : ""}${fresh} TO ${table.sql}`);
  connection.run(dropBoth);
  connection.undo = [];
}

export function insert(job: TableWrite, targets: readonly RemoteColumn[], emptiesFirst: boolean): void {
  const { connection, table, fields, load } = job;
  checkCanRollBack(job);
  if (emptiesFirst) checkCanBeEmptied(job);
  connection.run("BEGIN");
  if (emptiesFirst) connection.run(`DELETE FROM ${table.sql}`);
  load(
    table.sql,
    fields.map((field, at) => ({ ...field, name: targets[at]!.name })),
  );
  connection.run("COMMIT");
}

function checkCanRollBack({ connection, table, options }: TableWrite): void {
  if (options.get("isolationLevel")?.toUpperCase() === "NONE") return;
  const [row] = connection.run(
    `SELECT engine FROM information_schema.tables JOIN information_schema.engines USING (engine)
     WHERE ${isTable(table, "table_schema", "table_name")} AND transactions <> 'YES'`,
  );
  if (!row) return;
  throw notImplemented(
    `Undoing a failed write to the ${row[0]} table ${table.sql}`,
    "Use InnoDB, or set isolationLevel to NONE to write without that safety.",
  );
}

/** DROP and TRUNCATE would refuse these, but RENAME and DELETE would go ahead and harm other tables. */
function checkCanBeEmptied({ connection, table }: TableWrite): void {
  const refuse = (reason: string): never => {
    throw new KindlingError("FAILED_JDBC.DROP_TABLE", `${table.sql} cannot be overwritten, since ${reason}.`);
  };
  const views = connection.run(
    `SELECT 1 FROM information_schema.views WHERE ${isTable(table, "table_schema", "table_name")}`,
  );
  if (views.length > 0) refuse("it is a view");
  const [referrer] = connection.run(
    `SELECT table_name FROM information_schema.key_column_usage
     WHERE ${isTable(table, "referenced_table_schema", "referenced_table_name")}
     AND NOT (${isTable(table, "table_schema", "table_name")})`,
  );
  if (referrer) refuse(`a foreign key of ${referrer[0]} refers to it`);
}

function isTable(table: TableName, schemaColumn: string, nameColumn: string): string {
  return `${schemaColumn} = ${schemaSql(table)} AND ${nameColumn} = ${text(unquoted(table.name))}`;
}

function schemaSql({ schema }: TableName): string {
  return schema === undefined ? "DATABASE()" : text(unquoted(schema));
}

function unquoted(identifier: string): string {
  return identifier.startsWith("`") ? identifier.slice(1, -1).replaceAll("``", "`") : identifier;
}

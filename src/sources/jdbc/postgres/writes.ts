// Each write is one transaction. It locks readers out only once all rows are in, so it can read the table it replaces.
import { randomBytes } from "node:crypto";
import type { Field } from "../../../plan/data-type.ts";
import { sameType } from "../../../plan/type-text.ts";
import type { TableWrite } from "../dialect.ts";
import type { RemoteColumn } from "../messages.ts";
import { siblingOf } from "../table-name.ts";
import { columnType, quote, text } from "./sql.ts";

export function replace(
  { connection, table, fields, load }: TableWrite,
  definition: string,
  exists: boolean,
): void {
  const target = exists ? siblingOf(table, stagingName()) : table.sql;
  connection.run("BEGIN");
  connection.run(`CREATE TABLE ${target} ${definition}`);
  load(target, fields);
  if (exists) {
    connection.run(`DROP TABLE ${table.sql}`);
    connection.run(`ALTER TABLE ${target} RENAME TO ${table.name}`);
  }
  connection.run("COMMIT");
}

export function insert(job: TableWrite, targets: readonly RemoteColumn[], emptiesFirst: boolean): void {
  const { connection, table, fields, options, load } = job;
  const columns = fields.map((field, at) => ({ ...field, name: targets[at]!.name }));
  connection.run("BEGIN");
  if (!emptiesFirst && columns.every((column, at) => needsNoCast(column, targets[at]!)) && takesCopy(job)) {
    load(table.sql, columns);
  } else {
    const staging = stagingName();
    const shapes = columns.map((column, at) => {
      const name = quote(column.name);
      return needsNoCast(column, targets[at]!) ? name : `CAST(NULL AS ${columnType(column.type)}) AS ${name}`;
    });
    const shape = `SELECT ${shapes.join(", ")} FROM ${table.sql}`;
    connection.run(`CREATE TEMPORARY TABLE ${staging} ON COMMIT DROP AS ${shape} WITH NO DATA`);
    load(staging, columns);
    if (emptiesFirst)
      connection.run(`TRUNCATE TABLE ONLY ${table.sql}${options.flag("cascadeTruncate") ? " CASCADE" : ""}`);
    const names = columns.map(({ name }) => quote(name)).join(", ");
    connection.run(`INSERT INTO ${table.sql} (${names}) SELECT ${names} FROM ${staging}`);
  }
  connection.run("COMMIT");
}

/** COPY reads text as the column's type. Only INSERT converts one type to another. */
function needsNoCast({ type }: Field, target: RemoteColumn): boolean {
  return type.kind === "string" || sameType(type, target.type);
}

/** COPY cannot fill a view, skips rules, and is refused under row security. */
function takesCopy({ connection, table }: TableWrite): boolean {
  const test = "relkind IN ('r', 'p') AND NOT relhasrules AND NOT relrowsecurity";
  return (
    connection.run(`SELECT 1 FROM pg_class WHERE oid = ${text(table.sql)}::regclass AND ${test}`).length > 0
  );
}

function stagingName(): string {
  return `kindling_${randomBytes(8).toString("hex")}`;
}

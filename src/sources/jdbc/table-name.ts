import { illegalArgument } from "../../plan/errors.ts";
import type { Vendor } from "./endpoint.ts";

/** A table's name as the user spelt it. Each part is one identifier of SQL, with its quotes if it had any. */
export interface TableName {
  readonly sql: string;
  readonly schema: string | undefined;
  readonly name: string;
}

const BARE = String.raw`[\p{L}\p{N}_][\p{L}\p{M}\p{N}_$]*`;
const QUOTES = { postgres: '"', mysql: "`" };

/** Refuses anything but a name, so that a write's destination cannot be SQL. */
export function parseTableName(text: string, vendor: Vendor): TableName {
  const quote = QUOTES[vendor];
  const part = `(?:${BARE}|${quote}(?:[^${quote}\\0]|${quote}${quote})+${quote})`;
  const sql = text.trim();
  const [, schema, name] = new RegExp(`^(?:(${part}(?:\\.${part})?)\\.)?(${part})$`, "u").exec(sql) ?? [];
  if (name !== undefined) return { sql, schema, name };
  throw illegalArgument(
    `A write takes the name of a table. Put ${quote} around a name with spaces or punctuation, as in sales.${quote}Q1 totals${quote}.`,
  );
}

/** Another table of the same schema. */
export function siblingOf({ schema }: TableName, name: string): string {
  return schema === undefined ? name : `${schema}.${name}`;
}

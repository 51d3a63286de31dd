import type { DataType, Field } from "../../plan/data-type.ts";
import type { Value } from "../../plan/value.ts";
import type { TimeZone } from "../../values/datetime/time-zones.ts";
import type { FormatOptions } from "../../values/format-options.ts";
import type { Connection } from "./connection.ts";
import type { RemoteColumn } from "./messages.ts";
import type { TableName } from "./table-name.ts";

/** What differs between databases in the SQL that is sent to them. */
export interface Dialect {
  readonly quote: (name: string) => string;
  /** A string as a literal, whatever the server's settings for backslashes. */
  readonly text: (value: string) => string;
  /** A literal to compare with a column's `compared`, if the database has such a value. */
  literal(value: NonNullable<Value>, type: DataType, zone: TimeZone): string | undefined;
  /** The type of a new table's column, if the database has one. */
  columnType(type: DataType): string | undefined;
  /** The SQLSTATE that says that there is no such table. */
  readonly missingTableState: string;
  isolationStatement(level: string): string;
  /** Makes the table anew. Until all rows are in, readers find the old table, or none. */
  replace(job: TableWrite, definition: string, exists: boolean): void;
  /** Adds the rows to a table, all or none. `targets` are its columns, in the order of the rows'. */
  insert(job: TableWrite, targets: readonly RemoteColumn[], emptiesFirst: boolean): void;
}

export interface TableWrite {
  readonly connection: Connection;
  readonly table: TableName;
  readonly options: FormatOptions;
  readonly fields: readonly Field[];
  /** Runs the query, and sends its rows to these columns of a table. */
  readonly load: (table: string, columns: readonly Field[]) => void;
}

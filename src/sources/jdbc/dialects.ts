import type { Dialect } from "./dialect.ts";
import type { Vendor } from "./endpoint.ts";
import * as mysqlSql from "./mysql/sql.ts";
import * as mysqlWrites from "./mysql/writes.ts";
import * as postgresSql from "./postgres/sql.ts";
import * as postgresWrites from "./postgres/writes.ts";

export const DIALECTS: Readonly<Record<Vendor, Dialect>> = {
  postgres: { ...postgresSql, ...postgresWrites },
  mysql: { ...mysqlSql, ...mysqlWrites },
};

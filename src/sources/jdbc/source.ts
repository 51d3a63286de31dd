import type { DataSource } from "../source.ts";
import { readDatabase } from "./read.ts";
import { writeDatabase } from "./write.ts";

/** PostgreSQL, MySQL and MariaDB, by Spark's JDBC URLs and options. */
export const jdbcSource: DataSource = {
  name: "jdbc",
  aliases: ["org.apache.spark.sql.jdbc"],
  read: readDatabase,
  write: writeDatabase,
};

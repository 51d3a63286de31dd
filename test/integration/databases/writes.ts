import test from "ava";
import { $, udf } from "kindling";
import { cellsOf, errorClassOf, spark } from "../../support/session.ts";
import { LOGIN } from "../support/databases.ts";
import { accessTo } from "./access.ts";

export function testWrites(database, { quote, columnTypes, tables }) {
  const { read, write } = accessTo(database);
  const sumOf = async (table) => Number((await database.query(`SELECT sum(id) FROM ${table}`))[0][0]);
  const leftovers = async () =>
    (await database.query(tables)).flat().filter((name) => name.startsWith("kindling"));

  test.serial("every type makes Spark's column, and comes back unchanged", async (t) => {
    const frame = spark
      .sql(
        `SELECT true, -128Y, 2S, 3, -9223372036854775808L, 1.1F, 0.1D + 0.2D, -1.50BD,
      'a\\t\\n\\r\\\\N \\'"é😀', X'005C27FF', DATE'0001-01-01', TIMESTAMP'2024-01-01 10:00:00',
      TIMESTAMP_NTZ'1500-01-01 10:00:00'`,
      )
      .toDF(..."abcdefghijklm");
    const withNulls = frame.union(spark.sql(`SELECT ${Array(13).fill("NULL")}`));
    write(withNulls, "written");
    t.deepEqual((await database.query(columnTypes.query("written"))).flat(), columnTypes.expected);
    const exactly = (rows) => cellsOf(rows.selectExpr("* EXCEPT (j)", "hex(j)"));
    t.deepEqual(exactly(read("written")), exactly(withNulls));
    t.is(
      errorClassOf(() => write(spark.sql("SELECT map(1, 2) AS m"), "written")),
      "UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE",
    );
  });

  test.serial("every save mode works", async (t) => {
    for (const mode of ["error", "ignore", "append", "overwrite"]) {
      write(spark.range(3), `new_${mode}`, mode);
      t.is(await sumOf(`new_${mode}`), 3);
    }
    t.is(
      errorClassOf(() => write(spark.range(9), "new_error", "error")),
      "TABLE_OR_VIEW_ALREADY_EXISTS",
    );
    write(spark.range(9), "new_ignore", "ignore");
    write(spark.sql("SELECT 10.0D AS ID"), "new_append", "append", {
      batchsize: 1,
      isolationLevel: "SERIALIZABLE",
    });
    write(spark.sql("SELECT 7 AS id, 'x' AS s"), "new_overwrite", "overwrite", {
      createTableColumnTypes: "s char(3)",
    });
    t.deepEqual([await sumOf("new_error"), await sumOf("new_ignore"), await sumOf("new_append")], [3, 3, 13]);
    t.deepEqual(cellsOf(read("new_overwrite")), [["7", "x  "]]);
    t.is(
      errorClassOf(() => write(spark.sql("SELECT 1 AS other"), "new_append", "append")),
      "COLUMN_NOT_DEFINED_IN_TABLE",
    );
  });

  test.serial("truncate keeps the table's definition, and a refused row keeps its old rows", async (t) => {
    await database.query("CREATE TABLE keyed (id int PRIMARY KEY, note varchar(3) DEFAULT 'new')");
    await database.query("INSERT INTO keyed VALUES (100, 'old')");
    write(spark.range(1), "keyed", "overwrite", { truncate: true });
    const repeated = spark.range(1, 10_000).selectExpr("int(id % 9000 + 1) AS id");
    for (const mode of ["append", "overwrite"]) {
      t.throws(() => write(repeated, "keyed", mode, { truncate: true }), { message: /duplicate/i });
      t.throws(() => write(spark.sql("SELECT 5 AS id, 'long' AS note"), "keyed", mode, { truncate: true }), {
        message: /too long/,
      });
    }
    t.deepEqual(cellsOf(read("keyed")), [["0", "new"]]);
  });

  test.serial("a table that a foreign key refers to is not overwritten", async (t) => {
    await database.query(
      "CREATE TABLE child (id int, FOREIGN KEY (id) REFERENCES keyed (id) ON DELETE CASCADE)",
    );
    await database.query("INSERT INTO child VALUES (0)");
    for (const truncate of [true, false])
      t.regex(
        errorClassOf(() => write(spark.range(5), "keyed", "overwrite", { truncate })),
        /^FAILED_JDBC/,
      );
    t.deepEqual([read("keyed").count(), read("child").count()], [1, 1]);
  });

  test.serial("a query may overwrite the table that it reads", async (t) => {
    write(spark.range(20_000), "own");
    for (const truncate of [false, true])
      write(read("own").selectExpr("id + 1 AS id"), "own", "overwrite", { truncate });
    write(read("own"), "own", "append");
    t.is(await sumOf("own"), 2 * (19_999 * 10_000 + 40_000));
  });

  test.serial("a query that fails in mid-write leaves the old table, or none", async (t) => {
    const failLate = udf((id) => (id < 50_000 ? id : JSON.parse("{")), "long");
    const failing = spark.range(60_000).select(failLate($("id")).as("id"));
    for (const [mode, truncate] of [
      ["append", false],
      ["overwrite", false],
      ["overwrite", true],
    ]) {
      t.throws(() => write(failing, "new_error", mode, { truncate }));
      t.is(await sumOf("new_error"), 3);
    }
    t.throws(() => write(failing, "never_made"));
    t.false((await database.query(tables)).flat().includes("never_made"));
    t.deepEqual(await leftovers(), []);
  });

  test.serial("names and values stay data", async (t) => {
    const [name, value] = ["a\"b`c'); DROP TABLE own; -- ?", "\\'); DROP TABLE own; -- ?"];
    const table = quote("odd; \"`' name");
    for (const mode of ["error", "overwrite", "append"])
      write(spark.createDataFrame([[value]], [name]), table, mode);
    const frame = read(table);
    t.deepEqual(frame.columns, [name]);
    t.deepEqual(cellsOf(frame.toDF("v").filter($("v").eq(value))), [[value], [value]]);
    t.throws(() => write(spark.range(1), "t (a int); DROP TABLE own; --"), { message: /name of a table/ });
    t.throws(() => read("own; DROP TABLE own; --"));
    t.throws(() =>
      spark.read
        .jdbc(database.url, "own", ["true)) TO STDOUT; DROP TABLE own; COPY (SELECT (1"], LOGIN)
        .count(),
    );
    t.is(read("own").count(), 40_000);
  });
}

import { readFileSync } from "node:fs";
import { inspect } from "node:util";
import test from "ava";
import { spark_partition_id } from "kindling";
import { cellsOf, errorClassOf, spark } from "../../support/session.ts";
import { LOGIN } from "../support/databases.ts";
import { accessTo, printed, queriesOf } from "./access.ts";

/** The file holds what Spark 4.3 read from such columns through the database's JDBC driver, in UTC. */
export function testTypes(database, file, leftOut = []) {
  test.serial("columns have Spark's types and values", async (t) => {
    const lines = readFileSync(new URL(`../data/${file}`, import.meta.url), "utf8")
      .trim()
      .split("\n");
    const cases = lines.map((line) => JSON.parse(line)).filter(({ column }) => !leftOut.includes(column));
    await database.query(`CREATE TABLE typed (n int, ${cases.map(({ column }, at) => `c${at} ${column}`)})`);
    const rowCount = Math.max(...cases.map(({ stored }) => stored.length)) + 1;
    for (let row = 0; row < rowCount; row++) {
      const given = [...cases.entries()].filter(([, { stored }]) => row < stored.length);
      const names = ["n", ...given.map(([at]) => `c${at}`)];
      await database.query(
        `INSERT INTO typed (${names}) VALUES (${[row, ...given.map(([, each]) => each.stored[row])]})`,
      );
    }
    const frame = accessTo(database).read("typed").orderBy("n").drop("n");
    const rows = cellsOf(
      frame.selectExpr(frame.dtypes.map(([name, type]) => (type === "binary" ? `hex(${name})` : name))),
    );
    for (const [at, { column, type, read }] of cases.entries()) {
      const values = rows.slice(0, read.length).map((row) => row[at]);
      t.deepEqual([frame.dtypes[at][1], values], [type, read], column);
      if (column !== "serial") t.is(rows.at(-1)[at], null, column);
    }
  });
}

export function testReads(database, { quote, sleepFor, setVariable, variable }) {
  const { url } = database;
  const { read, write } = accessTo(database);
  const ids = (frame) => frame.collect().map(({ id }) => id);

  test.serial("dbtable, query, format and SQL all read a table", (t) => {
    write(
      spark.sql(
        "SELECT id, date_add('2024-01-01', int(id)) AS day FROM range(10) UNION ALL SELECT NULL, NULL",
      ),
      "days",
    );
    const reader = () => spark.read.format("jdbc").options({ url, ...LOGIN });
    t.is(reader().option("dbtable", "days").load().count(), 11);
    t.deepEqual(ids(reader().option("query", "SELECT id FROM days WHERE id = 3 -- one").load()), [3]);
    t.deepEqual(ids(read("(SELECT max(id) AS id FROM days) AS t")), [9]);
    t.deepEqual(ids(read("w", { prepareQuery: "WITH w AS (SELECT 7 AS id)" })), [7]);
    t.deepEqual(ids(read("days", { customSchema: "ID string", fetchsize: 2 }).filter("id > '7'")), [
      "8",
      "9",
    ]);
    t.deepEqual(ids(read(`(SELECT ${variable} AS id) AS t`, { sessionInitStatement: setVariable })), ["set"]);
    const inUrl = `${url}?user=${LOGIN.user}&password=${encodeURIComponent(LOGIN.password)}`;
    spark.sql(`CREATE TEMP VIEW days USING jdbc OPTIONS (url '${inUrl}', dbtable 'days')`);
    t.deepEqual(cellsOf("SELECT count(*) FROM days a JOIN days b ON a.id = b.id + 1"), [["9"]]);
  });

  test.serial("ranges and predicates divide a read, and lose no row", (t) => {
    const sizes = (frame) =>
      frame.rdd
        .glom()
        .map((rows) => rows.length)
        .collect();
    t.deepEqual(sizes(spark.read.jdbc(url, "days", "id", 0, 9, 3, LOGIN)), [4, 3, 4]);
    const many = spark.read.jdbc(url, "days", "ID", 2, 8, 100, LOGIN);
    t.deepEqual(sizes(many), [4, 1, 1, 1, 1, 3]);
    t.deepEqual(ids(many.filter(spark_partition_id().eq(1))), [3]);
    t.deepEqual(sizes(spark.read.jdbc(url, "days", "day", "2024-01-01", "2024-01-11", 2, LOGIN)), [6, 5]);
    t.deepEqual(
      ids(spark.read.jdbc(url, "days", ["id = 5 OR id = 1", "id < 2"], LOGIN).filter("id > 0")),
      [1, 5, 1],
    );
  });

  test.serial("only the columns and rows that a query needs are asked for", (t) => {
    const [query] = queriesOf(read("days").filter("id > 7").select("id"));
    t.true(query.endsWith(`FROM days WHERE (${quote("id")} > 7)`), query);
    t.notRegex(query, /day\b/);
    t.deepEqual(queriesOf(read("days").select().limit(3)), ["SELECT 1 FROM days LIMIT 3"]);
    t.notRegex(queriesOf(read("days", { pushDownPredicate: false }).filter("id > 7"))[0], /WHERE/);
  });

  test.serial("a read streams: the first rows of a billion come at once", (t) => {
    write(spark.range(1000), "thousand");
    const billion = read("(SELECT a.id FROM thousand a, thousand b, thousand c) AS t", {
      pushDownLimit: false,
    });
    for (const row of billion.toLocalIterator()) {
      t.is(typeof row.id, "number");
      break;
    }
  });

  test.serial("an error late in a read is not taken for its end", (t) => {
    const failing =
      "(SELECT (SELECT id FROM thousand WHERE a.id = 999) AS id FROM thousand a, (SELECT 1 FROM thousand LIMIT 9) b) AS t";
    t.is(
      errorClassOf(() => read(failing).collect()),
      "FAILED_JDBC.UNCLASSIFIED",
    );
    t.throws(() => read(`(SELECT ${sleepFor(60)} AS z) AS t`, { queryTimeout: 2 }).collect(), {
      message: /timeout/,
    });
  });

  test.serial("passwords appear in no plan or error", (t) => {
    const inUrl = `${url}?user=${LOGIN.user}&password=${encodeURIComponent(LOGIN.password)}`;
    const frames = [read("days"), spark.read.jdbc(inUrl, "days"), spark.table("days")];
    const failures = [
      () => read("days", { password: "s3cret-but-wrong" }),
      () => spark.read.jdbc(inUrl, "absent"),
      () => spark.read.jdbc(inUrl, `(SELECT 1 '${LOGIN.password}' 2) t`),
      () => spark.read.jdbc(inUrl, "days").select("absent"),
      () => spark.range(1).write.jdbc(inUrl, "days"),
    ];
    const texts = [
      ...frames.map((frame) => printed(() => frame.explain(true)) + inspect(frame)),
      ...["DESCRIBE EXTENDED days", "SHOW TABLES", "EXPLAIN EXTENDED SELECT * FROM days"].map(cellsOf),
      ...failures.map((failure) => inspect(t.throws(failure), { depth: null })),
    ];
    for (const text of texts) t.notRegex(String(text), /s3cret/);
    t.is(errorClassOf(failures[0]), "FAILED_JDBC.CONNECTION");
  });
}

/** `columns` declares s, c, d, x, b, day and at, with a collation that is not Spark's. */
export function testPushdown(database, { columns, moreRows }) {
  test.serial("a pushed filter keeps exactly the rows that Spark's would", async (t) => {
    await database.query(`CREATE TABLE mixed (id int, ${columns})`);
    const rows = spark.sql(`VALUES
      (1, 'a', 'a', 0.1D, 1.50, true, DATE'2024-01-01', TIMESTAMP_NTZ'2024-03-10 02:30:00'),
      (2, 'A', 'A', -0.0D, 1.51, false, DATE'1500-01-01', TIMESTAMP_NTZ'2024-03-10 03:15:00'),
      (3, 'a ', 'abc', 1e300D, -1, true, DATE'9999-12-31', TIMESTAMP_NTZ'2024-06-01 12:00:00'),
      (4, 'á', 'á', 0D, 0, NULL, NULL, TIMESTAMP_NTZ'2024-11-03 01:30:00'),
      (5, 'B', 'B', 2D, 2, false, NULL, NULL), (6, '5%_!', '', 2D, 2, false, NULL, NULL),
      (7, 'it\\'s \\\\', NULL, 2D, 2, false, NULL, NULL), (8, NULL, NULL, NULL, NULL, NULL, NULL, NULL)
      t(id, s, c, d, x, b, day, at)`);
    accessTo(database).write(rows, "mixed", "append");
    await database.query(`INSERT INTO mixed ${moreRows}`);
    const pushed = [
      "s = 'a'",
      "s != 'a'",
      "s < 'a'",
      "s IN ('A', '😀')",
      "s NOT IN ('a', 'B')",
      "NOT s <=> 'a'",
      "s = 'it\\'s \\\\'",
      "startswith(s, 'a')",
      "contains(s, '%_!')",
      "NOT endswith(s, '\\\\')",
      "s = 'B' OR d IS NULL",
      "c = 'a  '",
      "c > 'B  '",
      "d = 0",
      "d > 0.1D",
      "x <= 1.50BD",
      "b",
      "NOT b",
      "day > DATE'2000-01-01'",
      "day IS NULL",
      "day IS NOT NULL",
      "at = TIMESTAMP'2024-06-01 16:00:00Z'",
    ];
    const others = [
      "s = 'a\\u0000'",
      "s NOT IN ('a', NULL)",
      "d < double('nan')",
      "c = 'a'",
      "day = DATE'9999-12-31'",
      "at >= TIMESTAMP'2024-03-10 07:20:00Z'",
      "at < TIMESTAMP'2024-11-03 06:15:00Z'",
    ];
    process.env.TZ = "America/New_York";
    const table = accessTo(database).read("mixed");
    const copy = accessTo(database).read("mixed", { pushDownPredicate: false }).cache();
    process.env.TZ = "UTC";
    const kept = (frame, condition) => cellsOf(frame.filter(condition).select("id").orderBy("id"));
    for (const condition of [...pushed, ...others])
      t.deepEqual(kept(table, condition), kept(copy, condition), condition);
    t.deepEqual(
      pushed.filter((condition) => !queriesOf(table.filter(condition))[0].includes("WHERE")),
      [],
    );
  });
}

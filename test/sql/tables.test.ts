import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "ava";
import { SparkSession } from "kindling";
import { errorClassOf } from "../support/session.ts";

const root = mkdtempSync(join(tmpdir(), "kindling-tables-"));
const warehouse = join(root, "warehouse");
const open = () => SparkSession.builder().config("spark.sql.warehouse.dir", warehouse).create();
const spark = open();
/** Stands for another run of the program. */
const other = open();
const rows = (query, session = spark) =>
  session
    .sql(query)
    .collect()
    .map((row) => [...row]);
const failure = (statement) => errorClassOf(() => spark.sql(statement));

test.after.always(() => rmSync(root, { recursive: true }));

test("tables, views and databases are there in the next run, which sees later writes", (t) => {
  spark.sql("CREATE DATABASE shop");
  spark.sql("CREATE TABLE shop.sales (amount DECIMAL(5, 2), code STRING) PARTITIONED BY (code)");
  spark.sql("CREATE VIEW shop.total AS SELECT count(*) AS n FROM shop.sales");
  t.deepEqual(rows("TABLE shop.total", other), [[0]]);
  spark.sql("INSERT INTO shop.sales VALUES (1.5, '007')");
  t.deepEqual(rows("TABLE shop.total", other), [[1]]);
  t.deepEqual(rows("SELECT string(amount), code FROM shop.sales", other), [["1.50", "007"]]);
  other.sql("DROP DATABASE shop CASCADE");
  t.false(existsSync(join(warehouse, "shop.db")));
  t.is(failure("TABLE shop.sales"), "TABLE_OR_VIEW_NOT_FOUND");
});

test("a DataFrame follows writes to its table, but keeps the view that it was made from", (t) => {
  spark.range(2).write.saveAsTable("followed");
  spark.table("followed").createOrReplaceTempView("step");
  const doubled = spark.sql("SELECT id * 2 AS id FROM step");
  doubled.createOrReplaceTempView("step");
  const large = doubled.filter(doubled.col("id").gt(0));
  spark.range(5, 7).write.mode("overwrite").saveAsTable("followed");
  t.deepEqual(
    large
      .orderBy("id")
      .collect()
      .map(({ id }) => id),
    [10, 12],
  );
  t.deepEqual(rows("SELECT max(id) FROM step"), [[12]]);
});

test("a folder without a description is never replaced or dropped", (t) => {
  const foreign = join(warehouse, "foreign");
  mkdirSync(foreign, { recursive: true });
  writeFileSync(join(foreign, "part-0"), "precious");
  spark.sql("CREATE TABLE mine (id INT)");
  t.is(
    errorClassOf(() => spark.range(1).write.mode("overwrite").saveAsTable("foreign")),
    "LOCATION_ALREADY_EXISTS",
  );
  for (const statement of [
    "CREATE TABLE foreign (id INT)",
    "CREATE VIEW foreign AS SELECT 1",
    "ALTER TABLE mine RENAME TO foreign",
  ]) {
    t.is(failure(statement), "LOCATION_ALREADY_EXISTS", statement);
  }
  t.is(failure("DROP TABLE foreign"), "TABLE_OR_VIEW_NOT_FOUND");
  t.is(failure("CREATE TABLE `../escaped` (id INT)"), "INVALID_SCHEMA_OR_RELATION_NAME");
  t.deepEqual(readdirSync(foreign), ["part-0"]);
});

test("a description that is newer or damaged stops every use of its table", (t) => {
  spark.sql("CREATE DATABASE odd");
  spark.sql("CREATE TABLE odd.later AS SELECT 1 AS id");
  const file = join(warehouse, "odd.db", "later", "_kindling_table.json");
  writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, "utf8")), formatVersion: 2 }));
  t.is(failure("DROP TABLE odd.later"), "UNSUPPORTED_TABLE_FORMAT_VERSION");
  writeFileSync(file, "{");
  t.is(failure("INSERT OVERWRITE odd.later VALUES (2)"), "CORRUPT_TABLE_DESCRIPTION");
});

test("a failed write leaves the old table whole, and makes no new one", (t) => {
  const failing = "SELECT 1 DIV (id - 2) AS id FROM range(3)";
  spark.sql("CREATE TABLE whole AS SELECT 7L AS id");
  t.is(failure(`INSERT OVERWRITE whole ${failing}`), "DIVIDE_BY_ZERO");
  t.is(
    errorClassOf(() => spark.sql(failing).toDF("other").write.mode("overwrite").saveAsTable("whole")),
    "DIVIDE_BY_ZERO",
  );
  t.is(failure(`CREATE TABLE never AS ${failing}`), "DIVIDE_BY_ZERO");
  t.false(spark.catalog.tableExists("never"));
  spark.sql("INSERT OVERWRITE whole SELECT id + 1 FROM whole");
  t.deepEqual(rows("SELECT id FROM whole"), [[8]]);
});

test("an external table finds its partitions, and its files outlive it", (t) => {
  const path = join(root, "it's ${external}");
  spark.sql("SELECT 1 AS id, 'a' AS part").write.partitionBy("part").parquet(path);
  spark.catalog.createTable("outside", path).write.insertInto("outside");
  t.deepEqual(spark.catalog.listPartitions("outside"), [{ partition: "part=a" }]);
  t.is(spark.catalog.getTable("outside").tableType, "EXTERNAL");
  spark.catalog.dropTable("outside");
  t.is(spark.read.parquet(path).count(), 2);

  const inside = join(warehouse, "inside");
  spark.range(3).write.option("path", inside).saveAsTable("inside");
  spark.sql("DROP TABLE inside");
  t.is(spark.read.parquet(inside).count(), 3);
});

test("SHOW CREATE TABLE gives a statement that makes the same table", (t) => {
  spark.sql(`CREATE TABLE again (\`a b\` INT DEFAULT 7 COMMENT "it's", c CHAR(2), p DATE)
    USING parquet OPTIONS (compression 'gzip') PARTITIONED BY (p) COMMENT 'c' TBLPROPERTIES (k = 'v')`);
  const [statement, described] = [
    spark.catalog.getCreateTableString("again"),
    rows("DESCRIBE EXTENDED again"),
  ];
  spark.sql("DROP TABLE again");
  spark.sql(statement);
  t.deepEqual(rows("DESCRIBE EXTENDED again"), described);
  t.deepEqual(described.slice(0, 2), [
    ["a b", "int", "it's"],
    ["c", "char(2)", null],
  ]);
  t.deepEqual(spark.catalog.getTableProperties("again"), { k: "v" });
  t.deepEqual(
    spark.catalog.listColumns("again").map(({ isPartition }) => isPartition),
    [false, false, true],
  );
});

test("a cached table no longer needs its files, and is computed again after a write", (t) => {
  spark.sql("CREATE TABLE seeds AS SELECT 1 AS id");
  spark.sql("CACHE TABLE grown AS SELECT id FROM seeds");
  const folder = join(warehouse, "seeds");
  for (const file of readdirSync(folder)) if (file.startsWith("part-")) rmSync(join(folder, file));
  t.deepEqual(rows("TABLE grown"), [[1]]);
  spark.sql("INSERT OVERWRITE seeds VALUES (2)");
  t.deepEqual(rows("TABLE grown"), [[2]]);
  t.true(spark.catalog.isCached("grown"));
  spark.catalog.uncacheTable("grown");
  t.false(spark.catalog.isCached("grown"));
});

test("a view of files sees new files, unless it is cached and not refreshed", (t) => {
  const path = join(root, "growing");
  const append = () => spark.range(1).write.mode("append").parquet(path);
  const count = () => rows("SELECT count(*) FROM growing")[0][0];
  append();
  spark.sql("CREATE TEMP VIEW growing AS SELECT * FROM IDENTIFIER(?)", [`parquet.\`${path}\``]);
  append();
  t.is(count(), 2);
  spark.sql("CACHE TABLE growing");
  append();
  t.is(count(), 2);
  spark.sql("REFRESH TABLE growing");
  t.is(count(), 3);
});

test("a new session shares tables and global views, and nothing else", (t) => {
  const first = spark.newSession();
  first.conf.set("job.label", "first");
  first.sql("CREATE TEMP VIEW own AS SELECT 1 AS id");
  first.table("own").createGlobalTempView("everyones");
  const second = first.newSession();
  t.deepEqual(rows("TABLE global_temp.everyones", second), [[1]]);
  t.deepEqual(rows("SHOW VIEWS IN global_temp", second), [["global_temp", "everyones", true]]);
  t.false(second.catalog.tableExists("own"));
  t.false(second.conf.contains("job.label"));
});

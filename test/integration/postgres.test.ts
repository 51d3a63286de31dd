import { readFileSync, writeFileSync } from "node:fs";
import test from "ava";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";
import { accessTo } from "./databases/access.ts";
import { testInterruptions } from "./databases/interruptions.ts";
import { testPushdown, testReads, testTypes } from "./databases/reads.ts";
import { testTls } from "./databases/tls.ts";
import { testWrites } from "./databases/writes.ts";
import { LOGIN, startPostgres } from "./support/databases.ts";

const database = await startPostgres();
const { read, write } = accessTo(database);

for (const type of [
  "TYPE mood AS ENUM ('sad', 'ok')",
  "TYPE pair AS (a int, b text)",
  "DOMAIN posint AS int",
])
  await database.query(`CREATE ${type}`);
await database.query(
  "CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false)",
);

test.after.always(() => database.stop());

const dialect = {
  quote: (name) => `"${name.replaceAll('"', '""')}"`,
  sleepFor: (seconds) => `pg_sleep(${seconds})`,
  sleepers: "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'",
  loaders: "SELECT 1 FROM pg_stat_progress_copy WHERE tuples_processed > 1000",
  setVariable: "SET my.variable = 'set'",
  variable: "current_setting('my.variable')",
  tables: "SELECT tablename::text FROM pg_tables",
  columnTypes: {
    query: (table) =>
      `SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = '${table}'::regclass AND attnum > 0 ORDER BY attnum`,
    expected: [
      "boolean",
      "smallint",
      "smallint",
      "integer",
      "bigint",
      "real",
      "double precision",
      "numeric(3,2)",
      "text",
      "bytea",
      "date",
      "timestamp with time zone",
      "timestamp without time zone",
    ],
  },
};

testTypes(database, "postgres-types.jsonl");
testReads(database, dialect);
testPushdown(database, {
  columns: "s text COLLATE loose, c char(3), d float8, x numeric(3, 2), b bool, day date, at timestamp",
  moreRows: "(id, d, day) VALUES (9, 'NaN', 'infinity'), (10, 'Infinity', '-infinity')",
});
testWrites(database, dialect);
testInterruptions(database, dialect);
testTls(database, {
  modes: ["disable", "require", "verify-ca", "verify-full"],
  usesTls: "SELECT 1 AS one FROM pg_stat_ssl WHERE pid = pg_backend_pid() AND ssl",
  async requireCertificate() {
    await database.query(`CREATE USER certified PASSWORD '${LOGIN.password}'`);
    const [[rules]] = await database.query("SHOW hba_file");
    const own =
      "hostssl all certified all scram-sha-256 clientcert=verify-ca\nhostnossl all certified all reject\n";
    writeFileSync(rules, own + readFileSync(rules, "utf8"));
    await database.query("SELECT pg_reload_conf()");
    return { user: "certified" };
  },
});

test.serial("arrays, odd numbers and far dates come back unchanged", (t) => {
  const frame =
    spark.sql(`SELECT array('a,"b\\\\', 'NULL', NULL, '') AS texts, array(array(1, NULL), array(3, 4)) AS grid,
    array(X'5C') AS blobs, double('nan') AS nan, -0.0D AS zero, DATE'-0044-03-15' AS ides,
    TIMESTAMP'+12345-01-01 00:00:00.000001' AS far`);
  write(frame, "odd");
  t.deepEqual(cellsOf(read("odd")), cellsOf(frame));
});

test.serial("a number that its type cannot hold is an error", (t) => {
  t.throws(() => read("(SELECT 'NaN'::numeric AS n) t").collect(), { message: /customSchema/ });
  t.is(
    errorClassOf(() => read("(SELECT 1e25 AS n) t").collect()),
    "NUMERIC_VALUE_OUT_OF_RANGE.WITHOUT_SUGGESTION",
  );
});

test.serial(
  "a timestamp without a zone is in the machine's, unless timestamp_ntz is preferred",
  async (t) => {
    await database.query("CREATE TABLE clocks (plain timestamp, zoned timestamptz)");
    process.env.TZ = "Asia/Kolkata";
    t.teardown(() => (process.env.TZ = "UTC"));
    const noon = spark.sql("SELECT TIMESTAMP'2024-01-01 12:00:00Z' AS plain, plain AS zoned");
    write(noon, "clocks", "append");
    t.deepEqual(cellsOf(read("clocks")), cellsOf(noon));
    t.deepEqual(cellsOf(read("clocks", { preferTimestampNTZ: true })), [
      ["2024-01-01 17:30:00", "2024-01-01 12:00:00"],
    ]);
  },
);

test.serial("schemas, views, uuids and cascadeTruncate take writes", async (t) => {
  await database.query(
    "CREATE SCHEMA other; CREATE TABLE other.ids (id uuid); CREATE VIEW seen AS TABLE other.ids",
  );
  write(spark.sql("SELECT uuid() AS id"), "seen", "append");
  t.is(read("ids", { currentSchema: "other" }).count(), 1);
  for (const count of [1, 2]) write(spark.range(count), 'other."Mixed"');
  t.is(read('other."Mixed"').count(), 2);
  write(spark.range(2), "keyed", "overwrite", { truncate: true, cascadeTruncate: true });
  t.is(read("child").count(), 0);
});

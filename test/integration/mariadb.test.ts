import test from "ava";
import { fileOf } from "../files/scratch.ts";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";
import { accessTo } from "./databases/access.ts";
import { testInterruptions } from "./databases/interruptions.ts";
import { testPushdown, testReads, testTypes } from "./databases/reads.ts";
import { testTls } from "./databases/tls.ts";
import { testWrites } from "./databases/writes.ts";
import { LOGIN, MYSQL, startMariaDb } from "./support/databases.ts";

const database = await startMariaDb();
const { read, write } = accessTo(database);
test.after.always(() => database.stop());

const dialect = {
  quote: (name) => `\`${name.replaceAll("`", "``")}\``,
  sleepFor: (seconds) => `SLEEP(${seconds} + RAND())`,
  sleepers: "SELECT 1 FROM information_schema.processlist WHERE state = 'User sleep'",
  loaders: "SELECT 1 FROM information_schema.innodb_trx WHERE trx_rows_modified > 1000",
  setVariable: "SET @variable = 'set'",
  variable: "@variable",
  tables: "SHOW TABLES",
  columnTypes: {
    query: (table) =>
      `SELECT column_type FROM information_schema.columns WHERE table_name = '${table}' ORDER BY ordinal_position`,
    expected: [
      "bit(1)",
      "tinyint(4)",
      "smallint(6)",
      "int(11)",
      "bigint(20)",
      "float",
      "double",
      "decimal(3,2)",
      "longtext",
      "blob",
      "date",
      "timestamp",
      "datetime",
    ].map((type) => (MYSQL ? type.replace(/int\(\d+\)/, "int") : type)),
  },
};

// MySQL lacks the first, rewrites the text of the second, and forgets the width of the third.
const MARIADB_ONLY = ["uuid", "json", "tinyint(1) unsigned"];

testTypes(database, "mariadb-types.jsonl", MYSQL ? MARIADB_ONLY : []);
testReads(database, dialect);
testPushdown(database, {
  columns:
    "s varchar(9) CHARACTER SET latin1, c char(3), d double, x decimal(3, 2), b bool, day date, at datetime",
  moreRows: "(id, b, day) VALUES (9, 2, '0000-00-00'), (10, -2, NULL)",
});
testWrites(database, dialect);
testInterruptions(database, dialect);
testTls(database, {
  modes: ["DISABLED", "REQUIRED", "VERIFY_CA", "VERIFY_IDENTITY"],
  usesTls: `SELECT 1 AS one FROM ${MYSQL ? "performance_schema" : "information_schema"}.session_status
    WHERE variable_name = 'Ssl_cipher' AND variable_value <> ''`,
  async requireCertificate() {
    await database.query(`CREATE USER certified@'127.0.0.1' IDENTIFIED BY '${LOGIN.password}' REQUIRE X509`);
    await database.query("GRANT ALL ON shop.* TO certified@'127.0.0.1'");
    return { user: "certified" };
  },
});

test.serial("a jdbc:mariadb: URL takes that driver's TLS options", (t) => {
  const url = database.url.replace("mysql", "mariadb").replace("127.0.0.1", "localhost");
  const count = (properties) => spark.read.jdbc(`${url}?${properties}`, "days", LOGIN).count();
  t.is(count("sslMode=trust"), 11);
  t.is(count(`useSsl=true&serverSslCert=${database.certificate}`), 11);
  t.is(
    errorClassOf(() => count("useSsl=true")),
    "FAILED_JDBC.CONNECTION",
  );
});

if (MYSQL) {
  test.serial("JSON is read as text, and text is written to it", async (t) => {
    await database.query("CREATE TABLE documents (body json)");
    write(spark.createDataFrame([['{"é":  [1,"😀"]}'], [null]], "body string"), "documents", "append");
    t.deepEqual(cellsOf(read("documents").filter("body IS NOT NULL")), [['{"é": [1, "😀"]}']]);
  });

  test.serial("a first login without TLS needs the server's key, or leave to fetch it", async (t) => {
    const logIn = async (options) => {
      // The server forgets who has logged in before.
      await database.query("FLUSH PRIVILEGES");
      return read("days", { sslMode: "DISABLED", ...options }).count();
    };
    const [[, key]] = await database.query("SHOW STATUS LIKE 'Caching_sha2_password_rsa_public_key'");
    await t.throwsAsync(logIn({}), {
      message: /needs TLS, serverRSAPublicKeyFile or allowPublicKeyRetrieval/,
    });
    t.is(await logIn({ allowPublicKeyRetrieval: true }), 11);
    t.is(await logIn({ serverRSAPublicKeyFile: fileOf(key, "key.pem") }), 11);
    t.is(await logIn({ sslMode: "PREFERRED" }), 11);
  });
}

test.serial("the server's sql_mode neither changes values nor lets them be cut", async (t) => {
  const lax = { sessionVariables: "sql_mode='NO_BACKSLASH_ESCAPES,ANSI_QUOTES'" };
  await database.query("CREATE TABLE short (s varchar(3))");
  write(spark.createDataFrame([["\\'\0"]], "s string"), "short", "append", lax);
  t.throws(() => write(spark.sql("SELECT 'long' AS s"), "short", "append", lax), { message: /too long/ });
  t.deepEqual(cellsOf(read("short", lax)), [["\\'\0"]]);
  t.throws(() => write(spark.sql("SELECT double('nan') AS d"), "short"), { message: /cannot store NaN/ });
});

test.serial("a table that cannot roll back is written only with isolationLevel NONE", (t) => {
  write(spark.range(1), "plain", "overwrite", { createTableOptions: "ENGINE=MyISAM" });
  t.is(
    errorClassOf(() => write(spark.range(1), "plain", "append")),
    "NOT_IMPLEMENTED",
  );
  write(spark.range(1), "plain", "append", { isolationLevel: "NONE" });
  t.is(read("plain").count(), 2);
});

test.serial("the driver's properties change the types", async (t) => {
  await database.query("CREATE TABLE tuned (flag tinyint(1), y year, at datetime, zero date)");
  await database.query("INSERT INTO tuned VALUES (2, 2024, '2024-01-01 12:00:00', '0000-00-00')");
  const options = { tinyInt1isBit: false, yearIsDateType: false, connectionTimeZone: "+01:00" };
  t.deepEqual(cellsOf(read("tuned", options)), [["2", "2024", "2024-01-01 11:00:00", null]]);
  t.throws(() => read("tuned", { zeroDateTimeBehavior: "EXCEPTION" }).collect(), { message: /0000-00-00/ });
});

// Each format in both directions. What Spark reads from its own files is what both must read from the other's.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import test from "ava";
import { cellsOf, spark } from "../support/session.ts";
import { avroJar, python } from "./support/installation.ts";
import { LOOPBACK, temporaryFolder } from "./support/servers.ts";

const FLAT = `id, id = 0 AS flag, nullif(id, 1) + 9223372036854775000 AS big, id / 3 AS third, 1.25BD * int(id) AS price,
  element_at(array('a,"b" \\\\ é😀', '', NULL), int(id) + 1) AS note, DATE'2024-02-29' AS day,
  TIMESTAMP'1969-12-31 23:59:58.123456' AS at`;
const NESTED = `${FLAT}, tinyint(id) AS tiny, float('nan') AS nan, X'00FF' AS bytes,
  -123456789012345678901234567.891BD AS wide, TIMESTAMP_NTZ'2024-01-01 01:02:03.4' AS ntz, array(id, NULL) AS list,
  map('k', named_struct('t', TIMESTAMP'2024-01-01')) AS pairs, named_struct('a', array(array(1)), 'b', true) AS record`;
const KEYS =
  "id, element_at(array('a/b: c=d%', 'é', NULL), int(id) + 1) AS text, DATE'2024-01-01' AS day, 7 AS n";
const LINES = "concat('line é ', id) AS value";

const caseOf = (format, columns, options = {}, partitionBy = undefined) => ({
  format,
  query: `SELECT ${columns} FROM range(3)`,
  options,
  partitionBy,
});

const CASES = {
  csv: caseOf("csv", FLAT, { header: true, inferSchema: true }),
  "csv-options": caseOf("csv", `${FLAT}, 'two\\nlines' AS long`, {
    sep: ";",
    escape: '"',
    nullValue: "NA",
    multiLine: true,
    compression: "gzip",
  }),
  json: caseOf("json", NESTED),
  "json-gzip": caseOf("json", FLAT, { compression: "gzip", dateFormat: "dd/MM/yyyy" }),
  text: caseOf("text", LINES),
  "text-gzip": caseOf("text", LINES, { compression: "gzip", lineSep: "|" }),
  parquet: caseOf("parquet", NESTED),
  "parquet-zstd": caseOf("parquet", FLAT, { compression: "zstd" }),
  "parquet-partitioned": caseOf("parquet", KEYS, {}, ["text", "day", "n"]),
  "avro-snappy": caseOf("avro", NESTED),
  "avro-deflate": caseOf("avro", NESTED, { compression: "deflate" }),
  arrow: caseOf("arrow", NESTED),
};

const folder = temporaryFolder();
for (const [name, { format, query, options, partitionBy = [] }] of Object.entries(CASES))
  spark
    .sql(query)
    .write.format(format)
    .partitionBy(partitionBy)
    .save(join(folder, "kindling", name), options);
writeFileSync(join(folder, "cases.json"), JSON.stringify(CASES));
const script = fileURLToPath(new URL("python/exchange_files.py", import.meta.url));
execFileSync(python(), [script, folder, await avroJar()], {
  cwd: folder,
  stdio: "pipe",
  env: {
    ...process.env,
    SPARK_LOCAL_IP: LOOPBACK,
    SPARK_REMOTE: undefined,
    PYSPARK_PYTHON: python(),
    LC_ALL: "C.UTF-8",
  },
});
const answers = JSON.parse(readFileSync(join(folder, "answers.json"), "utf8"));

const sorted = ({ types, rows }) => ({ types, rows: rows.toSorted() });

for (const [name, { format, options }] of Object.entries(CASES)) {
  const expected = sorted(answers[name].spark);

  test(`Spark reads Kindling's ${name}`, (t) => {
    t.is(expected.rows.length, 3);
    t.deepEqual(sorted(answers[name].kindling), expected);
  });

  test(`Kindling reads Spark's ${name}`, (t) => {
    const frame = spark.read.format(format).load(join(folder, "spark", name), options);
    const cells = frame.dtypes.map(([column, type]) => (type === "binary" ? `hex(${column})` : column));
    t.deepEqual(sorted({ types: frame.dtypes, rows: cellsOf(frame.selectExpr(cells)) }), expected);
  });
}

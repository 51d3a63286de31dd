// Times file formats against plain DuckDB in the same run, and shows that Avro passes through in bounded memory.
import { rmSync } from "node:fs";
import { join } from "node:path";
import duckdb from "@duckdb/node-bindings";
import { SparkSession } from "kindling";
import { answerWith, checkBounded, runApart } from "./bounded-memory.js";
import { compare, measure, scaled, scratchFolder } from "./measures.js";
import { COLUMNS, TOTALS } from "./sample-rows.js";

const CSV_TARGET = 1.5;

const [rows = scaled(5_000_000), avroStep, avroFolder] = process.argv.slice(2);
const spark = SparkSession.builder().config("spark.sql.session.timeZone", "UTC").getOrCreate();
const data = spark.range(Number(rows)).selectExpr(...COLUMNS);
const total = (frame) => frame.selectExpr(...TOTALS).collect();

async function race(title, ours, plain, limit) {
  const own = await measure(() => void ours());
  compare(title, own, "DuckDB", await measure(async () => void (await plain())), limit);
}

async function compareWithDuckDb(folder) {
  const connection = await duckdb.connect(await duckdb.open(":memory:"));
  const run = (sql) => duckdb.query(connection, sql);
  const at = (name) => join(folder, name);
  const quoted = (name) => `'${at(name).replaceAll("'", "''")}'`;
  data.write.parquet(at("source"));
  const source = spark.read.parquet(at("source"));
  for (const format of ["parquet", "csv", "json"]) {
    await race(
      `write ${format}`,
      () => {
        rmSync(at("out"), { recursive: true, force: true });
        source.write.format(format).save(at("out"));
      },
      () => run(`COPY (FROM ${quoted("source/*.parquet")}) TO ${quoted(`data.${format}`)}`),
    );
  }
  const plainTotal = (name) => () => run(`SELECT ${TOTALS.join(", ")} FROM ${quoted(name)}`);
  const inferred = () => spark.read.csv(at("data.csv"), { header: true, inferSchema: true });
  const declared = () => spark.read.schema(source.schema).csv(at("data.csv"), { header: true });
  const known = inferred();
  await race("read csv, inferring types", () => total(inferred()), plainTotal("data.csv"), CSV_TARGET);
  await race("read csv with a schema", () => total(declared()), plainTotal("data.csv"), CSV_TARGET);
  await race("read csv again", () => total(known), plainTotal("data.csv"));
  await race(
    "first rows of csv",
    () => declared().head(20),
    () => run(`FROM ${quoted("data.csv")} LIMIT 20`),
  );
  await race(
    "read json, inferring types",
    () => total(spark.read.json(at("data.json"))),
    plainTotal("data.json"),
  );
}

function measureAvro(folder) {
  const run = (step, count) => runApart(import.meta.url, count, step, join(folder, `avro-${count}`));
  checkBounded("avro", Number(rows), ["write", "read"], run);
}

if (avroStep) {
  await answerWith(() =>
    avroStep === "write" ? data.write.avro(avroFolder) : total(spark.read.avro(avroFolder)),
  );
} else {
  const folder = scratchFolder();
  measureAvro(folder);
  await compareWithDuckDb(folder);
}

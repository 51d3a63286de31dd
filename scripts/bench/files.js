// Times file formats against plain DuckDB in the same run, and shows that Avro passes through in bounded memory.
// Usage: node scripts/bench/files.js [ROWS]
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import duckdb from "@duckdb/node-bindings";
import { SparkSession } from "kindling";
import { COLUMNS, TOTALS } from "./sample-rows.js";

const ROUNDS = 3;
const ENGINE_MEMORY = "256m";

const [rows = "5000000", avroStep, avroFolder] = process.argv.slice(2);
const builder = SparkSession.builder().config("spark.sql.session.timeZone", "UTC");
const spark = (avroStep ? builder.config("spark.driver.memory", ENGINE_MEMORY) : builder).getOrCreate();
const data = spark.range(Number(rows)).selectExpr(...COLUMNS);
const total = (frame) => frame.selectExpr(...TOTALS).collect();

/** The least wall time and processor time, in seconds. */
async function measure(action, rounds = ROUNDS) {
  const least = { wall: Infinity, processor: Infinity };
  for (let round = 0; round < rounds; round++) {
    const [startedAt, usage] = [performance.now(), process.cpuUsage()];
    await action();
    const { user, system } = process.cpuUsage(usage);
    least.wall = Math.min(least.wall, (performance.now() - startedAt) / 1000);
    least.processor = Math.min(least.processor, (user + system) / 1e6);
  }
  return least;
}

async function compare(title, ours, plain) {
  const [own, theirs] = [await measure(ours), await measure(plain)];
  const ratio = (key) => `${(own[key] / theirs[key]).toFixed(2)}x`;
  const times = `${own.wall.toFixed(2)} s, DuckDB ${theirs.wall.toFixed(2)} s`;
  console.log(`${title.padEnd(28)} ${times}: ${ratio("wall")} (processor time ${ratio("processor")})`);
}

async function compareWithDuckDb(folder) {
  const connection = await duckdb.connect(await duckdb.open(":memory:"));
  const run = (sql) => duckdb.query(connection, sql);
  const at = (name) => join(folder, name);
  const quoted = (name) => `'${at(name).replaceAll("'", "''")}'`;
  data.write.parquet(at("source"));
  const source = spark.read.parquet(at("source"));
  for (const format of ["parquet", "csv", "json"]) {
    await compare(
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
  await compare("read csv, inferring types", () => total(inferred()), plainTotal("data.csv"));
  await compare("read csv with a schema", () => total(declared()), plainTotal("data.csv"));
  await compare("read csv again", () => total(known), plainTotal("data.csv"));
  await compare(
    "first rows of csv",
    () => declared().head(20),
    () => run(`FROM ${quoted("data.csv")} LIMIT 20`),
  );
  await compare(
    "read json, inferring types",
    () => total(spark.read.json(at("data.json"))),
    plainTotal("data.json"),
  );
}

/** Each step has a process of its own, so that the peak is that step's. A fifth of the rows shows whether it grows. */
function measureAvro(folder) {
  for (const count of [Math.ceil(Number(rows) / 5), Number(rows)]) {
    for (const step of ["write", "read"]) {
      const args = [fileURLToPath(import.meta.url), String(count), step, join(folder, `avro-${count}`)];
      execFileSync(process.execPath, args, { stdio: "inherit" });
    }
  }
}

if (avroStep) {
  const step = () =>
    avroStep === "write" ? data.write.avro(avroFolder) : total(spark.read.avro(avroFolder));
  const { wall, processor } = await measure(step, 1);
  const peak = `peak memory ${Math.round(process.resourceUsage().maxRSS / 1024)} MB`;
  console.log(
    `${`${avroStep} avro, ${rows} rows`.padEnd(28)} ${wall.toFixed(2)} s (processor time ${processor.toFixed(2)} s), ${peak}`,
  );
} else {
  const folder = mkdtempSync(join(tmpdir(), "kindling-bench-"));
  try {
    measureAvro(folder);
    await compareWithDuckDb(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

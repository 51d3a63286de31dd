// Times numeric expressions against the plain DuckDB SQL for them, which ignores Spark's edge cases.
import duckdb from "@duckdb/node-bindings";
import { SparkSession } from "kindling";
import { compare, measure, scaled } from "./measures.js";

const ROWS = scaled(5_000_000);
const RUNS = 5;

const SOURCE = `
  SELECT id, CAST(id % 1000 + 1 AS INT) AS n, CAST(id % 100003 AS DOUBLE) / 7 AS x, CAST(id % 99991 AS STRING) AS digits,
    CAST(id % 99991 * 1.01 AS DECIMAL(15, 2)) AS price, CAST(id % 11 * 0.01 AS DECIMAL(15, 2)) AS discount
  FROM range(${ROWS}) AS numbers(id)`;

const CASES = [
  "sum(n * 3 + 1)",
  "sum(x / n)",
  "sum(id % n)",
  "sum(price * (1 - discount) * (1 + discount))",
  "count(*) FILTER (WHERE discount BETWEEN 0.05 AND 0.07 AND price < 24000)",
  "sum(price / n)",
  "sum(CAST(price AS DOUBLE))",
  "sum(CAST(x AS INT))",
  "sum(CAST(x AS DECIMAL(10, 2)))",
  "sum(CAST(digits AS INT))",
  "sum(CAST(digits AS DOUBLE))",
  "max(CAST(x AS STRING))",
  "sum(round(x, 2))",
  "sum(round(x / n, 2))",
  "sum(floor(x))",
  "sum(sqrt(x) + ln(n))",
  "sum(price / (price + 1))",
  "sum(CAST(price AS DECIMAL(38, 18)) / n)",
];

const spark = SparkSession.builder().getOrCreate();
spark.sql(SOURCE).cache().createOrReplaceTempView("sample");
const connection = await duckdb.connect(await duckdb.open(":memory:"));
await duckdb.query(connection, `CREATE TABLE sample AS ${SOURCE}`);

async function race(title, query, plainQuery = query) {
  const own = await measure(() => void spark.sql(query).collect(), RUNS);
  const plain = await measure(async () => void (await duckdb.query(connection, plainQuery)), RUNS);
  compare(title, own, "DuckDB", plain);
}

for (const expression of CASES) await race(expression, `SELECT ${expression} FROM sample`);
await race(
  "rand(1)",
  "SELECT count(*) FROM sample WHERE rand(1) < 0.5",
  "SELECT count(*) FROM sample WHERE random() < 0.5",
);

// Closures beside the Column form, and beside Scala and PySpark where SPARK_HOME names a Spark installation.
// Usage: [SPARK_HOME=DIR] [PYSPARK_PYTHON=FILE] node scripts/bench/closures.js [ROWS]
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { col, length, SparkSession, sum, udf } from "../../dist/index.js";

const ROWS = Number(process.argv[2] ?? 10_000_000);
const KEYS = Math.ceil(ROWS / 100);
const FEW_ROWS = Math.ceil(ROWS / 10);
const RUNS = 4;

const spark = SparkSession.builder().getOrCreate();
const sc = spark.sparkContext;
const folder = mkdtempSync(join(tmpdir(), "kindling-bench-"));

/** The least time of several runs, in seconds, with the answer. */
function measure(work, runs = RUNS) {
  let [seconds, answer] = [Infinity];
  for (let run = 0; run < runs; run++) {
    const start = performance.now();
    answer = work();
    seconds = Math.min(seconds, (performance.now() - start) / 1000);
  }
  return { seconds, answer: String(answer) };
}

/** Words of 0 to 20 letters, which are the same on every run. */
function writeWords() {
  const letters = "translate(md5(string(id)), '0123456789', 'ghijklmnop')";
  const words = spark.range(0, ROWS, 1, availableParallelism());
  words
    .selectExpr("id", `left(${letters}, int(id * 7919 % 21)) AS word`)
    .write.parquet(join(folder, "words"));
  return spark.read.parquet(join(folder, "words"));
}

function measureKindling(words) {
  const total = (column) => () => words.agg(sum(column)).first().get(0);
  const size = (text) => text.length;
  const pattern = /(a.*b)/;
  const matched = udf((text) => pattern.exec(text)?.[1] ?? "", "string");
  const means = sc
    .range(0, ROWS)
    .map((n) => [n % KEYS, n % 1000])
    .mapValues((value) => [value, 1])
    .reduceByKey((a, b) => [a[0] + b[0], a[1] + b[1]])
    .mapValues(([added, count]) => added / count);
  return {
    column: measure(total(length("word"))),
    translated: measure(total(udf(size, "int")("word"))),
    // A bound function has no text to translate.
    length: measure(total(udf(size.bind(undefined), "int")("word"))),
    regex: measure(total(length(matched("word")))),
    means: measure(() => means.count()),
    collect: measure(() => words.filter(col("id").lt(FEW_ROWS)).collect().length),
  };
}

/** Each of a peer's scripts prints lines of `RESULT name seconds answer`. */
function measurePeer(command, script) {
  const executable = join(process.env.SPARK_HOME ?? "", "bin", command);
  if (!process.env.SPARK_HOME || !existsSync(executable)) return {};
  const path = fileURLToPath(new URL(`closures/${script}`, import.meta.url));
  const isShell = command === "spark-shell";
  const flags = ["--master", "local[*]", "--driver-memory", "4g", "--conf", "spark.ui.enabled=false"];
  const output = execFileSync(executable, isShell ? flags : [...flags, path], {
    cwd: folder,
    input: isShell ? readFileSync(path) : "",
    env: { ...process.env, SPARK_LOCAL_IP: "127.0.0.1", BENCH_SIZES: `${ROWS} ${KEYS} ${FEW_ROWS}` },
    encoding: "utf8",
    stdio: ["pipe", "pipe", "ignore"],
  });
  const results = [...output.matchAll(/RESULT (\w+) ([\d.]+) (\d+)/g)];
  if (results.length < 4) console.error(`${script} gave only ${results.length} of its 4 results:\n${output}`);
  return Object.fromEntries(
    results.map(([, name, seconds, answer]) => [name, { seconds: Number(seconds), answer }]),
  );
}

function measureDatasetJoins() {
  const people = spark.range(FEW_ROWS).selectExpr("id", "int(id % 100) AS age").cache();
  const cars = spark.range(FEW_ROWS).selectExpr("id AS owner", "int(id % 7) AS seats").cache();
  const isOwner = col("id").equalTo(col("owner"));
  return [
    people.join(cars, isOwner).filter((r) => r.age < 10 && r.seats > 4),
    people
      .filter((r) => r.age < 10)
      .join(
        cars.filter((r) => r.seats > 4),
        isOwner,
      ),
    people.crossJoin(cars).filter((r) => r.id === r.owner && r.age < 10 && r.seats > 4),
  ].map((joined) => measure(() => joined.count(), 4 * RUNS));
}

function measureRddJoins() {
  const people = sc.range(FEW_ROWS).map((id) => [id, { age: id % 100 }]);
  const cars = sc.range(FEW_ROWS).map((id) => [id, { seats: id % 7 }]);
  return [
    people.join(cars).filter(([, [person, car]]) => person.age < 10 && car.seats > 4),
    people.filter(([, person]) => person.age < 10).join(cars.filter(([, car]) => car.seats > 4)),
    people
      .cartesian(cars)
      .filter(([[id, person], [owner, car]]) => id === owner && person.age < 10 && car.seats > 4),
  ].map((joined) => measure(() => joined.count(), 2));
}

const shown = (result) => (result ? `${result.seconds.toFixed(3)} s` : "not run");

function compare(work, own, base, limit, pyspark) {
  for (const other of [base, pyspark]) {
    if (other && other.answer !== own.answer)
      throw new Error(`${work}: ${own.answer} differs from ${other.answer}.`);
  }
  const ratio = base && own.seconds / base.seconds;
  if (ratio > limit) process.exitCode = 1;
  return {
    work,
    Kindling: shown(own),
    against: shown(base),
    ratio: ratio?.toFixed(2),
    limit,
    PySpark: shown(pyspark),
  };
}

function spread(work, results, limit) {
  const byTime = results.toSorted((left, right) => left.seconds - right.seconds);
  console.log(`${work}: join then filter, filter then join, cross join: ${results.map(shown).join(", ")}`);
  compare(work, byTime[1], byTime[0], limit);
  return compare(`${work}, slowest against fastest`, byTime[2], byTime[0], limit);
}

try {
  const own = measureKindling(writeWords());
  const joins = [
    spread("Dataset joins", measureDatasetJoins(), 1.5),
    spread("RDD joins", measureRddJoins(), 4),
  ];
  const [scala, python] = [measurePeer("spark-shell", "peer.scala"), measurePeer("spark-submit", "peer.py")];
  console.table([
    compare("s.length translated, against the Column form", own.translated, own.column, 1.5),
    compare("s.length untranslated, against Scala", own.length, scala.length, 1.25, python.length),
    compare("regular expression, against Scala", own.regex, scala.regex, 1, python.regex),
    compare("mean by reduceByKey, against Scala", own.means, scala.means, 1, python.means),
    compare("collect(), against Scala", own.collect, scala.collect, 1.5, python.collect),
    ...joins,
  ]);
} finally {
  rmSync(folder, { recursive: true });
}

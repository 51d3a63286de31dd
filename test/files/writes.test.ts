import { execFile } from "node:child_process";
import { existsSync, lstatSync, readdirSync, rmSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";
import test from "ava";
import { desc, udf } from "kindling";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";
import { newPath, partFiles } from "./scratch.ts";

const WRITER = fileURLToPath(new URL("dying-writer.js", import.meta.url));
const RACER = fileURLToPath(new URL("racing-writer.js", import.meta.url));
const OLD = [0, 1, 2];

const idsIn = (out, format = "avro") =>
  spark.read
    .format(format)
    .load(out)
    .orderBy("id")
    .collect()
    .map((row) => row.id);
const leftovers = (out) =>
  readdirSync(dirname(out), { recursive: true }).filter((name) => name.includes(".kindling"));
const run = (file, args) =>
  new Promise((resolve) =>
    execFile(file, args, (error, stdout) => resolve({ signal: error?.signal, stdout })),
  );

function oldData(format = "avro") {
  const out = newPath();
  spark.range(3).selectExpr("id", "int(id) AS k").write.format(format).partitionBy("k").save(out);
  return out;
}

// The first rename commits. An overwrite then needs two more, and the others one or two for each partition.
const KILLS = [
  ["overwrite", "query", OLD],
  ["overwrite", "1", OLD],
  ["overwrite", "2", [100, 101]],
  ["overwrite", "3", [100, 101]],
  ["append", "1", OLD],
  ["append", "3", [...OLD, 100, 101]],
  ["dynamic", "3", [2, 100, 101]],
  ["dynamic", "4", [2, 100, 101]],
];

for (const [mode, point, expected] of KILLS) {
  test(`after a kill of ${mode} at ${point}, readers find the old data or the new, whole`, async (t) => {
    const out = oldData();
    const { signal } = await run(process.execPath, [WRITER, out, mode, point]);
    t.is(signal, "SIGKILL");
    // A glob under the folder recovers it as well as the folder itself does.
    t.deepEqual(idsIn(point === "3" ? join(out, "k=*") : out), expected);
    t.deepEqual(leftovers(out), []);
  });
}

for (const format of ["parquet", "avro"]) {
  test(`a full disk stops a write of ${format} with a clear error`, async (t) => {
    const out = oldData(format);
    const limited = ['ulimit -f 16; exec "$@"', "sh", process.execPath];
    const { stdout } = await run("sh", [
      "-c",
      ...limited,
      WRITER,
      out,
      "overwrite",
      "never",
      format,
      "100000",
    ]);
    t.regex(stdout, /No data was lost/);
    t.deepEqual(leftovers(out), []);
    t.deepEqual(idsIn(out, format), OLD);
  });
}

test("an error or an interrupt leaves the old data and nothing else", (t) => {
  const out = oldData();
  const overwrite = (frame) => frame.write.mode("overwrite").avro(out);
  t.is(
    errorClassOf(() => overwrite(spark.range(9).selectExpr("1 / (id - 5) AS id"))),
    "DIVIDE_BY_ZERO",
  );
  t.deepEqual(leftovers(out), []);

  const sleep = udf(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0), "string");
  const stuck = spark.range(1).select(sleep("id").as("id"));
  // Like Ctrl-C, a timeout skips every finally block.
  t.throws(() => runInNewContext("write()", { write: () => overwrite(stuck) }, { timeout: 300 }), {
    any: true,
  });
  spark.backend.cancel();
  t.deepEqual(leftovers(out), []);
  t.deepEqual(idsIn(out), OLD);
});

test("appends from several processes all arrive, even to a new folder", async (t) => {
  const out = newPath();
  const runs = await Promise.all([1, 2].map(() => run(process.execPath, [WRITER, out, "append", "never"])));
  t.is(runs.map(({ stdout }) => stdout).join(""), "");
  t.deepEqual(idsIn(out), [100, 100, 101, 101]);
});

const RACES = [
  ["append", "new", [...OLD, 100, 101], ""],
  ["errorifexists", "new", OLD, "PATH_ALREADY_EXISTS"],
  ["ignore", "new", OLD, ""],
  ["dynamic", "new", [2, 100, 101], ""],
  ["overwrite", "new", [100, 101], ""],
  ["overwrite", "filled", [100, 101], ""],
];

for (const [mode, state, expected, errorClass] of RACES) {
  test(`the mode ${mode} holds for a ${state} folder when another writer gets there first`, async (t) => {
    const out = state === "new" ? newPath() : oldData();
    const { stdout } = await run(process.execPath, [RACER, out, mode, oldData()]);
    t.is(stdout.trim(), errorClass);
    t.deepEqual(idsIn(out), expected);
    t.deepEqual(leftovers(out), []);
  });
}

test("another machine's unfinished write is left alone, and its abandoned commit is finished", (t) => {
  const out = oldData();
  const work = join(dirname(out), `.kindling-staging-${process.getuid()}`, "0-a@elsewhere");
  spark.range(1).write.avro(join(work, "new", "out"));
  t.deepEqual(idsIn(out), OLD);
  writeFileSync(join(work, "journal.json"), JSON.stringify({ version: 1, paths: ["out"] }));
  utimesSync(join(work, "journal.json"), 0, 0);
  t.deepEqual(idsIn(out), [0]);
  t.deepEqual(leftovers(out), []);
});

test("a write whose unfinished files are removed commits nothing", (t) => {
  const out = oldData();
  const tidyUp = udf((id) => {
    for (const name of partFiles(dirname(out)).filter((each) => each.startsWith(".kindling")))
      rmSync(join(dirname(out), name));
    return id;
  }, "long");
  const frame = spark.range(1).select(tidyUp("id").as("id"));
  t.throws(() => frame.write.mode("overwrite").avro(out), { message: /No data was lost/ });
  t.deepEqual(idsIn(out), OLD);
});

test("a query may overwrite its own input", (t) => {
  const out = oldData("parquet");
  spark.read.parquet(out).selectExpr("id + 10 AS id").write.mode("overwrite").parquet(out);
  t.deepEqual(idsIn(out, "parquet"), [10, 11, 12]);
});

test("an overwrite through a link replaces the folder, not the link", (t) => {
  const [out, link] = [oldData(), newPath("link")];
  symlinkSync(out, link);
  spark.range(1).write.mode("overwrite").avro(link);
  t.true(lstatSync(link).isSymbolicLink());
  t.deepEqual(idsIn(out), [0]);
});

test("an overwrite refuses the working folder, its parents and the home folder", async (t) => {
  const [work, home] = [oldData(), oldData()];
  const script = `cd "$1"; for out in . .. "$2"; do HOME="$2" "$3" "$4" "$out" overwrite never; done`;
  const { stdout } = await run("sh", ["-c", script, "sh", work, home, process.execPath, WRITER]);
  t.deepEqual(stdout.match(/\w+ folder(?=\.)/g), ["working folder", "working folder", "home folder"]);
  t.deepEqual([idsIn(work), idsIn(home)], [OLD, OLD]);
});

test("partitioning and maxRecordsPerFile decide the files", (t) => {
  const filesOf = (frame, options) => {
    const out = newPath();
    frame.write.parquet(out, options);
    t.true(existsSync(join(out, "_SUCCESS")));
    return partFiles(out).map((name) => spark.read.parquet(join(out, name)).count());
  };
  t.deepEqual(filesOf(spark.range(9).repartition(3)), [3, 3, 3]);
  t.deepEqual(filesOf(spark.range(9).repartition(3).coalesce(1)), [9]);
  t.deepEqual(filesOf(spark.range(9), { maxRecordsPerFile: 4 }), [4, 4, 1]);
  t.deepEqual(filesOf(spark.range(0).repartition(3)), [0]);
});

test("a sort holds inside each partition's folder", (t) => {
  const out = newPath();
  spark.range(6).selectExpr("id", "id % 2 AS k").orderBy(desc("id")).write.partitionBy("k").parquet(out);
  t.deepEqual(cellsOf(spark.read.parquet(out).select("id")).flat(), ["4", "2", "0", "5", "3", "1"]);
});

test("partition values are escaped, and come back as they were", (t) => {
  const keys = ["a/b=c", "50%", "é x", "x".repeat(200), null];
  for (const format of ["parquet", "json"]) {
    const out = newPath();
    spark
      .createDataFrame(
        keys.map((key, id) => [id, key]),
        "id int, k string",
      )
      .write.format(format)
      .partitionBy("k")
      .save(out);
    t.true(existsSync(join(out, "k=a%2Fb%3Dc")));
    t.deepEqual(cellsOf(spark.read.format(format).load(out).orderBy("id").select("k")).flat(), keys);
  }
});

test("a partition's folder has the given spelling, and the time of the option's zone", (t) => {
  const out = newPath();
  const frame = spark.sql("SELECT 1 AS a, TIMESTAMP '2024-03-10 02:30:00.25Z' AS P");
  frame.write.partitionBy("p").csv(out, { timeZone: "Asia/Tokyo" });
  t.is(dirname(partFiles(out)[0]), "p=2024-03-10 11%3A30%3A00.25");
});

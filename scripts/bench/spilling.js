// Jobs of several times the engine's memory, which must finish by spilling and leave no temporary file.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { KINDLING } from "../../test/support/project.js";
import { report, scaled, scratchFolder } from "./measures.js";

/** A row has about 100 bytes, so the rows are three times the memory. */
const ROWS = scaled(32_000_000);
const MEMORY = `${scaled(1024)}m`;

const PRELUDE = `
  const text = "concat(lpad(string(id * 7919 % ${ROWS}), 10, '0'), repeat('x', 80))";
  const rows = spark.range(${ROWS}).selectExpr("id", text + " AS text");`;

/** Each gives the number of rows. */
const JOBS = {
  sort: 'rows.select(lag("id", 1, 0).over(Window.orderBy("text")).as("before")).agg(count("before")).first().get(0)',
  join: 'rows.join(rows.toDF("other", "text"), "text").agg(count("other")).first().get(0)',
  groupBy: 'rows.groupBy("text").agg(count("id").as("n")).agg(sum("n")).first().get(0)',
  "RDD shuffle": `sc.range(${ROWS}).map((n) => [n, "x".repeat(90)]).reduceByKey((a, b) => a + b).count()`,
};

for (const [name, job] of Object.entries(JOBS)) {
  const folder = scratchFolder();
  const code = `${PRELUDE} console.log(String(${job}), process.resourceUsage().maxRSS)`;
  const startedAt = performance.now();
  const output = execFileSync(process.execPath, [KINDLING, "--driver-memory", MEMORY, "-e", code], {
    env: { ...process.env, TMPDIR: folder },
    encoding: "utf8",
  });
  const [answer, kilobytes] = output.split(" ").map(Number);
  assert.equal(answer, ROWS);
  assert.deepEqual(readdirSync(folder), []);
  report(`${name}, ${ROWS.toLocaleString("en")} rows in ${MEMORY}`, {
    seconds: (performance.now() - startedAt) / 1000,
  });
  report("  peak memory of the process", { megabytes: kilobytes / 1024 });
}

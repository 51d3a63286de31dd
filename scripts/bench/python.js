// A TypeScript UDF that PySpark calls on Kindling, beside the same UDF in Python on Spark. Spark needs Java.
// Usage: [PYSPARK_PYTHON=FILE] node scripts/bench/python.js [ROWS]
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const ROWS = Number(process.argv[2] ?? 10_000_000);
const TARGET = 3;
const PYTHON = process.env.PYSPARK_PYTHON ?? "python3";
const CLIENT = fileURLToPath(new URL("python/client.py", import.meta.url));
const KINDLING = fileURLToPath(new URL("../../bin/kindling.js", import.meta.url));

// The words have 0 to 20 letters. A call of exec is never translated, so the function runs in JavaScript.
const ON_KINDLING = `
const letters = "translate(md5(string(id)), '0123456789', 'ghijklmnop')";
spark.range(0, ${ROWS}, 1, ${availableParallelism()}).selectExpr(\`left(\${letters}, int(id * 7919 % 21)) AS word\`).write.parquet("words");
const pattern = /(a.*b)/;
spark.udf.register("matched", (text: string) => pattern.exec(text)?.[1] ?? "", "string");
await python.run(${JSON.stringify(CLIENT)}, ["kindling", "words"]);`;

const folder = mkdtempSync(join(tmpdir(), "kindling-bench-"));

async function measure(command, args) {
  const env = {
    ...process.env,
    PYSPARK_PYTHON: PYTHON,
    SPARK_LOCAL_IP: "127.0.0.1",
    SPARK_REMOTE: undefined,
  };
  const { stdout } = await promisify(execFile)(command, args, { cwd: folder, env });
  const results = [...stdout.matchAll(/^RESULT (\w+) (\S+) (\S+)$/gm)];
  return Object.fromEntries(
    results.map(([, name, seconds, answer]) => [name, { seconds: Number(seconds), answer }]),
  );
}

try {
  writeFileSync(join(folder, "bench.ts"), ON_KINDLING);
  const kindling = await measure(process.execPath, [KINDLING, "bench.ts"]);
  const spark = await measure(PYTHON, [CLIENT, "spark", "words"]);
  const rows = {
    "TypeScript UDF, from PySpark on Kindling": kindling.typescript,
    "Python UDF, from PySpark on Kindling": kindling.python,
    "Python UDF on Spark": spark.python,
  };
  console.log(`A regular expression on ${ROWS.toLocaleString("en")} strings, best of 3`);
  for (const [label, { seconds, answer }] of Object.entries(rows)) {
    if (answer !== spark.python.answer)
      throw new Error(`${label} gave ${answer}, not ${spark.python.answer}.`);
    console.log(
      `${label.padEnd(44)}${seconds.toFixed(2).padStart(7)} s ${(spark.python.seconds / seconds).toFixed(1).padStart(6)}x`,
    );
  }
  const isMet = spark.python.seconds / kindling.typescript.seconds >= TARGET;
  console.log(`The target of ${TARGET}x is ${isMet ? "met" : "missed"}.`);
  if (!isMet) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}

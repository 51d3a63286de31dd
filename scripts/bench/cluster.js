// A TypeScript UDF on a Spark server, beside the same UDF in PySpark on that server. Spark needs Java.
// Usage: npm run bench -- [--scale N] cluster
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { length, SparkSession, sum, udf } from "kindling";
import { python } from "../../test/integration/support/installation.ts";
import { temporaryFolder } from "../../test/integration/support/servers.ts";
import { anySpark } from "../../test/integration/support/spark.ts";

const ROWS = Math.round(10_000_000 * Number(process.env.BENCH_SCALE ?? 1));
/** The JVM is still compiling its side of the exchange during the first runs. */
const RUNS = 4;
const PEER = fileURLToPath(new URL("cluster/peer.py", import.meta.url));

const server = await anySpark();
const spark = SparkSession.builder().remote(server.url).create();
const folder = join(temporaryFolder(), "words");
// The words have 0 to 20 letters.
const letters = "translate(md5(string(id)), '0123456789', 'ghijklmnop')";
spark.range(0, ROWS, 1, 2).selectExpr(`left(${letters}, int(id * 7919 % 21)) AS word`).write.parquet(folder);

function measureTypeScript() {
  // A call of exec is never translated, so the function runs in Node on the executors.
  const pattern = /(a.*b)/;
  const total = sum(length(udf((text) => pattern.exec(text)?.[1] ?? "", "string")("word")));
  const runs = Array.from({ length: RUNS }, () => {
    const start = performance.now();
    const answer = spark.read.parquet(folder).agg(total).first().get(0);
    return { seconds: (performance.now() - start) / 1000, answer };
  });
  return runs.sort((left, right) => left.seconds - right.seconds)[0];
}

// Ours goes first, and so meets the colder JVM.
const ours = measureTypeScript();
const peers = JSON.parse(
  execFileSync(python(), [PEER, server.url, folder, String(RUNS)], { encoding: "utf8" }),
);
spark.stop();
server.stop();

console.log(`A regular expression on ${ROWS.toLocaleString("en")} strings, best of ${RUNS}`);
for (const [label, { seconds, answer }] of Object.entries({ "TypeScript UDF": ours, ...peers })) {
  assert.equal(answer, ours.answer);
  console.log(
    `${label.padEnd(22)}${seconds.toFixed(2).padStart(7)} s ${(seconds / ours.seconds).toFixed(1).padStart(6)}x`,
  );
}
const isMet = Object.values(peers).every(({ seconds }) => seconds >= ours.seconds);
console.log(`The target, to be no slower, is ${isMet ? "met" : "missed"}.`);
if (!isMet) process.exitCode = 1;

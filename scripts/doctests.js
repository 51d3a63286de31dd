// Runs the doctests of the installed PySpark against `kindling --serve`, and reports the share that passes.
// Only examples that pass on real Spark count. Those are found once, and remembered outside the project.
//
//   npm run doctests -- [--spark sc://HOST:PORT] [--only PATTERN] [--failures]
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { CACHE, python } from "../test/integration/support/installation.ts";
import { serveKindling } from "../test/support/kindling-server.ts";
import { temporaryFolder } from "../test/integration/support/servers.ts";
import { startSpark } from "../test/integration/support/spark.ts";

const TARGET = 0.85;
const RUNNER = fileURLToPath(new URL("doctests/run.py", import.meta.url));
const ON_SPARK = join(CACHE, "doctests-on-spark.json");

const { values: options } = parseArgs({
  options: {
    spark: { type: "string" },
    only: { type: "string", default: "" },
    failures: { type: "boolean" },
  },
});

async function runDoctests(url, output, pattern) {
  const child = spawn(python(), [RUNNER, output, pattern], {
    cwd: temporaryFolder(),
    env: { ...process.env, SPARK_REMOTE: url },
    stdio: "inherit",
  });
  const [status] = await once(child, "close");
  if (status !== 0) throw new Error(`The doctest runner exited with status ${status}.`);
}

if (!existsSync(ON_SPARK)) {
  console.log("Finding the examples that pass on Spark. This is done once, and takes some minutes.");
  mkdirSync(CACHE, { recursive: true });
  const spark = options.spark ? undefined : await startSpark();
  await runDoctests(options.spark ?? spark.url, ON_SPARK, "");
  spark?.stop();
}

const onKindling = join(temporaryFolder(), "outcomes.json");
const server = await serveKindling([], temporaryFolder(), python());
await runDoctests(server.url, onKindling, options.only).finally(() => server.stop());

const [reference, outcomes] = [ON_SPARK, onKindling].map((path) => JSON.parse(readFileSync(path, "utf8")));
const counted = Object.entries(outcomes)
  .filter(([id]) => reference[id]?.failure === null)
  .map(([id, outcome]) => ({ id, ...outcome }));
const failed = counted.filter(({ failure }) => failure !== null);

function report(label, total, failures) {
  const share = ((100 * (total - failures)) / total).toFixed(1);
  console.log(
    `${label.padEnd(28)}${String(total - failures).padStart(6)} of ${String(total).padEnd(6)}${share}%`,
  );
}

function reportWhere(label, test) {
  report(label, counted.filter(test).length, failed.filter(test).length);
}

const docstringsOf = (examples) => new Set(examples.map(({ docstring }) => docstring)).size;

for (const { id, failure } of options.failures ? failed : []) console.log(`--- ${id}\n${failure}\n`);
for (const name of new Set(counted.map(({ suite }) => suite)))
  reportWhere(name, ({ suite }) => suite === name);
reportWhere("All examples", () => true);
reportWhere("Examples that check output", ({ checksOutput }) => checksOutput);
report("Whole docstrings", docstringsOf(counted), docstringsOf(failed));
if (failed.length > counted.length * (1 - TARGET)) process.exitCode = 1;

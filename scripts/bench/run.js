// Runs the benchmarks, each in a process of its own.
import { spawnSync } from "node:child_process";
import { availableParallelism, cpus, totalmem } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const GROUPS = {
  peers: ["prompt", "tpch", "means", "functions"],
  scale: ["growth", "planning", "spilling"],
  areas: [
    "closures",
    "python",
    "cluster",
    "files",
    "databases",
    "numbers",
    "collections",
    "toolkit",
    "shell",
    "reload",
  ],
};
const PARTS = Object.values(GROUPS).flat();

const USAGE = `Usage: npm run bench -- [--scale N] [GROUP or PART]...
${Object.entries(GROUPS)
  .map(([group, parts]) => `  ${group}: ${parts.join(" ")}`)
  .join("\n")}
The peers need Python 3.10 and Java 17 or later. KINDLING_TEST_VENV names a Python environment that has Spark.`;

function readArguments() {
  const options = { scale: { type: "string", default: "1" } };
  try {
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    const parts = positionals.flatMap((name) => GROUPS[name] ?? name);
    const unknown = parts.find((part) => !PARTS.includes(part));
    if (unknown) throw new Error(`There is no benchmark called ${unknown}.`);
    if (!(Number(values.scale) > 0)) throw new Error("The scale must be a number above 0.");
    return { scale: values.scale, parts: parts.length > 0 ? parts : PARTS };
  } catch (error) {
    console.error(`${error.message}\n${USAGE}`);
    process.exit(2);
  }
}

const { scale, parts } = readArguments();
const machine = `${availableParallelism()} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB`;
console.log(`Scale ${scale} on ${machine}, Node ${process.version}`);

const unmet = [];
for (const part of parts) {
  console.log(`\n== ${part} ==`);
  const startedAt = performance.now();
  const script = fileURLToPath(new URL(`${part}.js`, import.meta.url));
  const { status } = spawnSync(process.execPath, ["--import=tsx", script], {
    env: { ...process.env, BENCH_SCALE: scale },
    stdio: "inherit",
  });
  if (status !== 0) unmet.push(part);
  console.log(`(${part} took ${Math.round((performance.now() - startedAt) / 1000)} s)`);
}
console.log(
  unmet.length === 0 ? "\nEvery target was met." : `\nMissed a target or failed: ${unmet.join(", ")}`,
);
process.exitCode = unmet.length === 0 ? 0 : 1;

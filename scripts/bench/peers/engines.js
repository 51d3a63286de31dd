// Kindling and its peers behind one interface: `run(statements)` gives their time and their collected rows.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { parse } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { SparkSession } from "kindling";
import { python } from "../../../test/integration/support/installation.ts";
import { measure, scratchFolder } from "../measures.js";
import { peerProgram, sparkVariables } from "./installation.js";

const SCRIPT = fileURLToPath(new URL("engine.py", import.meta.url));

/** Spark rounds a decimal quotient to six places, where DuckDB gives a double. */
const ABSOLUTE_TOLERANCE = 1.5e-6;
const RELATIVE_TOLERANCE = 1e-12;

/** Each file becomes a view of its name. */
function openKindling(files) {
  const spark = SparkSession.builder().getOrCreate();
  for (const file of files) spark.read.parquet(file).createOrReplaceTempView(parse(file).name);
  const plain = (value) => (value instanceof Date ? value.toISOString().slice(0, 10) : value);
  return {
    async run(statements) {
      const { seconds, answer } = await measure(() => statements.map((text) => spark.sql(text).collect()), 1);
      return { seconds, rows: answer.flat().map((row) => Object.values(row).map(plain)) };
    },
    close: () => spark.stop(),
  };
}

function openPeer(name, files) {
  const isSpark = name === "spark";
  const child = spawn(isSpark ? python() : peerProgram("python"), [SCRIPT, name, ...files], {
    cwd: scratchFolder(),
    env: { ...process.env, ...(isSpark && sparkVariables()) },
  });
  let log = "";
  child.stderr.on("data", (text) => (log = (log + text).slice(-4000)));
  const ended = once(child, "close");
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async run(statements) {
      child.stdin.write(`${JSON.stringify(statements)}\n`);
      for (let line = await lines.next(); !line.done; line = await lines.next()) {
        const [, answer] = line.value.split("ANSWER ");
        if (answer) return JSON.parse(answer);
      }
      await ended;
      throw new Error(`${name} stopped:\n${log}`);
    },
    close() {
      child.stdin.end();
      return ended;
    },
  };
}

/**
 * Gives each engine's best time for each job, having checked its rows against Kindling's. The quick engines take
 * turns, so that a change in the machine's speed falls on all. Spark runs alone, as its compiler works on while it idles.
 * Plain DuckDB sits out where the jobs call functions that it lacks.
 */
export async function race(jobs, files, { runs, sailRuns, sparkRuns, hasDuckDb = true }) {
  const results = { Kindling: [], DuckDB: [], Sail: [], PySpark: [] };
  const runJob = async (name, engine, at) => {
    const { seconds, rows } = await engine.run(jobs[at]);
    results[name][at] = { rows, seconds: Math.min(seconds, results[name][at]?.seconds ?? Infinity) };
    checkAgreement(results.Kindling[at].rows, rows, `${name}, on job ${at + 1},`);
  };
  const quick = {
    Kindling: openKindling(files),
    ...(hasDuckDb && { DuckDB: openPeer("duckdb", files) }),
    Sail: openPeer("sail", files),
  };
  for (const engine of Object.values(quick)) await engine.run(["SELECT 1"]);
  for (let run = 0; run < runs; run++) {
    for (const at of jobs.keys()) {
      for (const [name, engine] of Object.entries(quick)) {
        if (name !== "Sail" || run < sailRuns) await runJob(name, engine, at);
      }
    }
  }
  for (const engine of Object.values(quick)) await engine.close();
  const spark = openPeer("spark", files);
  for (let run = 0; run < sparkRuns; run++) {
    for (const at of jobs.keys()) await runJob("PySpark", spark, at);
  }
  await spark.close();
  return results;
}

/** Rows that tie in a sort may come in any order, so they are matched by the cells that are not fractions. */
function checkAgreement(own, theirs, who) {
  if (own.length !== theirs.length)
    throw new Error(`${who} gave ${theirs.length} rows, and Kindling ${own.length}.`);
  const isFraction = (cell) => cell === null || /^-?\d+\.\d+$/.test(String(cell));
  const exact = [...(own[0] ?? []).keys()].filter(
    (at) => ![...own, ...theirs].some((row) => isFraction(row[at])),
  );
  const keyOf = (row) => exact.map((at) => row[at]).join("\0");
  const byKey = new Map(theirs.map((row) => [keyOf(row), row]));
  for (const row of own) {
    const other = byKey.get(keyOf(row));
    if (!other || !row.every((cell, at) => isClose(cell, other[at])))
      throw new Error(`${who} gave [${other ?? ""}] where Kindling gave [${row}].`);
  }
}

function isClose(left, right) {
  if (String(left) === String(right)) return true;
  if (left === null || right === null) return false;
  return Math.abs(left - right) <= ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * Math.abs(left);
}

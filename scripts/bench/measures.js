// How every benchmark is sized, timed and reported.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const SCALE = Number(process.env.BENCH_SCALE ?? 1);

export function scaled(size) {
  return Math.ceil(size * SCALE);
}

/** A folder that is removed when the process ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "kindling-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The least time and processor time of several runs, in seconds, with the answer. */
export async function measure(work, runs = 3) {
  const least = { seconds: Infinity, processor: Infinity };
  for (let run = 0; run < runs; run++) {
    const [startedAt, usage] = [performance.now(), process.cpuUsage()];
    least.answer = await work();
    const { user, system } = process.cpuUsage(usage);
    least.seconds = Math.min(least.seconds, (performance.now() - startedAt) / 1000);
    least.processor = Math.min(least.processor, (user + system) / 1e6);
  }
  return least;
}

/** Like `measure` for each work. They take turns, so that a change in the machine's speed falls on all. */
export async function measureInTurn(works, runs) {
  const least = [];
  for (let run = 0; run < runs; run++) {
    for (const [at, work] of works.entries()) {
      const result = await measure(work, 1);
      if (run === 0 || result.seconds < least[at].seconds) least[at] = result;
    }
  }
  return least;
}

export const GROWTH = 10;

/**
 * Times work at a tenth of its size, and at the whole. The tenth is timed as ten in a row: the best of some short runs
 * would catch a quick moment of the machine, which no long run can.
 */
export async function measureGrowth(tenth, whole, runs) {
  const tenTenths = async () => {
    for (let turn = 0; turn < GROWTH; turn++) await tenth(turn);
  };
  const [small, large] = await measureInTurn([tenTenths, whole], runs);
  return { tenth: { seconds: small.seconds / GROWTH }, whole: { seconds: large.seconds } };
}

export function percentile(values, share) {
  return values.toSorted((left, right) => left - right)[Math.floor(share * (values.length - 1))];
}

/** Reads the lines of `RESULT name seconds answer` that a peer's script prints. */
export function resultsIn(output) {
  const lines = [...output.matchAll(/RESULT (\w+) ([\d.]+) (\d+)/g)];
  return Object.fromEntries(
    lines.map(([, name, seconds, answer]) => [name, { seconds: Number(seconds), answer }]),
  );
}

export function shown({ seconds, megabytes }) {
  if (megabytes !== undefined) return `${megabytes.toFixed(megabytes < 100 ? 1 : 0)} MB`;
  return seconds < 1 ? `${(seconds * 1000).toFixed(1)} ms` : `${seconds.toFixed(2)} s`;
}

export function report(work, result) {
  console.log(`${work.padEnd(44)} ${shown(result).padStart(9)}`);
}

/**
 * Prints Kindling's result as a ratio of another's. A ratio above `limit` is a miss, and fails the run. The answers
 * must agree, unless either is left out.
 */
export function compare(work, own, other, theirs, limit) {
  const hasAnswers = own.answer !== undefined && theirs.answer !== undefined;
  if (hasAnswers && String(own.answer) !== String(theirs.answer))
    throw new Error(`${work}: Kindling gave ${own.answer}, and ${other} ${theirs.answer}.`);
  const ratio = (own.megabytes ?? own.seconds) / (theirs.megabytes ?? theirs.seconds);
  const isMissed = ratio > limit;
  if (isMissed) process.exitCode = 1;
  const against = `${ratio.toFixed(ratio < 0.1 ? 3 : 2).padStart(6)} x ${other} (${shown(theirs)})`;
  const verdict = limit === undefined ? "" : `target ${limit}: ${isMissed ? "MISSED" : "met"}`;
  console.log(`${work.padEnd(44)} ${shown(own).padStart(9)} ${against.padEnd(40)} ${verdict}`.trimEnd());
}

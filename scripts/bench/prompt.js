// At the prompt, beside the peers' shells: launch to first table, a warm small query, and memory after a dozen.
import { compare, percentile } from "./measures.js";
import { Shell } from "./peers/shells.js";
import { residentMemory } from "./shell-measures.js";

const WARM_UP = 12;
const WARM_QUERIES = 30;
const LAUNCHES = 9;
const WORKS = {
  launch: "Launch to first table",
  warm: "A warm small query, Enter to printed",
  memory: "Memory after a dozen queries",
};
const AIM_FOR_LAUNCH = 0.6;

// The same text is valid in all the languages.
const query = (at) =>
  `spark.sql("SELECT id % 5 AS k, count(*) AS n FROM range(${100 + at}) GROUP BY 1 ORDER BY 1").show()`;

function median(results) {
  const times = results.map(({ seconds }) => seconds);
  return { seconds: percentile(times, 0.5), answer: results[0].answer };
}

async function launch(name) {
  const shell = new Shell(name);
  const { answer } = await shell.show("spark.range(3).show()");
  return { shell, result: { answer, seconds: (performance.now() - shell.startedAt) / 1000 } };
}

async function measureWarm(shell) {
  for (let at = 0; at < WARM_UP; at++) await shell.show(query(at));
  const memory = residentMemory(shell);
  const results = [];
  for (let at = 0; at < WARM_QUERIES; at++) results.push(await shell.show(query(WARM_UP + at)));
  return { memory, warm: median(results) };
}

/** The shells take turns, so that a change in the machine's speed falls on all. */
async function measureShells(names, turns) {
  const launches = Object.fromEntries(names.map((name) => [name, []]));
  const measured = {};
  for (let turn = 1; turn <= turns; turn++) {
    for (const name of names) {
      const { shell, result } = await launch(name);
      launches[name].push(result);
      if (turn === turns) measured[name] = { ...(await measureWarm(shell)), launch: median(launches[name]) };
      await shell.close();
    }
  }
  return measured;
}

const { Kindling: own, ...peers } = {
  ...(await measureShells(["Kindling", "Sail"], LAUNCHES)),
  // The shells on a JVM take so long to launch that once tells enough.
  ...(await measureShells(["PySpark", "spark-shell"], 1)),
};
for (const [work, title] of Object.entries(WORKS)) {
  for (const [name, theirs] of Object.entries(peers))
    compare(title, own[work], name, theirs[work], name === "Sail" ? 1 : undefined);
}
const isAimMet = own.launch.seconds <= AIM_FOR_LAUNCH * peers.Sail.launch.seconds;
console.log(
  `The further aim of launching in ${AIM_FOR_LAUNCH} times Sail's time is ${isAimMet ? "met" : "missed"}.`,
);

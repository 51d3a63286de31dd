// At the prompt, beside the peers' shells: launch to first table, a warm small query, and memory after a dozen.
import { compare, percentile } from "./measures.js";
import { Shell } from "./peers/shells.js";
import { residentMemory } from "./shell-measures.js";

const WARM_UP = 12;
const WARM_QUERIES = 30;
/** The shells on a JVM take so long to launch that once tells enough. */
const LAUNCHES = { Kindling: 9, Sail: 9, PySpark: 1, "spark-shell": 1 };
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

async function measureShell(name) {
  const launches = [];
  for (;;) {
    const { shell, result } = await launch(name);
    const isLast = launches.push(result) === LAUNCHES[name];
    const warmed = isLast && (await measureWarm(shell));
    await shell.close();
    if (warmed) return { ...warmed, launch: median(launches) };
  }
}

const measured = {};
for (const name of Object.keys(LAUNCHES)) measured[name] = await measureShell(name);
const { Kindling: own, ...peers } = measured;
for (const [work, title] of Object.entries(WORKS)) {
  for (const [name, theirs] of Object.entries(peers))
    compare(title, own[work], name, theirs[work], name === "Sail" ? 1 : undefined);
}
const isAimMet = own.launch.seconds <= AIM_FOR_LAUNCH * peers.Sail.launch.seconds;
console.log(
  `The further aim of launching in ${AIM_FOR_LAUNCH} times Sail's time is ${isAimMet ? "met" : "missed"}.`,
);

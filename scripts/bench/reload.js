// From a save to new code at the prompt, in a project of 200 modules, and memory over many reloads.
import { Project } from "../../test/support/project.js";
import { Terminal } from "../../test/support/terminal.js";
import { report, scaled } from "./measures.js";
import { liveHeap, residentMemory, summary, timeUntil } from "./shell-measures.js";

const RELOADS = scaled(1000);
const MODULES = 200;

/** Each module imports the next and one further on, so a change to the last evaluates all of them again. */
function moduleText(at, version) {
  const imported = [at + 1, at + 7].filter((other) => other < MODULES);
  const reports = Array.from(
    { length: 10 },
    (_, index) => `export function report${index}(frame: DataFrame, limit: number = ${index}): DataFrame {
  return frame.filter(col("id").gt(limit)).withColumn("source", lit("m${at}"));
}`,
  );
  return `import { col, lit, type DataFrame } from "kindling";
${imported.map((other) => `import { version as v${other} } from "./m${other}.ts";`).join("\n")}
export const version: number = Math.max(${[version, ...imported.map((other) => `v${other}`)].join(", ")});
${reports.join("\n")}
`;
}

const project = new Project(
  Object.fromEntries(Array.from({ length: MODULES }, (_, at) => [`m${at}.ts`, moduleText(at, 0)])),
);
const terminal = new Terminal(project, { nodeArgs: ["--expose-gc"] });
await terminal.waitFor(/^ts>$/m);
await terminal.run("spark.range(1).count()");
const firstImport = await timeUntil(terminal, /\n[^]*ts>.*$/, () =>
  terminal.type('import { version } from "./m0.ts"\r'),
);
console.log(`first import of ${MODULES} modules: ${firstImport.toFixed(0)} ms`);
await terminal.waitFor(/ts>$/);
await terminal.run(':watch console.log("now " + version + ".")');

let version = 0;
/** Until the watch has printed a value that only the new code gives. */
async function save(at) {
  const text = moduleText(at, ++version);
  return timeUntil(terminal, new RegExp(`now ${version}\\.[^]*ts>`), () =>
    project.write({ [`m${at}.ts`]: text }),
  );
}

const [shallow, deep] = [[], []];
for (let round = 0; round < 20; round++) shallow.push(await save(0));
for (let round = 0; round <= RELOADS; round++) {
  if (round % Math.ceil(RELOADS / 4) === 0) {
    report(`Live heap after ${round} reloads`, await liveHeap(terminal));
    report("  all processes, resident", residentMemory(terminal));
  }
  deep.push(await save(MODULES - 1));
}
console.log(`save to new code, 1 module evaluated:    ${summary(shallow)}`);
console.log(`save to new code, ${MODULES} modules evaluated: ${summary(deep)}`);
await terminal.close();

import { existsSync, renameSync, rmSync } from "node:fs";
import test from "ava";
import { Project } from "../support/project.js";
import { Keys, Terminal } from "../support/terminal.js";

async function session(t, files, imports) {
  const project = new Project(files);
  const terminal = await Terminal.open(t, project);
  t.is(await terminal.run(imports), "");
  return {
    project,
    terminal,
    /** Changes files, and gives what the shell says of it. */
    async save(change, expected = /reloaded .* \(\d+ ms\)/) {
      terminal.mark();
      if (typeof change === "function") change();
      else project.write(change);
      await terminal.waitFor(expected);
      return terminal.waitFor(/\nts>.*$/);
    },
    value: async (code) => (await terminal.run(code)).replace(/^res\d+: .*? = /, ""),
  };
}

test("a deep change reloads at once, and keeps the half-typed line and all state", async (t) => {
  const { terminal, save, value } = await session(
    t,
    {
      "top.ts":
        'import { mid } from "./mid.js"; import { loads } from "./state"; loads.push("top"); export const top = () => mid()',
      "mid.ts":
        'import { leaf } from "./deep/leaf.ts"; import { col } from "kindling"; export const mid = () => leaf + col("a")["toString"]()',
      "deep/leaf.ts": "export const leaf: number = 1",
      "state.ts": "export const loads: string[] = []",
    },
    'import { top } from "./top"; import * as all from "./top"; import { loads } from "./state"',
  );
  await terminal.run(
    'const df = spark.range(3).cache(); df.createOrReplaceTempView("v"); const viaPrompt = () => top()',
  );
  terminal.type("top(");
  await terminal.waitFor(/top\($/);
  t.regex(
    await save({ "deep/leaf.ts": "export const leaf: number = 2" }),
    /^reloaded deep\/leaf\.ts \(\d+ ms\)\nts> top\($/,
  );
  t.is(await value(") + viaPrompt() + all.top()"), "'2a2a2a'");
  t.is(await value('[loads, spark.catalog.isCached("v"), df.count()].join()'), "'top,top,true,3'");
});

test("a broken edit leaves the last good code in force, for all the modules of the change", async (t) => {
  const { save, value } = await session(
    t,
    {
      "a.ts": "export const a = 1",
      "b.ts": "export const b = 1",
      "c.ts": "export const c = 1",
    },
    'import { a } from "./a"; import { b } from "./b"; import { c } from "./c"',
  );
  const broken = await save(
    { "a.ts": "export const a = 2", "b.ts": "\nexport const b = ;" },
    "stays in force",
  );
  t.regex(broken, /^b\.ts:2:18: SyntaxError: Unexpected ";"/);
  t.is(await value("[a, b].join()"), "'1,1'");
  await save({ "c.ts": "export const c = 2" });
  t.regex(
    await save({ "b.ts": 'export const b = 2;\nthrow new Error("at load")' }, "stays in force"),
    /^b\.ts:2:7: Error: at load/,
  );
  t.is(await value("[a, b, c].join()"), "'1,1,2'");
  await save({ "b.ts": "export const b = 2" });
  t.is(await value("[a, b, c].join()"), "'2,2,2'");
});

test("a change waits for the running entry, and a reload that hangs can be interrupted", async (t) => {
  const { project, terminal, value } = await session(
    t,
    { "m.ts": "export const n = 1" },
    'import { n } from "./m"',
  );
  terminal.mark();
  terminal.type(
    'console.log("run" + "ning"); while (!require("fs").existsSync("go")) await new Promise((go) => setTimeout(go, 5)); n\r',
  );
  await terminal.waitFor("running");
  project.write({ "m.ts": "export const n = 2" });
  await terminal.waitFor(/\d\.\ds/);
  project.write({ go: "" });
  t.regex(await terminal.waitFor(/reloaded.*\nts>$/), /res0: number = 1\nreloaded m\.ts/);

  project.write({ "m.ts": 'export const n = 3; console.log("loop" + "ing"); for (;;);' });
  await terminal.waitFor("looping");
  t.regex(await terminal.after(() => terminal.type(Keys.ctrl("c"))), /Interrupted/);
  t.is(await value("n"), "2");
});

test("saves by rename, bursts, deleted files, new files and replaced folders are all followed", async (t) => {
  const { project, terminal, save, value } = await session(
    t,
    {
      "m.ts": 'export { n } from "./lib/n"',
      "lib/n.ts": "export const n = 0",
    },
    'import { n } from "./m"',
  );
  for (const n of [1, 2]) {
    project.write({ "lib/.n.tmp": `export const n = ${n}` });
    await save(() => renameSync(project.path("lib/.n.tmp"), project.path("lib/n.ts")));
    t.is(await value("n"), String(n));
  }
  await save(() => {
    for (let n = 10; n <= 40; n++) project.write({ "lib/n.ts": `export const n = ${n}` });
  });
  t.regex(await terminal.run("n"), /= 40$/);

  await save(() => rmSync(project.path("lib"), { recursive: true }), "lib/n.ts was deleted");
  t.is(await value("n"), "40");
  await save({ "lib/n.ts": "export const n = 50" });
  t.is(await value("n"), "50");

  t.regex(
    await save({ "m.ts": 'export { n } from "./new/one"' }, "stays in force"),
    /^m\.ts:1:19: ImportError/,
  );
  await save({ "new/one.ts": "export const n = 60" });
  await save({ "new/one.ts": "export const n = 70" }, "reloaded new/one.ts");
  await save(() => {
    project.write({ "new/one/index.ts": "export const n = 80" });
    rmSync(project.path("new/one.ts"));
  });
  t.is(await value("n"), "80");
  await save({ "m.ts": "export const renamed = 1" }, "no longer exports n");
});

test("cycles, JSON, tsconfig paths and the imports of a loaded script reload", async (t) => {
  const { save, value } = await session(
    t,
    {
      "tsconfig.json": '{ /* with a comment */ "extends": "./base.json" }',
      "base.json": '{ "compilerOptions": { "paths": { "@lib/*": ["./src/*"] } } }',
      "src/ping.ts":
        'import { pong } from "@lib/pong"; export const ping = (n) => (n ? "ping " + pong(n - 1) : "")',
      "src/pong.ts":
        'import { ping } from "./ping"; import words from "../words.json" with { type: "json" };\nexport const pong = (n) => words.pong + ping(n)',
      "words.json": '{ "pong": "pong" }',
      "setup.ts": 'import { ping } from "@lib/ping"',
    },
    ":load setup.ts",
  );
  await save({ "words.json": '{ "pong": "PONG" }' }, "reloaded words.json");
  t.is(await value("ping(1)"), "'ping PONG'");
  t.regex(
    await save({ "words.json": '{\n "pong": oops }' }, "stays in force"),
    /^words\.json:2:10: SyntaxError/,
  );
  await save({
    "words.json": '{ "pong": "back" }',
    "src/ping.ts":
      'import { pong } from "./pong"; export const ping = (n) => (n ? "PING " + pong(n - 1) : "")',
  });
  t.is(await value("ping(2)"), "'PING backPING back'");
});

test("stale values are named and refreshed, watches rerun, and a write is asked about", async (t) => {
  const module = (n) =>
    `export const n = ${n}; export const put = (df) => (df.write.mode("append").parquet("out"), n)`;
  const { project, terminal, save, value } = await session(
    t,
    { "m.ts": module(1) },
    'import { n, put } from "./m"',
  );
  await terminal.run(
    "const a = n * 10; const b = a + 1; const free = 5; const written = put(spark.range(1))",
  );
  t.is(await terminal.run(":watch n + 100"), "n + 100: number = 101");
  t.regex(
    await save({ "m.ts": module(2) }, "= 102"),
    /\nstale: a, b, written \(.*\nn \+ 100: number = 102\n/,
  );

  const refresh = async (answer) => {
    terminal.mark();
    terminal.type(":refresh\r");
    await terminal.waitFor("Refreshing written would write to out again");
    terminal.type(`${answer}\r`);
    return terminal.waitFor(/\nts>$/);
  };
  t.regex(await refresh("n"), /\na: number = 20\nb: number = 21\n[^]*still stale: written/);
  t.is(await value('spark.read.parquet("out").count()'), "1");
  t.regex(await refresh("y"), /\nwritten: number = 2\n/);
  t.is(await value('spark.read.parquet("out").count()'), "2");

  await terminal.run(":unwatch");
  terminal.type("half");
  await terminal.waitFor(/half$/);
  terminal.mark();
  project.write({
    "m.ts": `import { SparkSession } from "kindling"; SparkSession.getActiveSession().range(1).write.parquet("top"); ${module(3)}`,
  });
  await terminal.waitFor("Reloading would write to top");
  terminal.type(Keys.enter);
  t.notRegex(await terminal.waitFor(/reloaded[^]*\nts> half$/), /103/);
  t.false(existsSync(project.path("top")));
});

test("a view is named as stale and made again, with what was computed from it", async (t) => {
  const module = (n) => `export const first = (df) => df.limit(${n})`;
  const { terminal, save, value } = await session(t, { "m.ts": module(1) }, 'import { first } from "./m"');
  await terminal.run('for (const name of ["a", "b"]) first(spark.range(9)).createOrReplaceTempView(name)');
  await terminal.run(
    'first(spark.range(9)).createOrReplaceTempView("Top"); const n = spark.sql("FROM top").count()',
  );
  await terminal.run(":sql CREATE OR REPLACE TEMP VIEW b AS SELECT 1");
  t.regex(await save({ "m.ts": module(2) }, "stale"), /\nstale: view a, view top, n \(/);
  terminal.mark();
  terminal.type(":refresh\r");
  await terminal.waitFor("view a, view b came from a statement that may do more");
  terminal.type("n\r");
  t.regex(await terminal.waitFor(/\nts>$/), /view top is made again.\nn: number = 2\nstill stale: view a\n/);
  t.is(await value('["a", "b", "top"].map((name) => spark.table(name).count()).join()'), "'1,1,2'");
});

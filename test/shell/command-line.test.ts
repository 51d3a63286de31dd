import { once } from "node:events";
import { createServer } from "node:net";
import { execFile, spawn } from "node:child_process";
import { promisify } from "node:util";
import test from "ava";
import { runKindling } from "../support/batch.js";
import { KINDLING, Project } from "../support/project.js";
import { until } from "../support/terminal.js";

const project = new Project({
  "args.ts":
    "#!/usr/bin/env kindling\nconsole.log(process.argv.slice(2), spark.conf.get('a.b')); process.exitCode = 7",
  "fails.ts":
    'const n: number = 1;\nconsole.log("before");\nspark.range(n).select("x");\nconsole.log("after");',
  "one.ts": "const one = 1",
  "two.ts": "const two = one + 1",
  "kindling.init.ts": 'console.log("only an interactive shell may load this")',
});

test("a script gets its arguments and settings, and sets the exit status", async (t) => {
  const outcome = await runKindling(project, ["--conf", "a.b=c=d", "args.ts", "--conf", "x"]);
  t.deepEqual(outcome, { stdout: "[ '--conf', 'x' ] c=d\n", stderr: "", status: 7 });
});

test("the first error stops a script with status 1", async (t) => {
  const { stdout, stderr, status } = await runKindling(project, ["fails.ts"]);
  t.deepEqual([stdout, status], ["before\n", 1]);
  t.regex(stderr, /^fails\.ts:3:16: UNRESOLVED_COLUMN.*\n {2}spark\.range\(n\)\.select\("x"\);\n {17}\^\n$/);
});

test("so does a late throw, or an await that can never end", async (t) => {
  const late = await runKindling(project, ["-e", 'setTimeout(() => { throw new Error("late") })']);
  t.true(late.status === 1 && late.stderr.startsWith("Error: late\n"));
  const stuck = await runKindling(project, ["-e", "await new Promise(() => {})"]);
  t.true(stuck.status === 1 && stuck.stderr.includes("never finish"));
});

test("-e runs after each -i, echoes nothing, and prints Spark's own table", async (t) => {
  const args = [
    "-i",
    "one.ts",
    "-i",
    "two.ts",
    "--master",
    "local[1]",
    "-e",
    "const df = spark.range(1, two); df.show(); 5",
  ];
  t.deepEqual(await runKindling(project, args), {
    stdout: "+---+\n| id|\n+---+\n|  1|\n+---+\n\n",
    stderr: "",
    status: 0,
  });
});

test("a pipe carries on after an error, and then exits with 1", async (t) => {
  const { stdout, stderr, status } = await runKindling(project, ["-i", "one.ts"], {
    input: "absent\none + 1\nfoo(",
  });
  t.deepEqual([stdout, status], ["res0: number = 2\n", 1]);
  t.regex(stderr, /^ReferenceError[^]*SyntaxError/);
});

test("bad usage exits with 2, and names the fault", async (t) => {
  const faults = [
    [["--nope"], "--nope"],
    [["--conf", "a"], "KEY=VALUE"],
    [["-e"], "needs a value"],
    [["absent.ts"], "absent.ts"],
    [["--watch"], "needs a file"],
    [["--driver-memory", "lots", "-e", "1"], "lots"],
  ];
  for (const [args, named] of faults) {
    const { stdout, stderr, status } = await runKindling(project, args);
    t.deepEqual([stdout, status, stderr.includes(named)], ["", 2, true], stderr);
  }
});

test("a cluster that cannot be reached is never stood in for by a local run", async (t) => {
  const run = ["-e", 'console.log("ran")'];
  const hangsUp = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  t.teardown(() => void hangsUp.close());
  await once(hangsUp, "listening");
  const url = `sc://127.0.0.1:${hangsUp.address().port}/;token=hidden`;
  for (const [args, env] of [[["--remote", url]], [[], { SPARK_REMOTE: url }]]) {
    const { stdout, stderr, status } = await runKindling(project, [...args, ...run], { env });
    t.deepEqual([stdout, status], ["", 1]);
    t.true(stderr.includes("Cannot reach Spark Connect") && !stderr.includes("hidden"), stderr);
  }
});

test("--help and --version print to stdout", async (t) => {
  t.regex((await runKindling(project, ["--help"])).stdout, /^Usage: kindling[^]*--watch FILE/);
  t.regex((await runKindling(project, ["--version"])).stdout, /^\d+\.\d+\.\d+\n$/);
});

test("a script ends quietly when its reader does, and loses no output at process.exit", async (t) => {
  const pipe = (code, reader) =>
    promisify(execFile)("sh", ["-c", `"$@" | ${reader}`, "sh", process.execPath, KINDLING, "-e", code], {
      env: project.environment(),
    });
  t.deepEqual(
    { ...(await pipe('for (;;) console.log("line")', "head -1")) },
    { stdout: "line\n", stderr: "" },
  );
  t.is((await pipe('console.log("x".repeat(999999)); process.exit()', "wc -c")).stdout.trim(), "1000000");
});

function started(t, folder, args) {
  const child = spawn(process.execPath, [KINDLING, ...args], {
    cwd: folder.folder,
    env: folder.environment(),
  });
  t.teardown(() => child.kill());
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  return { child, sees: (text) => until(() => output.includes(text)) };
}

test("a program that holds the pipe open gets each answer", async (t) => {
  const { child, sees } = started(t, project, []);
  child.stdin.write("spark.range(3)\n");
  await sees("res0: DataFrame");
  child.stdin.write(".count()\n");
  await t.notThrowsAsync(sees("res1: number = 3"));
});

test("--watch runs a script again in the same session, when it or a module changes", async (t) => {
  const script = (word) => `import { k } from "./k"; import { runs } from "./state";
    console.log("${word}", k, runs.push(1), spark.catalog.tableExists("v")); spark.range(1).createOrReplaceTempView("v")`;
  const watched = new Project({
    "job.ts": script("first"),
    "k.ts": "export const k = 1",
    "state.ts": "export const runs = []",
  });
  const { sees } = started(t, watched, ["--watch", "job.ts"]);
  await sees("first 1 1 false");
  watched.write({ "k.ts": "export const k = (" });
  await sees("k.ts:1:19: SyntaxError");
  watched.write({ "k.ts": "export const k = 2" });
  await sees("first 2 2 true");
  watched.write({ "job.ts": script("second") });
  await t.notThrowsAsync(sees("second 2 3 true"));
});

import test from "ava";
import { Project } from "../support/project.js";
import { Keys, listProcesses, Terminal, until } from "../support/terminal.js";

const CTRL_C = Keys.ctrl("c");
const WIPE = /\[[23]J/;
const isAlive = ({ id }) => listProcesses().some((other) => other.id === id);

test("an emoji of several characters takes two columns", async (t) => {
  const terminal = await Terminal.open(t, new Project());
  await terminal.run('spark.createDataFrame([["\\u{1f1f3}\\u{1f1f4}"]], "s string").show()');
  t.is(/🇳🇴( *)/u.exec(terminal.raw)[1].length, "string".length - 2);
});

test("a table has types, aligned numbers, dim nulls, true widths and no live control characters", async (t) => {
  const terminal = await Terminal.open(t, new Project());
  await terminal.run(
    'const df = spark.createDataFrame([[1, "名前"], [1000, null], [null, "a\\x1b[2J\\x07"]], "n int, text string")',
  );
  t.is(
    await terminal.run("df.show()"),
    [
      "┌──────┬──────────────┐",
      "│    n │ text         │",
      "│  int │ string       │",
      "├──────┼──────────────┤",
      "│    1 │ 名前         │",
      "│ 1000 │ NULL         │",
      "│ NULL │ a\\x1b[2J\\x07 │",
      "└──────┴──────────────┘",
    ].join("\n"),
  );
  t.true(terminal.raw.includes("\x1b[2mNULL"));
  t.is(
    await terminal.run("df.printSchema()"),
    "root\n├─ n: integer (nullable = true)\n└─ text: string (nullable = true)",
  );
  await terminal.run(":set style spark");
  t.regex(await terminal.run("df.show()"), /^\+----\+-+\+\n\| {3}n\| +text\|\n[^]*\|NULL\|a\\x1b\[2J\\x07\|/);
  t.regex(await terminal.run("throw new Error(df.collect()[2].text)"), /^Error: a\\x1b\[2J\\x07/);
  t.false(terminal.raw.includes("\x1b[2J") || terminal.raw.includes("\x07"));
});

test("a paste is one entry, marked or not, and 2,000 lines leave the scrollback alone", async (t) => {
  const terminal = await Terminal.open(t, new Project(), { rows: 12 });
  await terminal.run('"first of all"');
  const chain = 'const df = spark.range(10)\n\t.filter("id > 6")\n\t.limit(2)\ndf.count()';
  terminal.mark();
  terminal.paste(chain);
  await terminal.waitFor("| df.count()");
  terminal.type(Keys.enter);
  t.regex(
    await terminal.waitFor(/\nts>$/),
    /\| df.count\(\)\ndf: DataFrame = \[id: bigint\]\nres1: number = 2\nts>$/,
  );

  const unmarked = await terminal.after(() =>
    terminal.type("const n = spark.range(10)\r\t.limit(3)\r  .count()\r"),
  );
  t.regex(unmarked, /\.count\(\)\nn: number = 3$/);
  t.is(await terminal.run(".toFixed(1)"), "res2: string = '3.0'");

  terminal.mark();
  terminal.paste(`let total = 0\n${Array.from({ length: 1999 }, (_, at) => `total += ${at}`).join("\n")}`);
  await terminal.waitFor("line 2000 of 2000");
  terminal.type(Keys.enter);
  const text = await terminal.waitFor("res3: number = 1997001");
  t.is(text.match(/total \+= /g).length, 1999);
  t.true(terminal.text().includes("first of all"));
  t.notRegex(terminal.raw, WIPE);
});

test("lines continue, are edited with readline's keys, and are highlighted as they are typed", async (t) => {
  const terminal = await Terminal.open(t, new Project());
  terminal.mark();
  for (const [keys, shown] of [
    ["const f = () => {", "{"],
    [Keys.enter, "|"],
    ["return 1", "1"],
    [Keys.enter, /1\n {2}\|$/],
    ["}", "}"],
  ]) {
    terminal.type(keys);
    await terminal.waitFor(shown);
  }
  t.true(terminal.raw.includes("\x1b[35mreturn"));
  terminal.type(`${Keys.up}${Keys.ctrl("e")}0${Keys.enter}`);
  t.regex(
    await terminal.waitFor(/\nts>$/),
    /^ts> const f = \(\) => \{\n {2}\| {3}return 10\n {2}\| \}\nf: Function/,
  );
  t.is(await terminal.run(`junk${Keys.ctrl("w")}() + 2${Keys.ctrl("a")}f`), "res0: number = 12");
  terminal.mark();
  terminal.type(`:pa\r1 +\r\r2\r${Keys.ctrl("d")}`);
  await terminal.waitFor("res1: number = 3");
});

test("Ctrl-C clears the line, or stops whatever runs, and every binding stays", async (t) => {
  const terminal = await Terminal.open(t, new Project());
  await terminal.run(
    "const kept = spark.range(42).cache(); const nap = () => new Promise((done) => setTimeout(done, 5))",
  );
  t.is(await terminal.after(() => terminal.type(`half typed${CTRL_C}`)), "ts> half typed^C");
  const endless = [
    "while (true) try {} catch {}",
    "await nap(); while (true) {}",
    "await (async () => { for (;;) try { await nap(); globalThis.naps = (globalThis.naps ?? 0) + 1 } catch {} })()",
    "for (;;) await 0",
    'require("child_process").execSync("sleep 600")',
    "await new Promise(() => {})",
    'spark.range(1e13).agg(sum($("id").mod(7))).show()',
    'spark.range(5).select(udf(() => { for (;;); }, "int")($("id"))).show()',
    'spark.range(1e5).agg(sum(udf((n) => { while (n === 5e4); return 1 }, "int")($("id")))).show()',
    'for (;;) process.stdout.write("")',
  ];
  for (const code of endless) {
    terminal.mark();
    terminal.type(`const kept = 0; console.log("running"); ${code}\r`);
    await terminal.waitFor(/^(spark|require)/.test(code) ? /[░█]+ (\d+% )?\d+\.\ds/ : /^running/m);
    terminal.type(CTRL_C);
    t.regex(await terminal.waitFor(/\nts>$/), /\nrunning\nInterrupted\.\nts>$/);
    t.regex(await terminal.run("kept.count()"), /^res\d+: number = 42$/);
  }
  t.regex(
    await terminal.run(
      "{ const before = globalThis.naps; await nap(); await nap(); console.log(globalThis.naps === before) }",
    ),
    /^true$/,
  );
});

test("lines typed while an entry runs wait their turn", async (t) => {
  const project = new Project();
  const terminal = await Terminal.open(t, project);
  terminal.mark();
  terminal.type('while (!require("fs").existsSync("go")); const first = 1\rfirst + 1\rhalf');
  await terminal.waitFor(/[░█]+ \d+\.\ds\nts> first \+ 1\nts> half$/);
  project.write({ go: "" });
  t.regex(
    await terminal.waitFor(/= 2\nts> half$/),
    /\nfirst: number = 1\nts> first \+ 1\nres0: number = 2\nts> half$/,
  );
});

test("a dead evaluator is replaced, and Ctrl-D restores the terminal and leaves no process", async (t) => {
  const terminal = await Terminal.open(t, new Project());
  t.regex(await terminal.run('process.kill(process.pid, "SIGKILL")'), /evaluator died \(SIGKILL\)/);
  t.is(await terminal.run("spark.range(2 as number).count()"), "res0: number = 2");
  await terminal.run('void require("child_process").spawn("sleep", ["600"])');
  const family = terminal.processes();
  t.is(family.length, 4);
  terminal.type(Keys.ctrl("d"));
  t.is(await terminal.exited, 0);
  t.true(terminal.raw.endsWith("\x1b[?2004l\x1b[?25h"));
  await until(() => !family.some(isAlive));
});

test("an evaluator in an endless loop does not outlive a killed shell", async (t) => {
  const terminal = await Terminal.open(t, new Project());
  terminal.type('require("child_process").spawn("sleep", ["600"]); console.log("run" + "ning"); for (;;);\r');
  await terminal.waitFor("running");
  const family = terminal.processes();
  terminal.process.kill("SIGKILL");
  await t.notThrowsAsync(until(() => !family.some(isAlive)));
});

test("40 columns, a resize and NO_COLOR all behave", async (t) => {
  const terminal = await Terminal.open(t, new Project(), { columns: 40, env: { NO_COLOR: "1", CI: "true" } });
  await terminal.run(
    'const df = spark.range(1).selectExpr("id", ...[..."abcde"].map((name) => `repeat(\'x\', 30) ${name}`))',
  );
  const narrow = (await terminal.run("df.show(); df.plot.hist('id'); df.plot.line('id', 'id')")).split("\n");
  t.true(
    narrow.every((line) => line.length <= 40) &&
      narrow.some((line) => line.startsWith("3 more columns: c, d, e")),
  );

  t.regex(await terminal.run('throw Error("word ".repeat(10))'), /^Error:( word){6}\nword( word){3}\n/);

  terminal.mark();
  terminal.paste(`[${Array.from({ length: 20 }, (_, at) => at).join(",\n")}]`);
  await terminal.waitFor("19]");
  terminal.resize(150, 30);
  terminal.type(`.length${Keys.enter}`);
  await terminal.waitFor(/= 20\nts>$/);
  t.is(terminal.text().match(/ts> \[0,/g).length, 1);
  t.regex(await terminal.run("df.show()"), /│ e +│/);

  terminal.paste("1 +\n".repeat(20));
  await terminal.waitFor(/1 \+\n {2}\|$/);
  terminal.resize(30, 5);
  terminal.type(`1${Keys.enter}`);
  await until(() => terminal.text().includes("= 21"));
  t.true(terminal.text().startsWith("Kindling"));
  t.notRegex(terminal.raw, WIPE);
  t.notRegex(terminal.raw, /\[[\d;]*m/);
});

test("TERM=dumb gets plain text and no escape sequence", async (t) => {
  const terminal = await Terminal.open(t, new Project(), { env: { TERM: "dumb" } });
  t.regex(
    await terminal.after(() => terminal.type("spark.range(5)\r.limit(1).show()\r")),
    /\+---\+\n\| id\|\n\+---\+\n\| {2}0\|/,
  );
  terminal.type('console.log("run" + "ning", 1); for (;;);\r');
  await terminal.waitFor("running");
  t.regex(await terminal.after(() => terminal.type(CTRL_C)), /Interrupted\./);
  terminal.type(Keys.ctrl("d"));
  t.is(await terminal.exited, 0);
  t.false(terminal.raw.includes("\x1b"));
});

test("a script on a terminal draws its tables", async (t) => {
  const terminal = await Terminal.open(t, new Project(), {
    args: ["-e", "spark.range(1).show()"],
    until: "┘",
  });
  t.regex(terminal.text(), /│ bigint │/);
});

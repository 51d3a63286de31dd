import { chmodSync, statSync } from "node:fs";
import test from "ava";
import { Project } from "../support/project.js";
import { Keys, Terminal } from "../support/terminal.js";

const SETUP = `
const people = spark.createDataFrame([], "name string, age int, home struct<street: string>, \`x\\"b.c\` int");
const cities = spark.createDataFrame([], "country string");
people.createOrReplaceTempView("people_view");
const reader = spark.read;
let effects = 0;
const counted = (value) => (effects++, value);
const sly = { get frame() { return counted(people) }, plain: 1 };
const sampled = udf((id) => counted(id))($("id")).as("guess");
`;

/** `|` is where Tab is pressed. */
const COMPLETIONS = [
  ["peo|", "people"],
  ["regexp_repl|", "regexp_replace"],
  ["people.createOrReplaceT|", "people.createOrReplaceTempView"],
  ['people.groupBy("age").piv|', 'people.groupBy("age").pivot'],
  ['spark.read.csv("x").printS|', 'spark.read.csv("x").printSchema'],
  ["sly.pl|", "sly.plain"],
  [":refr|", ":refresh"],
  [":load dat|", ":load data/"],
  ['spark.read.csv("data/s|', 'spark.read.csv("data/sales.csv'],
  [
    'spark.read.option("header", true).csv("data/sales.csv").sort("am|',
    'spark.read.option("header", true).csv("data/sales.csv").sort("amount',
  ],
  [
    'spark.read.format("json").load("data/log.json").map((r) => r.le|',
    'spark.read.format("json").load("data/log.json").map((r) => r.level',
  ],
  [
    'reader.option("header", true).csv("data/sales.csv").sort("am|',
    'reader.option("header", true).csv("data/sales.csv").sort("am',
  ],
  ['spark.table("p|', 'spark.table("people_view'],
  ['people.select("na|', 'people.select("name'],
  ['people.select("NA|', 'people.select("name'],
  ['people.select("home.s|', 'people.select("home.street'],
  ['people.select("x|', 'people.select("`x\\"b.c`'],
  ["people.filter($`ag|", "people.filter($`age"],
  ['people.where("age > 1 AND na|', 'people.where("age > 1 AND name'],
  ['people.groupBy("name").agg(sum("ag|', 'people.groupBy("name").agg(sum("age'],
  ['people.select($("age").as("years")).sort("y|', 'people.select($("age").as("years")).sort("years'],
  ['people.select("name").sort("ag|', 'people.select("name").sort("ag'],
  ['people.join(cities, col("cou|', 'people.join(cities, col("country'],
  ["people.filter(r => r.ag|", "people.filter(r => r.age"],
  [
    "people.filter((r: Row) => r.age > 1).map((p) => p.home.s|",
    "people.filter((r: Row) => r.age > 1).map((p) => p.home.street",
  ],
  [
    'people.withColumn("extra", counted(lit(1))).select("ex|',
    'people.withColumn("extra", counted(lit(1))).select("extra',
  ],
  ['spark.sql("SELECT na| FROM people_view")', 'spark.sql("SELECT name FROM people_view")'],
  [":sql SELECT * FROM pe|", ":sql SELECT * FROM people_view"],
  [":sql SELECT * FROM people_view p WHERE p.ag|", ":sql SELECT * FROM people_view p WHERE p.age"],
  ['counted(people).select("na|', 'counted(people).select("na'],
  ['spark.range(3).select(sampled).sort("g|', 'spark.range(3).select(sampled).sort("g'],
  ["sly.frame.printS|", "sly.frame.printS"],
  ["people.transform(counted).printS|", "people.transform(counted).printS"],
  ['spark.sql("DROP VIEW people_view").printS|', 'spark.sql("DROP VIEW people_view").printSchema'],
];

test("Tab completes names, paths, views and the chain's own columns, and runs nothing", async (t) => {
  const project = new Project({
    "setup.ts": SETUP,
    "data/sales.csv": "item;amount\ntea;2\n",
    "data/log.json": '{"level": 1}',
  });
  const terminal = await Terminal.open(t, project, { args: ["-i", "setup.ts"] });
  await terminal.run("void 0");
  for (const [typed, expected] of COMPLETIONS) {
    const [before, after] = typed.split("|");
    terminal.mark();
    terminal.type(`${before}${after}${Keys.left.repeat(after.length)}\t${Keys.ctrl("e")}§`);
    t.is(await terminal.waitFor("§"), `ts> ${expected}§`);
    await terminal.after(() => terminal.type(Keys.ctrl("c")));
  }
  t.is(
    await terminal.run('[effects, spark.catalog.tableExists("people_view")].join()'),
    "res0: string = '0,true'",
  );
  t.is(await terminal.run("spark.range(3).select(sampled)"), "res1: DataFrame = [guess: bigint]");

  terminal.mark();
  terminal.type('people.drop("\t');
  t.regex(await terminal.waitFor("home"), /\nname string +age int +home struct/);
  terminal.type("\t\t");
  await terminal.waitFor('people.drop("age\n');
});

test("history is shared between shells, private, masked and searchable", async (t) => {
  const project = new Project();
  const [first, second] = await Promise.all([Terminal.open(t, project), Terminal.open(t, project)]);
  await first.run('const options = { password: "hunter2" }');
  await second.run("100 + 11");
  await first.run("200 + 22");
  await Promise.all([first.close(), second.close()]);
  const file = ".state/kindling/history";
  t.is(statSync(project.path(file)).mode & 0o777, 0o600);
  t.false(project.read(file).includes("hunter2"));

  const third = await Terminal.open(t, project);
  t.is(await third.run(Keys.up), "res0: number = 222");
  t.is(await third.run(`${Keys.ctrl("r")}+${Keys.ctrl("r")}`), "res1: number = 111");
  t.regex(
    await third.run(":history"),
    /^1 {2}const options = \{ password: "\*\*\*" \}\n2 {2}100 \+ 11\n3 {2}200 \+ 22/,
  );
});

test("the init file runs only on a yes, which holds for that text alone", async (t) => {
  const project = new Project({ "kindling.init.ts": "const greeting = 'hello'" });
  const greetingAfter = async (answer, args = []) => {
    const terminal = await Terminal.open(t, project, { args, until: answer ? "[y/N]" : undefined });
    terminal.type(`${answer ? `${answer}\r` : ""}typeof greeting\r`);
    return /res0: string = '(\w+)'/.exec(await terminal.waitFor("res0"))[1];
  };
  t.is(await greetingAfter("y"), "string");
  t.deepEqual(await Promise.all([greetingAfter(), greetingAfter(undefined, ["--no-init"])]), [
    "string",
    "undefined",
  ]);
  project.write({ "kindling.init.ts": "const greeting = 'changed'" });
  t.is(await greetingAfter("n"), "undefined");
  t.is(await greetingAfter(), "undefined");
});

test(":edit and :sh get the terminal, and give it back", async (t) => {
  const project = new Project({ "my editor": '#!/bin/sh\ntest -t 0 && echo " * 10" >> "$1"' });
  chmodSync(project.path("my editor"), 0o755);
  const terminal = await Terminal.open(t, project, { env: { EDITOR: "'./my editor'" } });
  await terminal.run("4");
  t.regex(await terminal.run(":edit"), /res1: number = 40$/);
  terminal.mark();
  terminal.type(':sh echo as""king; read word; echo "got $word"\r');
  await terminal.waitFor("asking");
  terminal.type("this\r");
  await terminal.waitFor(/got this\nts>$/);
  t.is(await terminal.run("res1 + 2"), "res2: number = 42");
});

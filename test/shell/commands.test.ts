import { existsSync } from "node:fs";
import test from "ava";
import { COMMANDS } from "../../src/repl/text/command-names.ts";
import { checkTranscript, runKindling } from "../support/batch.js";
import { Project } from "../support/project.js";

test("commands go by any clear prefix, and say how they are used", (t) =>
  checkTranscript(
    t,
    new Project({
      "lib/setup.ts": 'import { k } from "./k"; const loaded = k',
      "lib/k.ts": "export const k = 7",
    }),
    `
    ts> :l lib/setup.ts
    loaded: number = 7
    ts> :v
    k: number = 7
    loaded: number = 7
    ts> :h
    UsageError: :h is ambiguous: :help, :history.
    ts> :nope
    UsageError: There is no command :nope. Try :help.
    ts> :load
    UsageError: Write it as :load FILE
    ts> :load absent.ts
    UsageError: There is no file absent.ts.
    ts> :ti 1 + 1
    res0: number = 2
    Time taken: N ms
    ts> :sil
    Values are not echoed.
    ts> const quiet = 1
    ts> :silent
    Values are echoed.
    ts> :sq SELECT 1 AS one;
    +---+
    |one|
    +---+
    |  1|
    +---+
    ts> :sh echo out; exit 3
    out
    exit status 3
    ts> :hi 2
    12  :sh echo out; exit 3
    13  :hi 2
    ts> spark.conf.set("spark.sql.repl.eagerEval.enabled", true); spark.range(1)
    res1: DataFrame = [id: bigint]
    +---+
    | id|
    +---+
    |  0|
    +---+
    ts> :q
    ts> console.log("never")
  `,
  ));

test(":type runs no action and no write, and :doc knows functions and methods", async (t) => {
  const project = new Project();
  await checkTranscript(
    t,
    project,
    `
    ts> let n = 1; const df = spark.range(1).withColumn("e", raise_error(lit("ran")).cast("int"))
    n: number = 1
    df: DataFrame = [id: bigint, e: int]
    ts> :type df.select($("id").cast("string").as("s"))
    DataFrame [s: string]
    type Item = { s: string };
    ts> :type df.collect()
    Row[]
    ts> :type df.write.parquet("out")
    void
    ts> :type (() => spark.range(1).write.parquet("out"))()
    Running it, since only that can tell its type.
    UsageError: :type does not write, and this would write to out.
      (() => spark.range(1).write.parquet("out"))()
                                  ^
    ts> :type [n++]
    number[]
    ts> n
    res0: number = 1
  `,
  );
  t.false(existsSync(project.path("out")));
  const { stdout, stderr } = await runKindling(project, [], {
    input: ":doc F.upper\n:doc spark.range(1).limit\n:doc uper\n:help\n",
  });
  t.regex(stdout, /^upper\(\w+: Argument\): Column\n {2}\w.*\n {2}Example: SELECT upper\(/);
  t.regex(stdout, /^Dataset\.limit\(count: number\): .*\n {2}\w.*\n {2}Example: people\.limit\(2\)$/m);
  t.regex(stderr, /Did you mean upper/);
  for (const name of Object.keys(COMMANDS)) t.regex(stdout, new RegExp(`^:${name} `, "m"));
});

test(":save writes the good entries as a script that runs, and :replay and :reset start afresh", async (t) => {
  const project = new Project({ "k.ts": "export const k = 2", "out/keep": "" });
  await checkTranscript(
    t,
    project,
    `
    ts> import { k } from "./k.ts"
    ts> spark.range(5)
    res0: DataFrame = [id: bigint]
    ts> const n: number = res0.count()
    n: number = 5
    ts> absent()
    ReferenceError: absent is not defined
      absent()
      ^
    Declare it first, as in const absent = ...
    ts> const n = n * k
    n: number = 10
    ts> :sql CREATE TEMP VIEW v AS SELECT 1
    ts> [n, spark.table("v").count()].forEach((x) => console.log(x))
    10
    1
    ts> :save out/session.ts
    Saved 6 entries to out/session.ts.
    ts> :save k.ts
    UsageError: k.ts exists, and was left as it is. Choose another name.
    ts> :reset
    The session is new.
    ts> const seen = [typeof n, spark.catalog.tableExists("v")].join()
    seen: string = 'undefined,false'
    ts> :replay
    replaying const seen = [typeof n, spark.catalog.tableExists("v")].join()
    seen: string = 'undefined,false'
  `,
  );
  t.like(await runKindling(project, ["out/session.ts"]), { stdout: "10\n1\n", stderr: "", status: 0 });
});

test(":sql shows a description whole, and a statement's text in lines", (t) =>
  checkTranscript(
    t,
    new Project(),
    `
    ts> :sql CREATE TABLE t (a_name_of_more_than_twenty_letters int) USING csv
    ts> :sql show columns in t
    +----------------------------------+
    |col_name                          |
    +----------------------------------+
    |a_name_of_more_than_twenty_letters|
    +----------------------------------+

    ts> :sql SHOW CREATE TABLE t
    CREATE TABLE spark_catalog.default.t (
      a_name_of_more_than_twenty_letters INT)
    USING csv
  `,
  ));

const SAVE = 'const save = (name, text) => void require("node:fs").writeFileSync(name, text)';

test(":refresh runs just the stale declarations again, with the inputs that they had", (t) =>
  checkTranscript(
    t,
    new Project({ "m.ts": "export const f = (n) => n * 2", "other.ts": "export const o = 1" }),
    `
    ts> import { f } from "./m"; import { o } from "./other"; ${SAVE}
    save: Function = [Function: save]
    ts> const base = 1; const via = (n) => f(n); console.log("once"); const a = via(base), free = o
    once
    base: number = 1
    via: Function = [Function: via]
    a: number = 2
    free: number = 1
    ts> const a = a + 10; const base = 500; const b = a + 1; const readB = () => b
    a: number = 12
    base: number = 500
    b: number = 13
    readB: Function = [Function: readB]
    ts> f(5)
    res0: number = 10
    ts> const fromBare = res0; let assigned; assigned = f(1); void 0
    fromBare: number = 10
    assigned: number = 2
    ts> save("m.ts", "export const f = (n) => n * 3")
    ts> const born = b
    reloaded m.ts (N ms)
    stale: a, b, fromBare, assigned (computed with the old code; :refresh)
    born: number = 13
    ts> :refresh
    a: number = 13
    b: number = 14
    born: number = 14
    still stale: fromBare, assigned
    Only declarations are run again. Assign assigned again yourself.
    ts> [readB(), res0]
    res1: number[] = [ 14, 10 ]
  `,
  ));

test("where nobody can be asked, neither a reload nor :refresh repeats a write", async (t) => {
  const module = (n) => `import { appendFileSync } from "node:fs"; appendFileSync("log", "x");
    export const put = (df) => { df.write.mode("append").parquet("out"); return ${n} }`;
  const project = new Project({ "m.ts": module(1), "next.txt": module(2) });
  await checkTranscript(
    t,
    project,
    `
    ts> import { put } from "./m"; const n = put(spark.range(1))
    n: number = 1
    ts> :sh cp next.txt m.ts
    ts> :refresh
    Did not write to log.
    reloaded m.ts (N ms)
    stale: n (computed with the old code; :refresh)
    Did not write to out.
    still stale: n
    ts> spark.read.parquet("out").count()
    res0: number = 1
    ts> :refresh --write
    n: number = 2
    ts> spark.read.parquet("out").count()
    res1: number = 2
  `,
  );
  t.is(project.read("log"), "x");
});

import test from "ava";
import { checkTranscript, runKindling } from "../support/batch.js";
import { Project } from "../support/project.js";

test("TypeScript's declarations work, and each is echoed", (t) =>
  checkTranscript(
    t,
    new Project(),
    `
    ts> interface Point { x: number }
    ts> enum Size { Small, Large }
    Size: object = { '0': 'Small', '1': 'Large', Small: 0, Large: 1 }
    ts> enum Size { Only }
    Size: object = { '0': 'Only', Only: 0 }
    ts> class Box<T> { constructor(readonly item: T) {} }
    Box: class = [class Box]
    ts> const { item, rest = [1, "a"] } = new Box<number>(3) as any
    item: number = 3
    rest: (number | string)[] = [ 1, 'a' ]
    ts> new Set<number>([item])
    res0: Set<number> = Set(1) { 3 }
    ts> await Promise.resolve("late")
    res1: string = 'late'
    ts> Promise.resolve(1)
    res2: Promise = Promise { 1 }
    ts> { a: 1 }
    res3: object = { a: 1 }
    ts> for (var i = 0; i < 2; i++) console.log(i)
    0
    1
    i: number = 2
    ts> const df = spark.range(3).withColumn("name", lit("a"))
    df: DataFrame = [id: bigint, name: string]
    ts> df.count()
    res4: number = 3
    ts> df.select(raise_error(lit("only a query would raise this")).as("e"))
    res5: DataFrame = [e: void]
    ts> df.limit(1).collect()
    res6: Row[] = [ Row { id: 0, name: 'a' } ]
    ts> [typeof sc.parallelize, typeof sqlContext.sql, typeof udf, typeof Encoders].join()
    res7: string = 'function,function,function,object'
  `,
  ));

test("any name can be declared again, and none becomes a global", (t) =>
  checkTranscript(
    t,
    new Project(),
    `
    ts> const count = spark.range(4).agg(count("*")).first().get(0)
    count: number = 4
    ts> F.count("id")
    res0: Column = count(id)
    ts> const count = count + 1; const count = count * 2
    count: number = 10
    ts> const limit = 1; const over = (n) => n > limit && helper(n)
    limit: number = 1
    over: Function = [Function: over]
    ts> function helper() { return "first" }
    helper: Function = [Function: helper]
    ts> const limit = 100
    limit: number = 100
    ts> over(2)
    res1: string = 'first'
    ts> function helper() { return "second" }
    helper: Function = [Function: helper]
    ts> over(2)
    res2: string = 'second'
    ts> (0, eval)("[typeof window, typeof length, typeof log, typeof spark, typeof limit].join()")
    res3: string = 'undefined,undefined,undefined,undefined,undefined'
    ts> String((r) => r.id > limit && upper(r.name))
    res4: string = '(r) => r.id > limit && upper(r.name)'
  `,
  ));

test("variables are shared between entries, and a failed entry changes none", (t) =>
  checkTranscript(
    t,
    new Project(),
    `
    ts> let n = 0; const next = () => ++n; const kept = "old"
    n: number = 0
    next: Function = [Function: next]
    kept: string = 'old'
    ts> [n] = [5]; for (n of [n * 2]) next(); n
    res0: number = 11
    ts> n = 99; const kept = "new", fresh = 1; throw new RangeError("no")
    RangeError: no
      n = 99; const kept = "new", fresh = 1; throw new RangeError("no")
                                                   ^
    ts> [next(), kept, typeof fresh]
    res1: (number | string)[] = [ 12, 'old', 'undefined' ]
    ts> kept = "other"
    TypeError: kept is a constant. Declare it again, or declare it with let.
      kept = "other"
      ^
  `,
  ));

test("unfinished input and chains are one entry, and a later dot continues the last value", (t) =>
  checkTranscript(
    t,
    new Project(),
    `
    ts> const df = spark.range(10)
      |   // the odd ones
      |   .filter("id % 2 = 1")
      |
      |   .limit(2)
    df: DataFrame = [id: bigint]
    ts> :set style spark
    ts> .count()
    res0: number = 2
    ts> const text = \`a
      |
      | :quit\` +
      |   "!"
    text: string = 'a\\n\\n:quit!'
    ts> if (res0 > 5)
      |   console.log("many")
      | else console.log("few")
    few
    ts> :paste
      | const a = 1
      | const b = a + 1
      | :end
    a: number = 1
    b: number = 2
  `,
  ));

test("errors show the class, the user's own line and a remedy", (t) =>
  checkTranscript(
    t,
    new Project({
      "lib.ts":
        'type T = 1;\n\nexport const fail = (n: number): T => n.a.b;\nexport const outer = () => fail(1);\nexport const c = () => col("a");',
    }),
    `
    ts> const df: any = spark.range(1); df.select("idd")
    UNRESOLVED_COLUMN.WITH_SUGGESTION: There is no column \`idd\`. Did you mean \`id\`?
      const df: any = spark.range(1); df.select("idd")
                                         ^
    ts> spark.range(1).selct("id")
    TypeError: spark.range(...).selct is not a function
      spark.range(1).selct("id")
                     ^
    Did you mean select?
    ts> const é = "é" +* 2
    SyntaxError: Unexpected "*"
      const é = "é" +* 2
                     ^
    ts> spark.sql("SELECT 1 2 3")
    PARSE_SYNTAX_ERROR: Syntax error at '2'.
      spark.sql("SELECT 1 2 3")
                          ^
    ts> sprak
    ReferenceError: sprak is not defined
      sprak
      ^
    Did you mean spark?
    ts> import { outer, c } from "./lib"
    ts> outer()
    lib.ts:3:43: TypeError: Cannot read properties of undefined (reading 'b')
      export const fail = (n: number): T => n.a.b;
                                                ^
      called from lib.ts:4:28
    ts> c()
    lib.ts:5:24: ReferenceError: col is not defined
      export const c = () => col("a");
                             ^
    A module must import it: import { col } from "kindling".
    ts> import { outr } from "./lib"
    ImportError: "./lib" does not export outr. Did you mean outer, c, fail?
      import { outr } from "./lib"
               ^
    ts> import "./absent"
    ImportError: Cannot find the file "./absent".
      import "./absent"
             ^
    ts> throw "\\x1b[2J"
    Uncaught: '\\x1B[2J'
  `,
  ));

test("a throw inside a UDF shows the line of the UDF", async (t) => {
  const transcript = `
    ts> const check = udf((id: number) => {
      |   if (id > 1) throw new Error("too big");
      |   return id;
      | }, "long"); void 0
    ts> spark.range(3).select(check($("id"))).show()
  `;
  const { stderr } = await runKindling(new Project(), [], {
    input: transcript.replace(/^ +(ts>|\|) /gm, ""),
  });
  t.regex(stderr, /too big[^]*\n {2}if \(id > 1\) throw new Error\("too big"\);\n {20}\^\n$/);
});

test("built-ins, packages and local files of every kind can be imported", (t) => {
  const project = new Project({
    "node_modules/modern/package.json": '{ "type": "module", "exports": { "import": "./main.js" } }',
    "node_modules/modern/main.js": "export const sees = typeof window;",
    "node_modules/classic/index.js": "module.exports = Object.assign(() => 1, { two: 2 });",
    "old.cjs": 'const { two } = require("classic"); module.exports = { four: two * 2 };',
    "all/index.ts":
      'export * from "./a.js"; export * as b from "./b"; export { default as made } from "./b";',
    "all/a.ts": "export let hits = 0; export function hit() { hits++ } export type Id = number;",
    "all/b.mjs": 'export default await Promise.resolve("made"); export const file = import.meta.filename;',
    "even.ts":
      'import { odd, seen } from "./odd"; export function even(n) { return n === 0 || odd(n - 1) } export { seen }',
    "odd.ts":
      'import { even } from "./even"; export const odd = (n) => n > 0 && even(n - 1); export const seen = even(0)',
  });
  return checkTranscript(
    t,
    project,
    `
    ts> import { basename } from "node:path"; import { sees } from "modern"; import one, { two } from "classic"
    ts> import { four } from "./old.cjs"; import { hits, hit, b, made, Id } from "./all"
    ts> hit(); [sees, one(), two, four, hits, made, basename(b.file)].join()
    res0: string = 'undefined,1,2,4,1,made,b.mjs'
    ts> const { even, seen } = await import("./even.ts")
    even: Function = [Function: even]
    seen: boolean = true
    ts> import * as K from "kindling"
    ts> [even(4), K.col === col, K.SparkSession.builder().getOrCreate() === spark]
    res1: boolean[] = [ true, true, true ]
    ts> import "absent"
    ImportError: Cannot find the package "absent". Install it in this folder with npm.
      import "absent"
             ^
  `,
  );
});

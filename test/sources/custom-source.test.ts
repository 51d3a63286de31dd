import test from "ava";
import { iniSource } from "../../examples/ini-source.ts";
import { Project } from "../support/project.js";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";

function frameOf(source, options = {}) {
  spark.dataSource.register({ name: "mine", schema: "n long, day date", ...source });
  return spark.read.format("MINE").load(options);
}

test("a source is told the columns, filters, limit and options, and need not follow the filters", (t) => {
  const requests = [];
  const frame = frameOf(
    {
      schema: (options) => `n long, day date, ${options.get("thirdColumn")} string`,
      *read({ columns, filters, limit }) {
        requests.push({ columns, filters, limit });
        for (let n = 0; n < 5000; n++) yield { n, day: new Date("2024-01-01"), note: `row ${n}` };
      },
    },
    { THIRDcolumn: "note" },
  );
  t.deepEqual(cellsOf(frame.filter("n IN (3, 4999) OR NOT day <= DATE'2024-01-01'").select("n")), [
    ["3"],
    ["4999"],
  ]);
  t.is(frame.count(), 5000);
  t.deepEqual(cellsOf(frame.select("note").limit(1)), [["row 0"]]);
  const left = { kind: "in", column: "n", values: [3, 4999] };
  const right = { kind: "not", filter: { kind: "<=", column: "day", value: new Date("2024-01-01") } };
  t.deepEqual(requests, [
    { columns: ["n", "day"], filters: [{ kind: "or", left, right }], limit: undefined },
    { columns: [], filters: [], limit: undefined },
    { columns: ["note"], filters: [], limit: 1 },
  ]);
});

test("rows may be arrays, the reader may give the schema, and SQL can name the source", (t) => {
  spark.dataSource.register({ name: "names", read: ({ columns }) => [columns] });
  t.deepEqual(cellsOf(spark.read.format("names").schema("a string, b string").load().select("b")), [["b"]]);
  t.is(
    errorClassOf(() => spark.read.format("names").load()),
    "UNABLE_TO_INFER_SCHEMA",
  );
  spark.sql("CREATE TEMP VIEW names (c string) USING names");
  t.deepEqual(cellsOf("SELECT * FROM names"), [["c"]]);
});

test("an endless source stops with its query, and is cleaned up", (t) => {
  let cleanups = 0;
  const frame = frameOf({
    *read({ onEnd }) {
      onEnd(() => cleanups++);
      for (let n = 0; ; n++) yield { n };
    },
  });
  t.is(frame.filter("n % 2 = 1").limit(3).collect().length, 3);
  t.is(cleanups, 1);
});

test("a cancelled write is cleaned up without its finally blocks", (t) => {
  const events = [];
  const write = ({ onEnd }) => {
    onEnd(() => events.push("cleaned up"));
    spark.backend.cancel();
    events.push("cancelled");
  };
  frameOf({ read: () => [], write })
    .write.format("mine")
    .save();
  t.deepEqual(events, ["cleaned up", "cancelled"]);
});

test("a source's mistakes are named", (t) => {
  const collected = (read) => () => frameOf({ read }).collect();
  t.throws(
    collected(() => [{ n: "one" }]),
    { message: /source mine/ },
  );
  t.throws(
    collected(() => [[1]]),
    { message: /1 values for 2 columns/ },
  );
  t.throws(
    collected(() => [1]),
    { message: /object or an array/ },
  );
  t.throws(
    collected(async function* () {}),
    { message: /cannot be async/ },
  );
  t.throws(
    collected(() => JSON.parse("{")),
    { instanceOf: SyntaxError },
  );
  t.throws(
    () =>
      frameOf({ read: () => [] })
        .write.format("mine")
        .save(),
    { message: /can only be read/ },
  );
  t.throws(
    () =>
      frameOf({ read: () => [], async write() {} })
        .write.format("mine")
        .save(),
    { message: /cannot be async/ },
  );
  t.throws(() => spark.dataSource.register({ name: "x" }), { message: /read function/ });
  t.is(
    errorClassOf(() => spark.dataSource.register({ name: "CSV", read: () => [] })),
    "DATA_SOURCE_ALREADY_EXISTS",
  );
});

test("the example reads and writes INI files", (t) => {
  const project = new Project({ "a.ini": "; note\n[core]\neditor = vi\n[user]\nname = A = B\n" });
  spark.dataSource.register(iniSource);
  const settings = spark.read.format("ini").load(project.path("a.ini"));
  const user = settings.filter("section = 'user'");
  t.deepEqual(cellsOf(user), [["user", "name", "A = B"]]);
  for (const mode of ["error", "ignore", "append"])
    user.write.format("ini").mode(mode).save(project.path("b.ini"));
  t.is(project.read("b.ini"), "[user]\nname = A = B\n".repeat(2));
  t.throws(() => settings.write.format("ini").save(project.path("b.ini")), { message: /exists/ });
});

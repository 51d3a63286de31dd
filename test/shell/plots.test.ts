import test from "ava";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";

function printed(draw) {
  const { write, columns } = process.stdout;
  let text = "";
  Object.assign(process.stdout, { columns: 30, write: (chunk) => (text += chunk) });
  try {
    draw();
  } finally {
    Object.assign(process.stdout, { write, columns });
  }
  return text.trimEnd().split("\n");
}

test("bars keep the order of aggregated rows, and sum the others", (t) => {
  const sales = spark.createDataFrame(
    [
      ["b\x1b", 10],
      [null, -5],
      ["a", null],
    ],
    "k string, n int",
  );
  t.deepEqual(
    printed(() => sales.plot.bar("k", "n")),
    [
      "    k │ n",
      "b\\x1b ┤      ███████████▍ 10",
      " NULL ┤██████ -5",
      "    a ┤       NULL",
      "      └─────────────────",
      "       -5             10",
    ],
  );
  const many = printed(() => spark.range(1000).selectExpr("id % 100 AS k", "id").plot.bar("k", "id"));
  t.deepEqual(
    [many[0], many[1].replace(/█+/, ""), many.at(-1)],
    [" k │ sum(id)", "99 ┤ 5490", "only showing the 40 largest"],
  );
});

test("a histogram counts every row, in bins with round edges", (t) => {
  const values = spark.sql(
    "SELECT double(v) v FROM VALUES ('0'), ('0.1'), ('0.3'), ('0.4'), ('NaN'), (NULL) t(v)",
  );
  const counts = (lines) =>
    lines.flatMap((line) => /^ *(.*) ┤.* (\d+)$/.exec(line)?.slice(1).join(": ") ?? []);
  const lines = printed(() => values.plot.hist("v", 4));
  t.deepEqual(counts(lines), ["0 to 0.1: 1", "0.1 to 0.2: 1", "0.2 to 0.3: 0", "0.3 to 0.4: 2"]);
  t.is(lines.at(-1), "left out: 2 null, NaN or infinite");
  t.deepEqual(counts(printed(() => spark.range(101).plot.hist("id", 3))), [
    "0 to 49: 50",
    "50 to 99: 50",
    "100 to 149: 1",
  ]);
});

test("a line and a scatter have labelled axes, and lose no peak", (t) => {
  const spike = spark
    .range(100_000)
    .selectExpr("date_add(DATE '2000-01-01', int(id / 100)) AS day", "if(id = 50000, 9, 1) AS y");
  for (const kind of ["line", "scatter"]) {
    const lines = printed(() => spike.plot[kind]("day", "y"));
    t.deepEqual(
      [lines[0], lines.at(-2).trim().split(/ +/), lines.at(-1).trim()],
      ["y", ["2000-01-01", "2002-09-26"], "day"],
    );
    t.regex(lines[1], /^9 ┤ {12,13}[\u2801-\u28ff]+$/);
    t.regex(lines[15], /^1 ┤[\u2801-\u28ff]{26}$/);
  }
});

test("what cannot be plotted is said plainly", (t) => {
  t.deepEqual(
    printed(() => spark.range(0).plot.line("id", "id")),
    ["(nothing to plot)"],
  );
  t.is(
    errorClassOf(() => spark.sql("SELECT 'a' AS s").plot.hist("s")),
    "PLOT_NOT_NUMERIC_COLUMN_ARGUMENT",
  );
  t.is(
    errorClassOf(() => spark.range(1).plot.hist("id", 0)),
    "ILLEGAL_ARGUMENT",
  );
});

test("a profile has a row for each column", (t) => {
  const frame = spark
    .sql("SELECT * FROM VALUES (1, 'a', map(1, 1)), (3, 'a', NULL), (3, 'b', NULL), (NULL, NULL, NULL)")
    .toDF("n", "n", "m");
  t.deepEqual(frame.profile().columns, ["column", "type", "nulls", "distinct", "min", "max", "histogram"]);
  t.deepEqual(cellsOf(frame.profile()), [
    ["n", "int", "1", "2", "1", "3", "▄ █       "],
    ["n", "string", "1", "2", "a", "b", "█▄        "],
    ["m", "map<int,int>", "3", null, null, null, null],
  ]);
});

import test from "ava";
import fc from "fast-check";
import { Decimal, functions } from "kindling";
import { Draws, XorShift } from "../../src/functions/random/xorshift.ts";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";

const SEED = 20;
const ROWS = 25;

const quoted = (value) => `'${String(value)}'`;

function decimalTexts(precision, scale) {
  return fc
    .integer({ min: 1, max: precision })
    .chain((digits) => fc.bigInt(1n - 10n ** BigInt(digits), 10n ** BigInt(digits) - 1n))
    .map((unscaled) => new Decimal(unscaled, scale).toString());
}

/** Constants are folded in TypeScript and columns are computed in SQL, so each checks the other. */
function assertColumnsMatchConstants(t, [leftType, rightType], pairs, expressions) {
  const typed = (left, right) => [`CAST(${left} AS ${leftType})`, `CAST(${right} AS ${rightType})`];
  const rows = fc.sample(pairs, { seed: SEED, numRuns: ROWS }).map((pair) => pair.map(quoted));
  const table = `VALUES ${rows.map((row) => `(${row.join(", ")})`).join(", ")} AS t(a, b)`;
  const ofColumns = cellsOf(`SELECT ${expressions(...typed("a", "b")).join(", ")} FROM ${table}`);
  const ofConstants = cellsOf(
    `VALUES ${rows.map((row) => `(${expressions(...typed(...row)).join(", ")})`).join(", ")}`,
  );
  t.deepEqual(ofColumns, ofConstants);
}

for (const [left, right] of [
  [
    [15, 2],
    [15, 2],
  ],
  [
    [9, 9],
    [4, 0],
  ],
  [
    [37, 18],
    [18, 4],
  ],
  [
    [24, 4],
    [5, 3],
  ],
  [
    [38, 16],
    [2, 1],
  ],
  [
    [20, 0],
    [20, 0],
  ],
]) {
  const names = [left, right].map((digits) => `DECIMAL(${digits.join(",")})`);
  test(`SQL is exact for ${names.join(" with ")}`, (t) => {
    assertColumnsMatchConstants(t, names, fc.tuple(decimalTexts(...left), decimalTexts(...right)), (a, b) => [
      ...["add", "subtract", "multiply", "divide", "mod"].map((name) => `try_${name}(${a}, ${b})`),
      `bround(${a}, 1)`,
      `floor(${a}, -1)`,
      `round(${a}, 1)`,
      `floor(${a})`,
      `ceil(${a})`,
      `TRY_CAST(${a} AS DECIMAL(12, 1))`,
      `CAST(${a} AS DOUBLE)`,
      `TRY_CAST(${a} AS INT)`,
    ]);
  });
}

test("a wide decimal rounds alike on either side of what 64 bits hold", (t) => {
  const edges = [17, 18].flatMap((digits) =>
    [-51n, -50n, -1n, 0n, 50n].map((step) => 10n ** BigInt(digits) + step),
  );
  const texts = edges.flatMap((edge) => [edge, -edge]).map((unscaled) => new Decimal(unscaled, 2).toString());
  const expressions = (value) =>
    [
      "round(#)",
      "bround(#)",
      "bround(#, -3)",
      "floor(#)",
      "ceil(#)",
      "bigint(#)",
      "try_cast(# AS DECIMAL(15, 0))",
    ]
      .join(", ")
      .replaceAll("#", `CAST(${value} AS DECIMAL(30, 2))`);
  const ofColumns = cellsOf(
    `SELECT ${expressions("a")} FROM VALUES ${texts.map((text) => `('${text}')`)} t(a)`,
  );
  t.deepEqual(ofColumns, cellsOf(`VALUES ${texts.map((text) => `(${expressions(quoted(text))})`)}`));
  t.deepEqual(ofColumns[2].slice(0, 2), ["1000000000000000", "1000000000000000"]);
});

test("SQL rounds and prints a double by its shortest text", (t) => {
  const nearTies = fc.integer({ min: -99_999, max: 99_999 }).map((thousandths) => thousandths / 1000);
  const doubles = fc.oneof(nearTies, fc.double({ min: -1e9, max: 1e9, noNaN: true }));
  assertColumnsMatchConstants(t, ["DOUBLE", "FLOAT"], fc.tuple(doubles, doubles), (a, b) => [
    `round(${a}, 2)`,
    `bround(${a}, 2)`,
    `CAST(${a} AS DECIMAL(20, 2))`,
    `CAST(${a} AS STRING)`,
    `CAST(${b} AS STRING)`,
  ]);
});

const LARGE_PRICES = "VALUES (9999999999999.99BD), (2.00BD) AS t(price)";
const SUM_OF_SQUARES = "99999999999999800000000004.0001";

test("a product that outgrows 64 bits is still exact", (t) => {
  t.deepEqual(cellsOf(`SELECT sum(price * price) FROM ${LARGE_PRICES}`), [[SUM_OF_SQUARES]]);
});

test("a user's function runs once a row, even where a product outgrows 64 bits", (t) => {
  let calls = 0;
  const keep = functions.udf((price) => price !== null && ++calls > 0, "boolean");
  const total = spark
    .sql(`SELECT * FROM ${LARGE_PRICES}`)
    .filter(keep(functions.col("price")))
    .selectExpr("sum(price * price)");
  t.deepEqual(cellsOf(total), [[SUM_OF_SQUARES]]);
  t.is(calls, 2);
});

test("a filter's earlier conditions protect its later ones", (t) => {
  const rows = spark.range(3000).selectExpr("id % 3 AS n", "if(id % 3 = 0, 'none', '7') AS text").cache();
  t.is(rows.filter("n > 0 AND text = 7").count(), 2000);
  t.is(
    errorClassOf(() => rows.filter("text = 7").count()),
    "CAST_INVALID_INPUT",
  );
  rows.unpersist();
});

test("a row draws the same number in whatever order rows are asked for", (t) => {
  const inOrder = new XorShift(7n);
  const expected = Array.from({ length: 1000 }, () => inOrder.nextGaussian());
  const draws = new Draws(7n, (random) => random.nextGaussian());
  const rows = fc.sample(fc.nat(expected.length - 1), { seed: SEED, numRuns: 300 });
  t.deepEqual(
    rows.map((row) => draws.at(row)),
    rows.map((row) => expected[row]),
  );
});

test("without a seed, a DataFrame keeps its random values from one action to the next", (t) => {
  const frame = spark.sql("SELECT rand() AS a, rand() AS b FROM range(3)");
  const rows = cellsOf(frame);
  t.deepEqual(cellsOf(frame), rows);
  t.is(new Set(rows.flat()).size, 6);
});

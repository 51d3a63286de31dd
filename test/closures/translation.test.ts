import test from "ava";
import fc from "fast-check";
import { spark } from "../support/session.ts";
import { explanationOf, plain } from "./support.ts";

const SCHEMA =
  "i int, j int, l long, d double, f float, s string, t string, b boolean, xs array<int>, ws array<string>, p struct<n: int, w: string>";

const orNull = (values) =>
  fc.oneof({ weight: 5, arbitrary: values }, { weight: 1, arbitrary: fc.constant(null) });
const ints = fc.oneof(fc.integer({ min: -4, max: 9 }), fc.constantFrom(2 ** 31 - 1, -(2 ** 31), 1000));
const doubles = fc.constantFrom(
  0,
  -0,
  0.5,
  -0.5,
  1.5,
  -2.5,
  3,
  0.49999999999999994,
  1e21,
  1e308,
  NaN,
  Infinity,
  -Infinity,
);
const words = fc.constantFrom(
  "",
  "a",
  "ab",
  "Ab c",
  " a\u00a0",
  "5",
  "b.a.b",
  "é",
  "ß",
  "İ",
  "ΑΣ",
  "😀",
  "a😀b",
  "\uffff",
);
const rows = fc.record({
  i: orNull(ints),
  j: ints,
  l: orNull(fc.oneof(ints, ints, fc.constantFrom(2 ** 53 - 1, 2n ** 53n + 1n, -(2n ** 63n)))),
  d: orNull(doubles),
  f: orNull(fc.constantFrom(0.5, Math.fround(0.1), -3, NaN)),
  s: orNull(words),
  t: words,
  b: orNull(fc.boolean()),
  xs: orNull(fc.array(orNull(ints), { maxLength: 3 })),
  ws: fc.array(words, { maxLength: 3 }),
  p: orNull(fc.record({ n: orNull(ints), w: words })),
});

/** Fills each `N`, `S` and `B` of a form with a generated number, string or boolean expression. */
function expressions(tie, leaves, forms) {
  const kinds = { N: "number", S: "string", B: "boolean" };
  const filled = forms.map((form) => {
    const parts = form
      .split(/\b([NSB])\b/)
      .map((part, at) => (at % 2 ? tie(kinds[part]) : fc.constant(part)));
    return fc.tuple(...parts).map((texts) => `(${texts.join("")})`);
  });
  return fc.oneof(
    { maxDepth: 3, depthIdentifier: "expression", depthSize: "xlarge" },
    fc.constantFrom(...leaves),
    { weight: 3, arbitrary: fc.oneof(...filled) },
  );
}

const grammar = fc.letrec((tie) => ({
  number: expressions(
    tie,
    [
      "r.i",
      "r.j",
      "r.l",
      "r.d",
      "r.f",
      "r.p.n",
      "r.p?.n",
      "r.xs.length",
      "r.xs?.[1]",
      "limit",
      "0",
      "2",
      "(-3)",
      "0.5",
    ],
    [
      "N + N",
      "N - N",
      "N * N",
      "N / N",
      "N % N",
      "N % 3",
      "1 / N",
      "- N",
      "+ B",
      "N ?? N",
      "N || N",
      "N && N",
      "B ? N : N",
    ]
      .concat(["abs", "floor", "ceil", "round", "trunc", "sign", "sqrt"].map((name) => `Math.${name}(N)`))
      .concat(["Math.min(N, N)", "Math.max(N, N, 0)", "S.length", "S?.length", "S.indexOf(S)"])
      .concat(["r.xs.filter((x) => x > N).length"]),
  ),
  string: expressions(
    tie,
    ["r.s", "r.t", "r.p.w", "r.p?.w", "r.ws[0]", "prefix", '""', '"a"', '"b."'],
    [
      "S + S",
      "S + N",
      "`${S}:${N}:${B}`",
      "String(N)",
      "S ?? S",
      "S || S",
      "S && S",
      "B ? S : null",
      "B ? S : S",
    ]
      .concat(
        ["toUpperCase()", "toLowerCase()", "trim()", "trimStart()", "trimEnd()"].map((call) => `S.${call}`),
      )
      .concat(
        ["slice(1)", "slice(-2)", "slice(1, -1)", "substring(2, 1)", "charAt(1)"].map((call) => `S.${call}`),
      )
      .concat(["S[0]", 'S.padStart(4, "xy")', "S.padEnd(2)", 'S.replaceAll(".", "-")', "S.concat(S)"])
      .concat(['S.split(".")[1]', 'r.ws.join("-")', "r.ws.map((w) => w + S).join()"]),
  ),
  boolean: expressions(
    tie,
    ["r.b", "true", "false", "r.s === null", "r.p != null"].map((leaf) => `(${leaf})`),
    ["<", "<=", ">", ">=", "===", "!==", "=="]
      .flatMap((operator) => [`N ${operator} N`, `N ${operator} 1`, `S ${operator} "ab"`])
      .concat([
        "S === S",
        "S != S",
        'S < "5"',
        "N === undefined",
        "S == null",
        "! B",
        "! N",
        "! S",
        "B && B",
        "B || B",
      ])
      .concat([
        "B === B",
        "S.startsWith(S)",
        "S.endsWith(S)",
        "S.includes(S)",
        "allowed.includes(N)",
        "names.has(S)",
      ])
      .concat(["r.xs.includes(N)", "r.xs.some((x) => x < N)", "r.ws.every((w) => w.length > 1)"]),
  ),
}));

const CAPTURES = 'const limit = 3, prefix = "a", allowed = [1, 3, null], names = new Set(["a", "😀"]);';
const lambdaOf = (body) => new Function(`${CAPTURES} return (r) => ${body}`)();

const SEED = Number(process.env.SEED ?? 20260101);
const RUNS = Number(process.env.RUNS ?? 30);
const data = fc.sample(rows, { seed: SEED, numRuns: 150 }).map((row, id) => ({ ...row, id }));
const everything = spark.createDataFrame(data, `${SCHEMA}, id int`).cache();

/** The rows for which the lambda gives something that a column can hold, and the others. */
function judge(lambda, isHeld) {
  const [good, bad] = [[], []];
  for (const row of data) {
    try {
      (isHeld(lambda(row)) ? good : []).push(row);
    } catch {
      bad.push(row);
    }
  }
  const only = (chosen) => everything.filter(`id IN (${[-1, ...chosen.map((row) => row.id)]})`);
  return { good, bad, only };
}

function compare(t, bodies, run) {
  let translated = 0;
  for (const [at, body] of fc.sample(bodies, { seed: SEED, numRuns: RUNS }).entries()) {
    spark.conf.set("spark.sql.ansi.enabled", at % 2 === 0);
    t.notThrows(() => {
      const { sparkSession, relation } = run(lambdaOf(body));
      if (sparkSession.backend.analyzer.lambdaNotesOf(relation)[0].includes("\n  translated")) translated++;
    }, body);
  }
  t.true(translated > RUNS / 2, `only ${translated} of ${RUNS} lambdas were translated`);
}

function assertSame(actual, expected) {
  const at = expected.findIndex((value, index) => !Object.is(value, actual[index]));
  if (at >= 0 || actual.length !== expected.length)
    throw new Error(`item ${at} is ${actual[at]}, not ${expected[at]}`);
}

function assertThrowsOn(frame, action) {
  try {
    action(frame);
  } catch (error) {
    if (error.errorClass === "FAILED_EXECUTE_UDF") return;
    throw error;
  }
  throw new Error("JavaScript throws on this row, but the Dataset did not");
}

test("generated filters keep the rows that Array.filter keeps, and throw where it throws", (t) => {
  compare(t, fc.oneof(grammar.boolean, grammar.boolean, grammar.number, grammar.string), (lambda) => {
    const { good, bad, only } = judge(lambda, () => true);
    const kept = only(good).filter(lambda);
    assertSame(
      kept.collect().map((row) => row.id),
      good.filter(lambda).map((row) => row.id),
    );
    if (bad.length > 0) assertThrowsOn(only(bad.slice(-1)), (frame) => frame.filter(lambda).collect());
    return kept;
  });
});

for (const [kind, type] of [
  ["number", "double"],
  ["string", "string"],
  ["boolean", "boolean"],
]) {
  test(`generated maps to a ${kind} give what Array.map gives`, (t) => {
    const isHeld = (value) =>
      (value ?? null) === null || (typeof value === kind && value.isWellFormed?.() !== false);
    compare(t, grammar[kind], (lambda) => {
      const { good, only } = judge(lambda, isHeld);
      const results = only(good).map(lambda, type);
      assertSame(
        results.collect(),
        good.map((row) => lambda(row) ?? null),
      );
      return results;
    });
  });
}

test("generated maps to a whole number give what Array.map gives", (t) => {
  const isHeld = (value) => Number.isSafeInteger(value);
  compare(
    t,
    grammar.number.map((body) => `Math.trunc(${body})`),
    (lambda) => {
      const { good, only } = judge(lambda, isHeld);
      const results = only(good).map(lambda, "long");
      assertSame(
        results.collect(),
        good.map((row) => lambda(row) + 0),
      );
      return results;
    },
  );
});

test("a whole number is a long, a stored value keeps its type, and a fraction is a double", (t) => {
  const result = everything.map((r) => ({ stored: r.j, sum: r.j + r.j, half: r.j / 2, text: `${r.j}` }));
  t.deepEqual(result.dtypes, [
    ["stored", "int"],
    ["sum", "bigint"],
    ["half", "double"],
    ["text", "string"],
  ]);
  t.deepEqual(
    plain(result.collect()),
    data.map(({ j }) => ({ stored: j, sum: j + j, half: j / 2, text: `${j}` })),
  );
});

test("destructuring, statements and helper functions are translated", (t) => {
  const isSmall = (value) => Math.abs(value) < 3;
  function classify({ j, t: text }) {
    const label = text.trim();
    if (isSmall(j)) return [label, "small"];
    return [label, j < 0 ? "negative" : "large"];
  }
  const result = everything.map(classify);
  t.regex(explanationOf(result), /classify\n {2}translated/);
  t.deepEqual(result.collect(), data.map(classify));
});

test("a captured variable is read when the query runs, as JavaScript would read it", (t) => {
  let floor = 7;
  const settings = { skipped: [9] };
  const kept = spark.range(10).filter((r) => r.id > floor && !settings.skipped.includes(r.id));
  const shifted = kept.map((r) => r.id + floor);
  t.regex(explanationOf(kept), /translated/);
  t.deepEqual(shifted.collect(), [15]);
  floor = 5;
  settings.skipped.push(7);
  t.deepEqual(shifted.collect(), [11, 13]);
});

test("a local Math is not taken for the global one", (t) => {
  const Math = { abs: () => 42 };
  t.deepEqual(
    spark
      .range(1)
      .map((r) => Math.abs(r.id))
      .collect(),
    [42],
  );
});

test("explain() says why a lambda was not translated", (t) => {
  const frame = everything.filter((r) => r.j > 0).filter((r) => /a/.test(r.t));
  t.regex(
    explanationOf(frame),
    /r\.j ?> ?0\n {2}translated\n.*\n {2}runs in JavaScript, since it uses a regular expression/,
  );
});

import test from "ava";
import fc from "fast-check";
import { col, F, lit } from "kindling";
import { SIMPLY_CASED } from "../../src/functions/strings/letter-case.ts";
import { charsOf } from "../../src/functions/strings/regex/char-set.ts";
import { JavaRegex } from "../../src/functions/strings/regex/java-regex.ts";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";

function frameOf(texts) {
  return spark
    .createDataFrame(
      texts.map((text, id) => [id, text]),
      "id int, s string",
    )
    .orderBy("id");
}

test("DuckDB changes case as Unicode does, for every character that is left to it", (t) => {
  const characters = charsOf(SIMPLY_CASED).flatMap(([first, last]) =>
    Array.from({ length: last - first + 1 }, (_, at) => String.fromCodePoint(first + at)),
  );
  const text = characters.join("");
  const [[upper, lower]] = cellsOf(frameOf([text]).select(F.upper("s"), F.lower("s")));
  t.true(upper === text.toUpperCase());
  t.true(lower === text.toLowerCase());
});

test("initcap gives ASCII the same capitals with and without other text beside it", (t) => {
  const texts = [
    null,
    "",
    " a  B\tc",
    ...fc.sample(fc.string({ unit: "binary-ascii" }), { seed: 3, numRuns: 200 }),
  ];
  const capitalized = (all) => cellsOf(frameOf(all).select(F.initcap("s"))).flat();
  t.deepEqual([...capitalized(texts), "Émile"], capitalized([...texts, "éMILE"]));
  t.is(capitalized(texts)[2], " A  B\tc");
});

test("RE2 and the kernel give one answer for a pattern", (t) => {
  const atom = fc.constantFrom("a", "b", ".", "\\w", "\\s", "[^a]", "(a|ab)", "(b)", "é");
  const piece = fc.oneof(
    {
      weight: 4,
      arbitrary: fc
        .tuple(atom, fc.constantFrom("", "", "*", "+", "?", "+?", "{2}"))
        .map((parts) => parts.join("")),
    },
    { weight: 1, arbitrary: fc.constantFrom("^", "$", "\\b", "|") },
  );
  const patterns = fc.array(piece, { minLength: 1, maxLength: 4 }).map((parts) => `(${parts.join("")})`);
  const texts = frameOf(["", "ab", "aab b\n", "é ab\r\n", "b😀a\va"]);
  const answers = (pattern) =>
    F.struct(
      F.rlike("s", pattern).as("found"),
      F.regexp_extract("s", pattern, 1).as("first"),
      F.regexp_extract_all("s", pattern, 1).as("all"),
      F.regexp_replace("s", pattern, "<$1>").as("replaced"),
      F.split("s", pattern).as("parts"),
    );
  for (const pattern of fc.sample(patterns, { seed: 5, numRuns: 40 })) {
    // A pattern in a column is unknown at analysis, so it always goes to the kernel.
    const asColumn = F.concat(lit(pattern), F.left("s", 0));
    t.deepEqual(
      cellsOf(texts.select(answers(lit(pattern)))),
      cellsOf(texts.select(answers(asColumn))),
      pattern,
    );
  }
});

test("any text is a pattern, a malformed pattern, or refused", (t) => {
  const source = fc.string({ unit: fc.constantFrom(..."ab1\\()[]{}?*+|^$.-&<>=!:,pQEk#x "), maxLength: 10 });
  const outcomes = fc
    .sample(source, { seed: 5, numRuns: 5000 })
    .map((text) => errorClassOf(() => JavaRegex.of(text).all("ab 1")));
  const expected = ["no error", "INVALID_PARAMETER_VALUE.PATTERN", "NOT_IMPLEMENTED"];
  t.deepEqual(
    outcomes.filter((outcome) => !expected.includes(outcome)),
    [],
  );
});

test("a pattern that JavaScript would match differently is refused", (t) => {
  const extract = (pattern) =>
    errorClassOf(() =>
      frameOf(["ab"])
        .select(F.regexp_extract("s", pattern, 1))
        .collect(),
    );
  t.is(extract("(?:(a)|b)+(?!c)"), "NOT_IMPLEMENTED");
  t.is(extract("(|a)*"), "NOT_IMPLEMENTED");
  t.is(extract("\\G(a)"), "NOT_IMPLEMENTED");
});

test("an anchor keeps its meaning anywhere in a pattern", (t) => {
  const tests = ["^^a", "a^", "$a", "a$$"].map((pattern) => col("s").rlike(pattern));
  t.deepEqual(cellsOf(frameOf(["a"]).select(tests)), [["true", "false", "false", "true"]]);
});

test("quotes in patterns and replacements stay text", (t) => {
  const frame = frameOf(["it's"]).select(F.regexp_replace("s", "'", "');--"), col("s").like("%'_"));
  t.deepEqual(cellsOf(frame), [["it');--s", "true"]]);
});

test("trim takes its characters last, as a value", (t) => {
  const frame = frameOf(["ssashs"]).select(F.trim("s", "s"), F.ltrim("s", "s"), F.rtrim("s", lit("hs")));
  t.deepEqual(cellsOf(frame), [["ash", "ashs", "ssa"]]);
});

test("uuid and aes_encrypt draw anew for each row", (t) => {
  const frame = spark
    .range(5000)
    .select(F.uuid().as("u"), F.expr("aes_encrypt(string(id % 2), 'sixteen byte key')").as("e"));
  t.deepEqual(cellsOf(frame.selectExpr("count(DISTINCT u)", "count(DISTINCT e)")), [["5000", "5000"]]);
});

test("monotonically_increasing_id starts each partition at a multiple of 2^33", (t) => {
  const frame = spark
    .range(0, 4, 1, 2)
    .select(F.spark_partition_id(), F.monotonically_increasing_id().as("n"))
    .orderBy("n");
  t.deepEqual(cellsOf(frame), [
    ["0", "0"],
    ["0", "1"],
    ["1", "8589934592"],
    ["1", "8589934593"],
  ]);
});

test("a cast of invalid UTF-8 to string gives U+FFFD, and leaves the bytes as they were", (t) => {
  const long = "61".repeat(20);
  const bytes = spark.sql(`SELECT * FROM VALUES (X'E9'), (X'E961'), (X'${long}E9') AS v(b)`);
  t.deepEqual(
    bytes
      .selectExpr("hex(string(b) || '') AS text", "hex(b) AS bytes")
      .collect()
      .map((row) => [row.text, row.bytes]),
    [
      ["EFBFBD", "E9"],
      ["EFBFBD61", "E961"],
      [`${long}EFBFBD`, `${long}E9`],
    ],
  );
});

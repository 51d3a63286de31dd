import test from "ava";
import fc from "fast-check";
import { col, F, lit } from "kindling";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";

const element = fc.option(fc.integer({ min: 0, max: 400 }), { freq: 20 });
// Long arrays take another way through the engine than short ones.
const list = fc.oneof(
  fc.array(element, { maxLength: 6 }),
  fc.array(element, { minLength: 210, maxLength: 260 }),
);
const pairs = fc.sample(fc.tuple(list, list), { seed: 1, numRuns: 60 });
const frame = spark
  .createDataFrame(
    pairs.map((pair, id) => [id, ...pair]),
    "id int, a array<int>, b array<int>",
  )
  .orderBy("id");

function valuesOf(expression, source = frame) {
  return source
    .selectExpr(expression)
    .collect()
    .map((row) => row.get(0));
}

const distinct = (items) => [...new Set(items)];
const MODELS = {
  "array_distinct(a)": (a) => distinct(a),
  "array_union(a, b)": (a, b) => distinct([...a, ...b]),
  "array_except(a, b)": (a, b) => distinct(a).filter((item) => !b.includes(item)),
  "array_intersect(a, b)": (a, b) => distinct(a).filter((item) => b.includes(item)),
  "aggregate(a, 0, (total, n) -> (total * 3 + nvl(n, id)) % 1009)": (a, _, id) =>
    a.reduce((total, n) => (total * 3 + (n ?? id)) % 1009, 0),
  "array_sort(slice(a, 1, 40), (x, y) -> nvl(x, 0) % 7 - nvl(y, 0) % 7)": (a) =>
    a.slice(0, 40).sort((x, y) => (x % 7) - (y % 7)),
};

for (const [expression, model] of Object.entries(MODELS)) {
  test(`${expression} agrees with JavaScript on arrays of mixed lengths`, (t) => {
    t.deepEqual(
      valuesOf(expression),
      pairs.map(([a, b], id) => model(a, b, id)),
    );
  });
}

test("shuffle permutes, differs from row to row, and repeats under a seed", (t) => {
  const shuffled = () => valuesOf("shuffle(sequence(1, 20), 7)", spark.range(5));
  const first = shuffled();
  t.deepEqual(shuffled(), first);
  t.is(new Set(first.map(String)).size, 5);
  t.deepEqual(
    first[0].toSorted((x, y) => x - y),
    Array.from({ length: 20 }, (_, at) => at + 1),
  );
});

test("withField and dropFields reach into nested structs and keep a null one null", (t) => {
  const structs = spark.sql(
    "SELECT if(id = 0, struct(1 AS a, struct(2 AS c, 3 AS d) AS b), NULL) AS s FROM range(2) ORDER BY id",
  );
  const edited = col("s").withField("b.e", lit(4)).withField("A", lit("x")).dropFields("b.c", "absent");
  t.is(
    structs.select(edited).schema.fields[0].dataType.simpleString(),
    "struct<A:string,b:struct<d:int,e:int>>",
  );
  t.deepEqual(cellsOf(structs.select(edited)), [["{x, {3, 4}}"], [null]]);
  t.is(
    errorClassOf(() => structs.select(col("s").dropFields("a", "b"))),
    "DATATYPE_MISMATCH.CANNOT_DROP_ALL_FIELDS",
  );
});

test("create_map takes its arguments one by one or as an array", (t) => {
  const maps = spark.range(1).select(F.create_map(lit("k"), "id"), F.create_map([lit("k"), "id"]));
  t.deepEqual(cellsOf(maps), [["{k -> 0}", "{k -> 0}"]]);
});

import test from "ava";
import { functions } from "kindling";
import { errorClassOf, spark } from "../support/session.ts";

const UUID_4 = /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/;

test("a row keeps its UUID from one action to the next", (t) => {
  const frame = spark.range(5000).selectExpr("uuid() AS id");
  const ids = () => frame.collect().map((row) => row.id);
  const first = ids();
  t.deepEqual(ids(), first);
  t.is(new Set(first).size, 5000);
  t.true(first.every((id) => UUID_4.test(id)));
});

test("each round of a recursion draws its own values", (t) => {
  const { ids, numbers } = spark
    .sql(
      `WITH RECURSIVE r(n, u, x) AS (SELECT 1, uuid(), rand() UNION ALL SELECT n + 1, uuid(), rand() FROM r WHERE n < 5)
       SELECT count(DISTINCT u) AS ids, count(DISTINCT x) AS numbers FROM r`,
    )
    .first();
  t.deepEqual([ids, numbers], [5, 5]);
});

test("values that are drawn in turn are the same on each action, and in each use of a frame", (t) => {
  const frame = spark
    .range(5000)
    .orderBy(functions.desc("id"))
    .selectExpr(
      "id",
      "shuffle(sequence(0, id % 9)) AS a",
      "transform(array(1, 2), x -> rand()) AS b",
      "if(id % 3 = 0, rand(1), 0) AS c",
    );
  const rows = frame.collect();
  t.deepEqual(frame.collect(), rows);
  t.deepEqual(frame.filter("id < 10").collect(), rows.slice(-10));
  t.is(frame.intersect(frame.limit(5000)).count(), 5000);
});

test("a seed is refused where the engine would draw in another order", (t) => {
  const queries = [
    "SELECT aggregate(array(1), 0D, (total, x) -> total + rand(1))",
    "SELECT exists(array(1), x -> rand(1) > 0.5)",
    "WITH RECURSIVE r(x) AS (SELECT 0D UNION ALL SELECT rand(1) FROM r WHERE x = 0) SELECT * FROM r",
  ];
  for (const query of queries)
    t.is(
      errorClassOf(() => spark.sql(query)),
      "NOT_IMPLEMENTED",
    );
});

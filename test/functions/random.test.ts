import test from "ava";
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

test("a seed inside a lambda is refused", (t) => {
  t.is(
    errorClassOf(() => spark.sql("SELECT transform(array(1), x -> rand(1))")),
    "NOT_IMPLEMENTED",
  );
});

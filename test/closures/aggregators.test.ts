import test from "ava";
import { Aggregator, avg, col, count, Encoders, udaf, UserDefinedAggregateFunction, Window } from "kindling";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";
import { withSmallHeap } from "./support.ts";

const total = udaf({ zero: 0, reduce: (sum, n) => sum + n, merge: (a, b) => a + b }, "long");
const listing = udaf(
  {
    zero: [],
    reduce: (items, item) => (items.push(item), items),
    merge: (left, right) => (left.push(...right), left),
    finish: (items) => items,
  },
  "array<long>",
);
spark.udf.register("total", total);
spark.udf.register("listing", listing);
spark
  .range(5000)
  .selectExpr("id", "id % 7 AS k", "if(id % 5 = 0, NULL, id % 3) AS j", "id % 11 AS n")
  .createOrReplaceTempView("t");

/** Runs the query with the aggregators, and with the built-in functions that they imitate. */
function assertLikeBuiltins(t, query) {
  const builtin = query.replaceAll("total(", "sum(").replaceAll("listing(", "collect_list(");
  t.deepEqual(cellsOf(query), cellsOf(builtin), query);
}

test("an aggregator agrees with the built-in in every kind of grouping", (t) => {
  for (const query of [
    "SELECT total(n), count(*) FROM t",
    "SELECT k, j, total(n), max(n), total(id) FROM t GROUP BY k, j ORDER BY k, j",
    "SELECT array(k), total(n) FROM t GROUP BY 1 HAVING total(id) > 1785000 ORDER BY 1",
    "SELECT k, j, grouping_id(), total(n), size(listing(n)) FROM t GROUP BY CUBE (k, j) ORDER BY 1, 2, 3",
    "SELECT k, total(DISTINCT n), total(n) FILTER (WHERE j > 0) FROM t GROUP BY k ORDER BY k",
    "SELECT j, total(DISTINCT n) FILTER (WHERE id > 4980), total(DISTINCT k), listing(id) FROM t GROUP BY j ORDER BY j",
    "SELECT k, total(DISTINCT n) FROM t GROUP BY ROLLUP (k) ORDER BY k",
    "SELECT k, j, total(DISTINCT n), total(n), grouping_id() FROM t GROUP BY CUBE (k, j) ORDER BY 5, 1, 2",
    "SELECT k % 2 AS odd, total(DISTINCT n) FILTER (WHERE id > 9) FROM t GROUP BY GROUPING SETS (k % 2, k % 2, ()) ORDER BY 1, 2",
    "SELECT k, j, total(DISTINCT n) FROM t GROUP BY k, j GROUPING SETS ((j), ()) ORDER BY 2, 3",
    "SELECT 'all' AS name, total(DISTINCT 2), total(3) FROM t GROUP BY name",
    "SELECT if(id > 0, pmod((SELECT total(n) FROM t), (SELECT total(id) FROM t)), 0) FROM range(2) ORDER BY id",
    "SELECT total(DISTINCT n) FROM t WHERE id < 0 GROUP BY GROUPING SETS ((), ())",
    "SELECT * FROM range(3) r, LATERAL (SELECT j, total(DISTINCT n) FROM t WHERE k >= r.id GROUP BY j) ORDER BY 1, 2",
    `WITH RECURSIVE r(i, s) AS (SELECT 0, 0D UNION ALL
       SELECT i + 1, s + a + b FROM r, (SELECT k, total(n) a, total(DISTINCT n) b FROM t GROUP BY k) WHERE k = i)
     SELECT * FROM r ORDER BY i`,
    "SELECT j, (SELECT total(n) FROM t WHERE t.j <=> r.j AND t.id > r.id) FROM t r WHERE id < 9 ORDER BY id",
    "SELECT * FROM range(3) r, LATERAL (SELECT j, total(n) FROM t WHERE k >= r.id GROUP BY j) ORDER BY 1, 2",
    "SELECT id, (SELECT total(DISTINCT n) FROM t WHERE t.id < r.id) FROM range(1, 20) r ORDER BY id",
    "SELECT id, (SELECT count(*) FROM t WHERE k = r.id AND id * 9 > (SELECT total(n) FROM t)) FROM range(3) r ORDER BY id",
    "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < (SELECT total(id) FROM range(3))) SELECT * FROM r",
    "SELECT * FROM (SELECT k, j, n FROM t) PIVOT (total(n) FOR j IN (0, 1)) ORDER BY k",
    "SELECT id, (SELECT total(n) FROM t WHERE t.k = r.id) FROM range(3) r ORDER BY id",
  ]) {
    assertLikeBuiltins(t, query);
  }
});

test("an aggregator agrees with the built-in over every kind of frame", (t) => {
  const frames = [
    "",
    "ORDER BY n",
    "ORDER BY n DESC RANGE BETWEEN UNBOUNDED PRECEDING AND 2 FOLLOWING",
    "ORDER BY id ROWS UNBOUNDED PRECEDING",
    "ORDER BY id ROWS BETWEEN UNBOUNDED PRECEDING AND 2 FOLLOWING",
    "ORDER BY id ROWS BETWEEN 2 PRECEDING AND 1 FOLLOWING",
    "ORDER BY id RANGE BETWEEN 30 PRECEDING AND CURRENT ROW",
    "ORDER BY n RANGE BETWEEN 2 PRECEDING AND 1 FOLLOWING",
  ];
  assertLikeBuiltins(
    t,
    `SELECT ${frames.map((frame) => `total(n) OVER (PARTITION BY j ${frame})`)} FROM t ORDER BY id`,
  );
  const before = "listing(id) OVER (ORDER BY id DESC ROWS BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING)";
  assertLikeBuiltins(t, `SELECT ${before}, listing(id) OVER (ORDER BY id) FROM range(5) ORDER BY id`);
  const ahead = ["2 FOLLOWING AND 3 FOLLOWING", "1 PRECEDING AND UNBOUNDED FOLLOWING"].flatMap((bounds) =>
    ["ROWS", "RANGE"].map(
      (unit) => `listing(id) OVER (PARTITION BY id % 2 ORDER BY id ${unit} BETWEEN ${bounds})`,
    ),
  );
  assertLikeBuiltins(t, `SELECT ${ahead} FROM range(9) ORDER BY id`);
  const running = spark.range(1, 4).select(total("id").over(Window.orderBy("id")));
  t.deepEqual(cellsOf(running), [["1"], ["3"], ["6"]]);
});

test("a later filter, offset or join takes no row out of a frame", (t) => {
  const totals = "(SELECT id, total(id) OVER (ORDER BY id ROWS UNBOUNDED PRECEDING) FROM range(10))";
  for (const rest of [
    "WHERE id IN (0, 8, 9) ORDER BY id",
    "LIMIT 2 OFFSET 8",
    "JOIN VALUES (9) v(id) USING (id)",
  ]) {
    assertLikeBuiltins(t, `SELECT * FROM ${totals} ${rest}`);
  }
});

test("an aggregator meets sorted rows in their order", (t) => {
  const isDescending = udaf(
    {
      zero: [Infinity, true],
      reduce: ([last, holds], id) => [id, holds && id < last],
      merge: () => [0, false],
      finish: ([, holds]) => holds,
    },
    "boolean",
  );
  const sorted = spark.range(300_000).orderBy(col("id").desc());
  t.deepEqual(cellsOf(sorted.groupBy(col("id").mod(2)).agg(isDescending("id").as("holds")).select("holds")), [
    ["true"],
    ["true"],
  ]);
});

test("no rows give the result for the zero, and each action starts afresh", (t) => {
  t.is(spark.range(0).agg(total("id")).first().get(0), 0);
  const frame = spark.range(4).agg(total("id"));
  t.deepEqual([frame.first().get(0), frame.first().get(0)], [6, 6]);
});

test("several columns come as a tuple, and a missing type is inferred", (t) => {
  const weighted = udaf({
    zero: () => ({ sum: 0, weight: 0 }),
    reduce: ({ sum, weight }, [value, by]) => ({ sum: sum + value * by, weight: weight + by }),
    merge: (a, b) => ({ sum: a.sum + b.sum, weight: a.weight + b.weight }),
    finish: ({ sum, weight }) => sum / weight,
  });
  const result = spark
    .createDataFrame(
      [
        [1, 1],
        [2, 1],
        [3, 1],
      ],
      "value int, by int",
    )
    .agg(weighted("value", "by"));
  t.deepEqual(result.dtypes, [["udaf(value, by)", "double"]]);
  t.is(result.first().get(0), 2);
});

class Longest extends Aggregator {
  outputEncoder = Encoders.STRING;
  zero() {
    return "";
  }
  reduce(best, text) {
    return this.merge(best, text);
  }
  merge(left, right) {
    return right.length > left.length ? right : left;
  }
  finish(best) {
    return best;
  }
}

test("an Aggregator class folds a Dataset's items, or columns through udaf", (t) => {
  const texts = spark.createDataset(["a", "abc", "bc", "b"]);
  t.deepEqual(texts.select(new Longest().toColumn()).collect(), ["abc"]);
  const byLetter = texts
    .groupByKey((text) => text[0])
    .agg(new Longest().toColumn().name("longest"), count("*"));
  t.deepEqual(byLetter.orderBy("key").collect(), [
    ["a", "abc", 2],
    ["b", "bc", 2],
  ]);
  t.deepEqual(cellsOf(spark.range(101).agg(udaf(new Longest(), Encoders.STRING)("id"))), [["100"]]);
});

test("a UserDefinedAggregateFunction gets rows of its input schema", (t) => {
  class Mean extends UserDefinedAggregateFunction {
    inputSchema = "x double";
    bufferSchema = "sum double, count long";
    dataType = "double";
    initialize(buffer) {
      buffer.update(0, 0);
      buffer.update(1, 0);
    }
    update(buffer, { x }) {
      buffer.update(0, buffer.getDouble(0) + x);
      buffer.update(1, buffer.getLong(1) + 1);
    }
    merge(into, from) {
      for (const at of [0, 1]) into.update(at, into.get(at) + from.get(at));
    }
    evaluate(buffer) {
      return buffer.getDouble(0) / buffer.getLong(1);
    }
  }
  const frame = spark
    .table("t")
    .rollup("k")
    .agg(new Mean().apply(col("n").cast("string")).as("own"), avg("n").as("builtin"));
  t.is(frame.filter("own = builtin").count(), 8);
  t.is(spark.table("t").agg(new Mean().distinct("n")).first().get(0), 5);
  t.is(
    errorClassOf(() => spark.table("t").agg(new Mean().apply("n", "k"))),
    "WRONG_NUM_ARGS.WITHOUT_SUGGESTION",
  );
});

test("a throw in an aggregator names the input", (t) => {
  const failing = udaf({ zero: 0, reduce: (sum, text) => sum + text.length, merge: (a, b) => a + b }, "int");
  t.throws(() => spark.sql("SELECT CAST(NULL AS string) s").agg(failing("s")).collect(), {
    message: /input was null/,
  });
  t.throws(() => udaf({ zero: 0, reduce: () => 0 }), { message: /merge/ });
});

test("neither a large group nor many groups fill the heap", (t) => {
  const lines = withSmallHeap(({ spark, udaf, col, sum }) => {
    const add = (total, n) => ({ sum: total.sum + n });
    const fold = udaf(
      { zero: () => ({ sum: 0 }), reduce: add, merge: (a, b) => add(a, b.sum), finish: (b) => b.sum },
      "long",
    );
    console.log(
      spark
        .range(2e6)
        .selectExpr("repeat('x', 100) || id AS s")
        .agg(udaf({ zero: 0, reduce: (n) => n + 1, merge: (a, b) => a + b }, "long")("s"))
        .first()
        .get(0),
    );
    const groups = spark
      .range(1e6)
      .groupBy(col("id").mod(5e5))
      .agg(fold("id").as("own"), sum("id").as("builtin"));
    console.log(groups.filter("own = builtin").count());
  });
  t.deepEqual(lines, ["2000000", "500000"]);
});

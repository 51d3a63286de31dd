// Times array and JSON functions. For JSON it also gives the ratio of the kernel's time to the engine's.
import { SparkSession } from "kindling";
import { compare, measure, report, scaled } from "./measures.js";

const rows = scaled(1_000_000);
const spark = SparkSession.builder().getOrCreate();
const SCHEMA = "id long, user struct<name: string, age: int>, price double, tags array<string>, at timestamp";

const record = `struct(id, struct(concat('user', id % 1000) AS name, int(id % 90) AS age) AS user, id % 977 / 8 AS price,
  array('new', string(id % 7)) AS tags, timestamp_seconds(1700000000 + id) AS at, 'not in the schema' AS note)`;
const data = spark
  .range(rows)
  .selectExpr("id", `${record} AS record`, "transform(sequence(1, 8), n -> int(id * n % 5)) AS xs")
  .selectExpr("*", "to_json(record) AS json", "'$.user.name' AS path")
  .cache();
data.count();

function timeOf(expression) {
  const query = data.selectExpr(`count(${expression})`);
  return measure(() => query.first().get(0), 2);
}

// A path in a column, a field for corrupt records and sorted keys each need the kernel.
const PAIRS = {
  get_json_object: ["get_json_object(json, '$.user.name')", "get_json_object(json, path)"],
  from_json: [`from_json(json, '${SCHEMA}')`, `from_json(json, '${SCHEMA}, _corrupt_record string')`],
  to_json: ["to_json(record)", "to_json(record, map('sortKeys', 'true'))"],
};
for (const [name, [inEngine, inKernel]] of Object.entries(PAIRS))
  compare(`${name} in the kernel`, await timeOf(inKernel), "the engine", await timeOf(inEngine));

const OTHERS = [
  "transform(xs, x -> x + 1)",
  "exists(xs, x -> x > 3)",
  "array_contains(xs, 3)",
  "sort_array(xs)",
  "array_distinct(xs)",
  "array_intersect(xs, array(1, 2))",
  "aggregate(xs, 0, (sum, x) -> sum + x)",
  "aggregate(xs, 0L, (sum, x) -> sum + x * id)",
  "array_sort(xs, (a, b) -> b - a)",
  "map('a', id, 'b', 2)['a']",
  "variant_get(parse_json(json), '$.user.age', 'int')",
];
for (const expression of OTHERS) report(expression, await timeOf(expression));

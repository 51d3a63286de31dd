// Everyday functions of each tier, on TPC-H's orders, beside the peers that have Spark's functions.
import { join } from "node:path";
import { compare, SCALE } from "./measures.js";
import { race } from "./peers/engines.js";
import { tpchData } from "./peers/installation.js";

const EXPRESSIONS = [
  "upper(o_comment)",
  "initcap(o_comment)",
  "substring(o_comment, 3, 10)",
  "concat_ws('-', o_orderkey, o_clerk, o_orderdate)",
  "size(split(o_comment, ' '))",
  "translate(o_comment, 'abc', 'xyz')",
  "regexp_extract(o_comment, '([a-z]+) ([a-z]+)', 2)",
  "regexp_replace(o_comment, '[^a-z ]', '')",
  "format_string('%s-%d', o_clerk, o_orderkey)",
  "md5(o_comment)",
  "hash(o_orderkey, o_comment)",
  "xxhash64(o_orderkey, o_comment)",
  "round(o_totalprice * o_totalprice, 1)",
  "round(o_totalprice / o_custkey, 2)",
  "concat('EUR ', o_totalprice)",
  "date_format(o_orderdate, 'yyyy-MM')",
  "to_date(string(o_orderdate), 'yyyy-MM-dd')",
  "add_months(o_orderdate, 1)",
  "to_json(struct(o_orderkey, o_clerk))",
  `get_json_object('{"a": ' || o_orderkey || '}', '$.a')`,
  "size(filter(split(o_comment, ' '), word -> length(word) > 3))",
  "size(array_distinct(split(o_comment, ' ')))",
  "row_number() OVER (PARTITION BY o_custkey ORDER BY o_orderkey)",
  "sum(o_totalprice) OVER (PARTITION BY o_custkey ORDER BY o_orderkey)",
];

const jobs = EXPRESSIONS.map((each) => [`SELECT string(max(x)) FROM (SELECT ${each} AS x FROM orders)`]);
const files = [join(tpchData(SCALE), "orders.parquet")];
const results = await race(jobs, files, { runs: 3, sailRuns: 3, sparkRuns: 2, hasDuckDb: false });
for (const peer of ["Sail", "PySpark"]) {
  results.Kindling.forEach((own, at) => compare(EXPRESSIONS[at].slice(0, 44), own, peer, results[peer][at]));
}

const UNNAMED_ERROR = "Spark has only a temporary name for this error.";
const OTHER_ERROR = "Both refuse it, under different error classes.";
const OTHER_NAME = "The values agree, but a default column name differs.";
const LENIENT = "Kindling gives the evident answer where Spark refuses.";

/** The known gaps in SQL's grammar and commands. */
export const syntaxGaps = {
  "sql/statements-edges.jsonl": {
    "create temp view if not exists w as select 1": UNNAMED_ERROR,
    "create table x (a int) using parquet as select 1": UNNAMED_ERROR,
    "select f(1), f(1, b => 3), f('2')": OTHER_NAME,
  },
  "sql/syntax-edges.jsonl": {
    "select g, sum(x) s from t group by g qualify rank() over (order by sum(x) desc, g) = 1": OTHER_ERROR,
    "select g from t group by g qualify rank() over (order by g) = 1 and sum(x) is null": OTHER_ERROR,
    "from t |> aggregate id": OTHER_ERROR,
    "from t |> extend sum(x)": OTHER_ERROR,
    "select interval 1 month 1 day": UNNAMED_ERROR,
    "select interval 1 day to hour": UNNAMED_ERROR,
    "select interval 'x' day": UNNAMED_ERROR,
    "select interval '1 day' day": UNNAMED_ERROR,
    "select interval '1 2' day to hour 3 minute": UNNAMED_ERROR,
    "select count(*) from t tablesample (1M)": UNNAMED_ERROR,
    "select * from t tablesample ()": UNNAMED_ERROR,
    "select g, count(*) from t group by rollup(g, ())": UNNAMED_ERROR,
    "select g, count(*) from t group by rollup(g) with cube": OTHER_ERROR,
    "select * from t a natural left semi join t b": OTHER_ERROR,
    "select 'x':a": OTHER_ERROR,
    "select 'a' collate utf8_binary": OTHER_NAME,
    "select session.abs(-1)": LENIENT,
  },
  "sql/tables-edges.jsonl": {
    "select k, k + 1": OTHER_NAME,
  },
  "sql/keywords-edges.jsonl": {
    "select * from (select 1 a) as x(b) cross join lateral (select b + 1)": OTHER_NAME,
    "with recursive as (select 1 a) select * from recursive": LENIENT,
    "select first(g) ignore nulls over (order by id), last(g ignore nulls) over (order by id), lag(x) respect nulls over (order by id) from t":
      LENIENT,
    "select double(1), string(1), date('2020-01-01'), timestamp('2020-01-01'), decimal(1), current_timestamp is null, user is null":
      OTHER_NAME,
    "select trim(from ' a '), trim(both from 'a'), trim(leading from ' a'), substring('abc' from -1), overlay('abc' placing 'x' from 2 for 0), position('b' in 'abc'), extract(DAY from interval 3 days)":
      LENIENT,
  },
};

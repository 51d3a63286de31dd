/** Where dates and times differ from Spark's. docs/differences.md tells users of each. */
export const datetimeGaps = {
  "sql/datetime-gaps.jsonl": {
    "SELECT year(timestamp(x)) FROM VALUES (9223372036854775807) AS v(x)":
      "DuckDB takes the last timestamp for infinity, which has no fields.",
    "SELECT add_months(DATE '2024-01-31', 12000000)":
      "DuckDB adds months through a timestamp, which ends in the year 294247.",

    "SELECT to_timestamp('2024 BST', 'yyyy z')":
      "Several zones share the name, and Java's choice among them is arbitrary.",
  },
};

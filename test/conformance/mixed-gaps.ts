/** Where queries that mix families of functions differ from Spark. */
export const mixedGaps = {
  "sql/mixed-edges.jsonl": {
    "SELECT id, n > 1 / z FROM o WHERE id IN (1, 3)":
      "Both sides of a comparison are evaluated, even where the left is NULL.",

    "SELECT sum(n + 1) FROM o": "DuckDB adds the constant after summing, so nothing overflows.",
  },
};

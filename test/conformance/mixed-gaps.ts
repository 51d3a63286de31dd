/** Where queries that mix families of functions differ from Spark. */
export const mixedGaps = {
  "sql/mixed-edges.jsonl": {
    "SELECT sum(n + 1) FROM o": "DuckDB adds the constant after summing, so nothing overflows.",
  },
};

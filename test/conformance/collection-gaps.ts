/** Where nested data and its formats differ from Spark. */
export const collectionGaps = {
  "sql/nested-queries-edges.jsonl": {
    "SELECT from_json('{\"a\":1,\"a\":2}','map<string,int>')": "The engine's maps cannot hold a key twice.",
  },
};

/** Where nested data and its formats differ from Spark. */
export const collectionGaps = {
  "sql/nested-queries-edges.jsonl": {
    "SELECT from_json('{\"a\":1,\"a\":2}','map<string,int>')": "The engine's maps cannot hold a key twice.",
    "SELECT from_csv('#a','a string,_corrupt_record string',map('comment','#'))":
      "A comment line is kept as a corrupt record.",
  },
  "sql/xml-edges.jsonl": {
    "SELECT xpath_string('<!DOCTYPE a [<!ENTITY e \"v\">]><a>&e;</a>','a')":
      "Declared entities are not expanded.",
  },
};

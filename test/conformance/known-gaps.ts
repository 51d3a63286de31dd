import { datetimeGaps } from "./datetime-gaps.ts";
import { syntaxGaps } from "./syntax-gaps.ts";

/** The cases that Kindling answers differently from Spark, by file and title, each with its reason. */
export const knownGaps = {
  "sql/ansi-off-expressions.jsonl": {
    "SELECT id, bo = 1 FROM typed ORDER BY id":
      "The values are right, but Spark names the column after its own rewrite: bo.",
  },

  ...datetimeGaps,
  ...syntaxGaps,
};

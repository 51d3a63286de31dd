import { collectionGaps } from "./collection-gaps.ts";
import { datetimeGaps } from "./datetime-gaps.ts";
import { mixedGaps } from "./mixed-gaps.ts";
import { syntaxGaps } from "./syntax-gaps.ts";

/** The cases that Kindling answers differently from Spark, by file and title, each with its reason. */
export const knownGaps = {
  ...collectionGaps,
  ...datetimeGaps,
  ...mixedGaps,
  ...syntaxGaps,
};

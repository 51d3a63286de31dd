import { collecting } from "./collecting.ts";
import { counters } from "./counters.ts";
import { counts } from "./counts.ts";
import { histograms } from "./histogram.ts";
import { percentiles } from "./percentiles.ts";
import { picks } from "./picks.ts";
import { statistics } from "./statistics.ts";
import { sums } from "./sums.ts";
import { windows } from "./windows.ts";

export const aggregateFunctions = {
  ...counts,
  ...sums,
  ...picks,
  ...collecting,
  ...statistics,
  ...percentiles,
  ...histograms,
  ...windows,
  ...counters,
};

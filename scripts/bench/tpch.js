// The 22 queries of TPC-H on Parquet, collected, beside plain DuckDB, Sail and PySpark.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { compare, SCALE } from "./measures.js";
import { race } from "./peers/engines.js";
import { tpchData, tpchQueries } from "./peers/installation.js";

const folder = tpchData(SCALE);
const files = readdirSync(folder).map((name) => join(folder, name));
const runs = SCALE > 1 ? { runs: 2, sailRuns: 1, sparkRuns: 1 } : { runs: 5, sailRuns: 3, sparkRuns: 1 };
const { Kindling: own, ...peers } = await race(tpchQueries(), files, runs);

own.forEach((result, at) => compare(`Query ${at + 1}`, result, "DuckDB", peers.DuckDB[at], 1.5));
const total = (results) => ({ seconds: results.reduce((sum, { seconds }) => sum + seconds, 0) });
for (const [name, theirs] of Object.entries(peers))
  compare(
    `TPC-H at scale ${SCALE}, 22 queries`,
    total(own),
    name,
    total(theirs),
    name === "DuckDB" ? 1.15 : 1,
  );

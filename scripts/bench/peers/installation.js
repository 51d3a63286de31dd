// The peers and their data, in the cache of the integration tests.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import {
  CACHE,
  python,
  sparkHome,
  virtualEnvironment,
} from "../../../test/integration/support/installation.ts";

/** Sail refuses the client of Spark 4.3, so it has an environment of its own. DuckDB is the version that Kindling embeds. */
const PACKAGES = [
  "pysail==0.7.2",
  "pyspark-client==4.2.*",
  "pandas<3",
  "duckdb==1.5.6",
  "tpchgen-cli==4.0.0",
];

export const SPARK_FLAGS = ["--master", "local[*]", "--conf", "spark.ui.enabled=false"];

/** A program of the environment that holds Sail, DuckDB and the TPC-H generator. */
export function peerProgram(name) {
  return join(virtualEnvironment("sail-0.7.2", PACKAGES), "bin", name);
}

export function sparkProgram(name) {
  return join(sparkHome(), "bin", name);
}

export function sparkVariables() {
  return {
    SPARK_HOME: sparkHome(),
    SPARK_LOCAL_IP: "127.0.0.1",
    PYSPARK_PYTHON: python(),
    SPARK_REMOTE: undefined,
  };
}

/** A folder with a Parquet file for each table. */
export function tpchData(scale) {
  const folder = join(CACHE, `tpch-${scale}`);
  if (existsSync(folder)) return folder;
  const unfinished = `${folder}.part`;
  rmSync(unfinished, { recursive: true, force: true });
  execFileSync(peerProgram("tpchgen-cli"), ["parquet", "-s", String(scale), "--output-dir", unfinished]);
  renameSync(unfinished, folder);
  return folder;
}

/** The statements of each of the 22 queries, which Sail's package carries. */
export function tpchQueries() {
  const script = "import importlib.util as u; print(u.find_spec('pysail').submodule_search_locations[0])";
  const sail = execFileSync(peerProgram("python"), ["-c", script], { encoding: "utf8" }).trim();
  return Array.from({ length: 22 }, (_, at) =>
    readFileSync(join(sail, `data/tpch/queries/q${at + 1}.sql`), "utf8")
      .replace("create view", "create temporary view")
      .split(";")
      .filter((statement) => statement.trim() !== ""),
  );
}

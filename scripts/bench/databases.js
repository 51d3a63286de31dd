// Writes and reads each database at a fifth of the size and at the whole, to show that memory does not grow with
// the rows. Reads are also timed with the database's Node driver alone. It installs and starts the servers itself.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { finished } from "node:stream/promises";
import { fileURLToPath } from "node:url";
import { scaled } from "./measures.js";
import { COLUMNS, TOTALS } from "./sample-rows.js";

const ENGINE_MEMORY = "256m";
const TABLE = "bench";

const STEPS = {
  async write(rows, url, login) {
    const data = (await session()).range(rows).selectExpr(...COLUMNS);
    data.write.mode("overwrite").jdbc(url, TABLE, login);
  },
  async read(rows, url, login) {
    const table = (await session()).read.jdbc(url, TABLE, login);
    assert.equal(
      table
        .selectExpr(...TOTALS)
        .first()
        .get(0),
      (rows * (rows - 1)) / 2,
    );
  },
  async "driver's read"(rows, url, login) {
    const { protocol, hostname: host, port, pathname } = new URL(url.slice("jdbc:".length));
    const settings = {
      host,
      port,
      database: pathname.slice(1),
      ssl: { rejectUnauthorized: false },
      ...login,
    };
    const client =
      protocol === "mysql:"
        ? (await import("mysql2")).createConnection(settings)
        : new (await import("pg")).Client(settings);
    const sql = `SELECT * FROM ${TABLE}`;
    let count = 0;
    if (protocol === "mysql:") {
      await finished(
        client
          .query(sql)
          .stream()
          .on("data", () => count++),
      );
    } else {
      await client.connect();
      const query = client.query(new (await import("pg")).Query(sql)).on("row", () => count++);
      await new Promise((resolve, reject) => query.on("end", resolve).on("error", reject));
    }
    assert.equal(count, rows);
    await client.end();
  },
};

async function session() {
  const { SparkSession } = await import("kindling");
  return SparkSession.builder().config("spark.driver.memory", ENGINE_MEMORY).getOrCreate();
}

/** Each step has a process of its own, so that the peak of memory is that step's. */
async function measureAll(rows) {
  const { tsImport } = await import("tsx/esm/api");
  const servers = await tsImport("../../test/integration/support/databases.ts", import.meta.url);
  for (const [name, start] of Object.entries({
    PostgreSQL: servers.startPostgres,
    MariaDB: servers.startMariaDb,
  })) {
    const { url, stop } = await start();
    for (const count of [Math.round(rows / 5), rows]) {
      for (const step of Object.keys(STEPS)) {
        const args = [
          fileURLToPath(import.meta.url),
          String(count),
          step,
          url,
          JSON.stringify(servers.LOGIN),
        ];
        const result = execFileSync(process.execPath, args, { encoding: "utf8" });
        console.log(`${`${name} ${step}, ${count} rows`.padEnd(40)} ${result.trim()}`);
      }
    }
    stop();
  }
}

const [rows = scaled(5_000_000), step, url, login] = process.argv.slice(2);
if (step) {
  await STEPS[step](Number(rows), url, JSON.parse(login));
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const processor = ((userCPUTime + systemCPUTime) / 1e6).toFixed(1);
  console.log(
    `${process.uptime().toFixed(1)} s (processor time ${processor} s), peak ${Math.round(maxRSS / 1024)} MB`,
  );
} else {
  await measureAll(Number(rows));
}

// Writes and reads each database in bounded memory, and times the read against the database's Node driver alone.
// It installs and starts the servers itself.
import assert from "node:assert/strict";
import { once } from "node:events";
import { answerWith, checkBounded, runApart } from "./bounded-memory.js";
import { compare, scaled } from "./measures.js";
import { COLUMNS, TOTALS } from "./sample-rows.js";

const TABLE = "bench";

const STEPS = {
  async write(rows, url, login) {
    const data = (await session()).range(rows).selectExpr(...COLUMNS);
    data.write.mode("overwrite").jdbc(url, TABLE, login);
  },
  async read(rows, url, login) {
    const table = (await session()).read.jdbc(url, TABLE, login);
    const totals = table.selectExpr(...TOTALS).first();
    assert.equal(totals.get(0), (rows * (rows - 1)) / 2);
  },
  async driver(rows, url, login) {
    const { protocol, hostname: host, port, pathname } = new URL(url.slice("jdbc:".length));
    const settings = {
      host,
      port,
      database: pathname.slice(1),
      ssl: { rejectUnauthorized: false },
      ...login,
    };
    const select = protocol === "mysql:" ? selectWithMysql2 : selectWithPg;
    let count = 0;
    await select(settings, `SELECT * FROM ${TABLE}`, () => count++);
    assert.equal(count, rows);
  },
};

async function session() {
  const { SparkSession } = await import("kindling");
  return SparkSession.builder().getOrCreate();
}

async function selectWithMysql2(settings, sql, onRow) {
  const client = (await import("mysql2")).createConnection(settings);
  await once(client.query(sql).on("result", onRow), "end");
  client.end();
}

async function selectWithPg(settings, sql, onRow) {
  const { Client, Query } = await import("pg");
  const client = new Client(settings);
  await client.connect();
  await once(client.query(new Query(sql)).on("row", onRow), "end");
  await client.end();
}

async function measureAll(rows) {
  const { LOGIN, startMariaDb, startPostgres } = await import("../../test/integration/support/databases.ts");
  for (const [name, start] of Object.entries({ PostgreSQL: startPostgres, MariaDB: startMariaDb })) {
    const { url, stop } = await start();
    const run = (step, count) => runApart(import.meta.url, count, step, url, JSON.stringify(LOGIN));
    try {
      const [, read] = checkBounded(name, rows, ["write", "read"], run);
      compare(`read ${name}`, read, "its driver", run("driver", rows));
    } finally {
      stop();
    }
  }
}

const [rows = scaled(5_000_000), step, url, login] = process.argv.slice(2);
if (step) await answerWith(() => STEPS[step](Number(rows), url, JSON.parse(login)));
else await measureAll(Number(rows));

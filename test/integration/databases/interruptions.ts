import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, rmSync } from "node:fs";
import test from "ava";
import { runKindling } from "../../support/batch.js";
import { KINDLING, Project } from "../../support/project.js";
import { spark } from "../../support/session.ts";
import { Keys, Terminal } from "../../support/terminal.js";
import { LOGIN } from "../support/databases.ts";
import { accessTo, eventually } from "./access.ts";

export function testInterruptions(database, { sleepFor, sleepers, loaders, tables }) {
  const { write } = accessTo(database);
  const target = `${JSON.stringify(database.url)}, "precious", ${JSON.stringify(LOGIN)}`;
  const rowsOf = async () => (await database.query("SELECT id FROM precious ORDER BY id")).flat().map(Number);
  const leftovers = async () =>
    (await database.query(tables)).flat().filter((name) => name.startsWith("kindling"));
  const WRITERS = ['mode("append")', 'mode("overwrite")', 'mode("overwrite").option("truncate", true)'];
  /** Sends many rows, says so, and then waits for ever. */
  const stalling = (writer) =>
    `spark.range(1e6).select(udf((id) => { if (id === 150000) { require("fs").writeFileSync("stalled", ""); for (;;); } return id; }, "long")($("id")).as("id")).write.${writer}.jdbc(${target})`;
  const stalled = async (project) => {
    await eventually(() => existsSync(project.path("stalled")));
    await eventually(async () => (await database.query(loaders)).length > 0);
    rmSync(project.path("stalled"));
  };

  test.serial("a writer that is killed in mid-write loses nothing", async (t) => {
    write(spark.range(2), "precious");
    for (const writer of WRITERS) {
      const project = new Project();
      const child = spawn(process.execPath, [KINDLING, "-e", stalling(writer)], {
        cwd: project.folder,
        stdio: "ignore",
      });
      t.teardown(() => child.kill("SIGKILL"));
      await stalled(project);
      child.kill("SIGKILL");
      await once(child, "exit");
      t.deepEqual(await rowsOf(), [0, 1], writer);
    }
    write(spark.range(2), "precious");
    t.deepEqual(await leftovers(), []);
  });

  test.serial("Ctrl-C ends the database's query, rolls a write back, and the session goes on", async (t) => {
    const project = new Project();
    const terminal = await Terminal.open(t, project);
    const interrupt = () => terminal.after(() => terminal.type(Keys.ctrl("c")));
    const enter = (code) => terminal.type(`${code}\r`);
    const isSleeping = async () => (await database.query(sleepers)).length > 0;
    enter(`spark.read.jdbc(${target.replace("precious", `(SELECT ${sleepFor(600)} AS z) AS t`)}).collect()`);
    await eventually(isSleeping);
    await interrupt();
    await eventually(async () => !(await isSleeping()));
    for (const writer of WRITERS) {
      enter(stalling(writer));
      await stalled(project);
      await interrupt();
      t.deepEqual([await rowsOf(), await leftovers()], [[0, 1], []], writer);
    }
    await terminal.run(`spark.range(1).write.mode("overwrite").jdbc(${target})`);
    t.deepEqual(await rowsOf(), [0]);
  });

  test.serial("an error in a script does not show the password on its line", async (t) => {
    const { stderr } = await runKindling(new Project(), [
      "-e",
      `spark.read.jdbc(${target.replace("precious", "absent")})`,
    ]);
    t.regex(stderr, /FAILED_JDBC/);
    t.notRegex(stderr, /s3cret/);
  });
}

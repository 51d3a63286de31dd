// What can be checked of the server without Python. test/integration has the rest.
import { readFileSync } from "node:fs";
import { Code, ConnectError, createClient } from "@connectrpc/connect";
import { createGrpcTransport } from "@connectrpc/connect-node";
import test from "ava";
import { Toolkit } from "../../src/api/toolkit/methods.ts";
import { field, types } from "../../src/plan/data-type.ts";
import { batchesFromIpc } from "../../src/protocol/arrow-ipc.ts";
import { SparkConnectService } from "../../src/protocol/generated/base_pb.ts";
import { decodeRows } from "../../src/values/vectors/decoder.ts";
import { runKindling } from "../support/batch.js";
import { Project } from "../support/project.js";
import { serveKindling } from "../support/kindling-server.ts";

const project = new Project({ "job.py": "" });
const server = await serveKindling([], project.folder);
test.after.always(() => server.stop());

const [, port, token] = /^sc:\/\/localhost:(\d+)\/;token=(\w+)$/.exec(server.url)!;
const client = createClient(
  SparkConnectService,
  createGrpcTransport({ baseUrl: `http://127.0.0.1:${port}` }),
);
const headers = { authorization: `Bearer ${token}` };

async function longsOf(query: string, sessionId = "first"): Promise<unknown[]> {
  const plan = { opType: { case: "root", value: { relType: { case: "sql", value: { query } } } } } as const;
  const schema = types.struct([field("n", types.long)]);
  const values = [];
  for await (const { responseType: response } of client.executePlan({ sessionId, plan }, { headers })) {
    if (response.case !== "arrowBatch") continue;
    for (const batch of batchesFromIpc(response.value.data, schema))
      values.push(...decodeRows(batch, [types.long]).flat());
  }
  return values;
}

test("a client reads the prompt's views, in batches that are joined whole", async (t) => {
  await server.enter('spark.range(5000).selectExpr("nullif(id, 4097)").createTempView("numbers")');
  const expected = Array.from({ length: 5000 }, (_, at) => (at === 4097 ? null : BigInt(at)));
  t.deepEqual(await longsOf("SELECT * FROM numbers"), expected);
});

test("every call needs the token", async (t) => {
  for (const authorization of ["", "Bearer wrong", `Bearer ${token}0`]) {
    const error = await t.throwsAsync(client.interrupt({}, { headers: { authorization } }), {
      instanceOf: ConnectError,
    });
    t.is(error.code, Code.Unauthenticated);
  }
});

test("the prompt answers beside a running query, which an interrupt ends", async (t) => {
  const endless = t.throwsAsync(
    longsOf("SELECT count(*) FROM range(1000000000000000) WHERE id % 7 = 8", "slow"),
    {
      message: /OPERATION_CANCELED/,
    },
  );
  t.deepEqual(await longsOf("SELECT 1L"), [1n]);
  t.deepEqual(await server.enter("console.log(spark.range(42).count())"), ["42"]);
  t.is((await client.interrupt({ sessionId: "slow" }, { headers })).interruptedIds.length, 1);
  await endless;
});

for (const call of ["slow(id)", "if(id >= 0, slow(id), 0)"]) {
  test.serial(`the prompt's query waits for few of the batches of a client's sum(${call})`, async (t) => {
    await server.enter(
      `const seen = { rows: 0 }, digits = (n) => (seen.rows++, [...String(n ** 9)].sort().length)`,
    );
    await server.enter('void spark.udf.register("slow", digits, "int")');
    const query = `SELECT sum(${call}) FROM range(1000000000000000)`;
    const endless = t.throwsAsync(longsOf(query, "busy"), { message: /OPERATION_CANCELED/ });
    while ((await server.enter("console.log(seen.rows > 50_000)"))[0] !== "true");
    const [rows] = await server.enter("{ seen.rows = 0; spark.range(42).count(); console.log(seen.rows) }");
    await client.interrupt({ sessionId: "busy" }, { headers });
    await endless;
    t.true(Number(rows) < 500 * 2048, rows);
  });
}

test("a port that is taken or is none is refused", async (t) => {
  const taken = await runKindling(project, ["--serve", port!]);
  t.regex(taken.stderr, /^CANNOT_LISTEN: .* it is in use/);
  t.is(taken.status, 1);
  t.is((await runKindling(project, ["--serve", "70000"])).status, 2);
});

test(":serve prints its URL again, and stops when told", async (t) => {
  const { stdout, stderr } = await runKindling(project, [], { input: ":serve\n:serve\n:serve off\n" });
  t.regex(stdout, /^(sc:\/\/localhost:\d+\/;token=\w+\n)\1$/);
  t.regex(stderr, /No longer serving/);
});

test("without Python, the message says what to install", async (t) => {
  const input = 'await python.run("job.py")\npython.udf("job:f", "int")\nspark.range(2).count()\n';
  const { stdout, stderr } = await runKindling(project, [], {
    input,
    env: { PYSPARK_PYTHON: project.path("absent") },
  });
  t.is(stderr.match(/^PYTHON_NOT_FOUND: .*pip install/gm)?.length, 2);
  t.regex(stdout, /= 2\n$/);
});

test("an ordinary start loads neither the server nor the worker's client", (t) => {
  const loaded = new Set(["index.js", "cli.js"]);
  for (const file of loaded) {
    const imports = readFileSync(`dist/${file}`, "utf8").matchAll(/(?:from|import)\s*"\.\/([^"]+)"/g);
    for (const [, imported] of imports) loaded.add(imported!);
  }
  const text = [...loaded].map((file) => readFileSync(`dist/${file}`, "utf8")).join("");
  t.true(text.includes("duckdb-worker.js"));
  t.false(/connect-listener|python-relay|@bufbuild/.test(text));
});

test("the Python module has every method of the toolkit", (t) => {
  const source = readFileSync("src/python/lib/kindling/_toolkit.py", "utf8");
  const methods = Object.getOwnPropertyNames(Toolkit.prototype).filter((name) => name !== "constructor");
  t.deepEqual(
    methods.filter((name) => !source.includes(`call("${name}"`)),
    [],
  );
});

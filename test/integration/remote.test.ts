// Kindling as a client of one local Spark.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { createServer as createTlsServer } from "node:tls";
import { fileURLToPath } from "node:url";
import test from "ava";
import { $, SparkSession, sum, udf, Window } from "kindling";
import { declareCases } from "../conformance/support/suite.ts";
import { runKindling } from "../support/batch.js";
import { KINDLING, Project } from "../support/project.js";
import { Keys, Terminal, until } from "../support/terminal.js";
import { CuttingProxy } from "./support/proxy.ts";
import { anySpark } from "./support/spark.ts";

const server = await anySpark();
const spark = SparkSession.builder().remote(server.url).getOrCreate();
const failureOf = (t, action) => t.throws(action) as Error & { errorClass: string };

async function outputOf(t, code, { url = server.url, files = {}, env = {} } = {}) {
  const project = new Project({ ...files, "main.ts": code });
  const { stdout, stderr, status } = await runKindling(project, ["--remote", url, "main.ts"], { env });
  t.is(status, 0, stderr);
  return stdout.trim();
}

async function proxied(t, create?) {
  const proxy = new CuttingProxy(server.port, create);
  t.teardown(() => proxy.close());
  return { proxy, url: `sc://localhost:${await proxy.listen()}` };
}

/** A job that writes its process's id to a file, and then never ends. */
const endlessJob = (path) =>
  `sc.range(0, 1, 1, 1).foreach(() => { writeFileSync(${JSON.stringify(path)}, String(process.pid)); for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0) })`;

function hasEnded(pidFile) {
  const stat = `/proc/${readFileSync(pidFile, "utf8")}/stat`;
  return !existsSync(stat) || / Z /.test(readFileSync(stat, "utf8"));
}

test.serial("the cluster does what the embedded engine cannot", (t) => {
  const path = new Project().path("orc");
  spark.range(100).write.orc(path);
  const frame = spark.read.orc(path);
  t.is(frame.selectExpr("hll_sketch_estimate(hll_sketch_agg(id))").first().get(0), 100);
  t.is(frame.filter("'A' COLLATE UTF8_LCASE = 'a' AND id < 3").count(), 3);
  spark.sql("CREATE TEMPORARY FUNCTION twice(x BIGINT) RETURNS BIGINT RETURN x * 2");
  t.is(spark.range(4, 5).selectExpr("twice(id)").first().get(0), 8);
  spark.conf.set("spark.sql.caseSensitive", true);
  t.is(failureOf(t, () => frame.select("ID")).errorClass, "UNRESOLVED_COLUMN.WITH_SUGGESTION");
  spark.conf.unset("spark.sql.caseSensitive");
});

test.serial("errors have Spark's class and no trace", (t) => {
  const division = failureOf(t, () => spark.range(1).selectExpr("1 / id").collect());
  t.is(division.errorClass, "DIVIDE_BY_ZERO");
  t.notRegex(division.message, /org\.apache|SQLSTATE/);
  const thrown = failureOf(t, () =>
    spark.sparkContext
      .range(1)
      .map((n) => JSON.parse(`{${n}`))
      .collect(),
  );
  t.is(thrown.errorClass, "FAILED_EXECUTE_UDF");
  t.regex(thrown.message, /^A function on the data threw SyntaxError.*\nIts input was 0$/);
});

test.serial("a DataFrame in a closure is refused by its name", (t) => {
  const lookup = spark.range(1);
  const { errorClass, message } = failureOf(t, () =>
    spark.sparkContext
      .range(1)
      .map(() => lookup.count())
      .collect(),
  );
  t.deepEqual([errorClass, /`lookup`, which is a DataFrame/.test(message)], ["NOT_SERIALIZABLE", true]);
});

test.serial(
  "without Node on the executors, a translated lambda runs and another says what to install",
  (t) => {
    const session = spark.newSession();
    session.conf.set("kindling.executor.node", "no-such-node");
    t.is(
      session
        .range(10)
        .filter((row) => row.id > 6)
        .count(),
      3,
    );
    t.deepEqual(
      session
        .range(1)
        .select(udf((id) => id + 1)("id"))
        .first()
        .get(0),
      1,
    );
    t.is(
      session
        .range(12, 13)
        .map((row) => `${row.id}`.slice(1))
        .first(),
      "2",
    );
    const { errorClass, message } = failureOf(t, () =>
      session.range(1).select(udf(JSON.stringify, "string")("id")).collect(),
    );
    t.deepEqual([errorClass, /need Node.js 20/.test(message)], ["EXECUTOR_DEPENDENCY_MISSING", true]);
    session.stop();
  },
);

test.serial("accumulators count once, also through a cache", (t) => {
  const sc = spark.sparkContext;
  const [total, seen] = [sc.longAccumulator(), sc.collectionAccumulator()];
  const cached = sc
    .range(0, 4, 1, 2)
    .map((n) => (total.add(n), seen.add(n), n))
    .cache();
  t.deepEqual(
    [cached.count(), cached.count(), total.value, total.count, seen.value.sort()],
    [4, 4, 6, 4, [0, 1, 2, 3]],
  );
  spark
    .range(3)
    .select(udf((id) => (total.add(10), id), "long")("id"))
    .collect();
  t.is(total.value, 36);
});

test.serial("SQL calls registered functions, beside Spark's own aggregates and in commands", (t) => {
  const product = { zero: 1, reduce: (all, n) => all * n, merge: (left, right) => left * right };
  spark.udf.register("product_of", product, "long");
  spark.udf.register("as_json", (value) => JSON.stringify([value]));
  const query =
    "WITH t AS (SELECT id FROM range(1, 6)) SELECT as_json(id % 2) k, product_of(id), count(*) FROM t GROUP BY 1 ORDER BY k";
  t.deepEqual(
    spark
      .sql(query)
      .collect()
      .map((row) => [...row]),
    [
      ["[0]", 8, 2],
      ["[1]", 15, 3],
    ],
  );
  spark.sql("CREATE TEMP VIEW products AS SELECT as_json(product_of(id)) FROM range(1, 5)");
  t.is(spark.table("products").first().get(0), "[24]");
});

test.serial("large local data and a large captured value are uploaded once", async (t) => {
  const { proxy, url } = await proxied(t);
  let sent = 0;
  proxy.shouldCut = (piece, isFromServer) => !isFromServer && (sent += piece.length) < 0;
  const code = `
    const words = Array.from({ length: 2000 }, (_, at) => String(at).padEnd(1000, "x"));
    const frame = spark.createDataFrame(words.map((word, at) => [at, word]), "at int, word string");
    const isSame = udf((at, word) => JSON.stringify(words[at]) === JSON.stringify(word), "boolean");
    console.log([1, 2, 3].map(() => frame.filter(isSame("at", "word")).count()).join())`;
  t.is(await outputOf(t, code, { url }), "2000,2000,2000");
  t.true(sent < 6e6, `${sent} bytes`);
});

test.serial(
  "a small function is sent once, and so is a broadcast value that two functions use",
  async (t) => {
    const { proxy, url } = await proxied(t);
    const pieces = [];
    proxy.shouldCut = (piece, isFromServer) => void (isFromServer || pieces.push(piece));
    const code = `
    const shared = sc.broadcast(["in the broadcast"]);
    const one = udf((id) => JSON.stringify(["in the code", shared.value[id]]).length, "int");
    const other = udf((id) => JSON.stringify(shared.value[id]).length, "int");
    console.log([one, one, other, one].map((fn) => spark.range(1).select(fn("id")).first().get(0)).join())`;
    t.is(await outputOf(t, code, { url }), "34,34,18,34");
    const timesSent = (text) => Buffer.concat(pieces).toString("latin1").split(text).length - 1;
    t.deepEqual(["in the code", "in the broadcast"].map(timesSent), [1, 1]);
  },
);

test.serial("views and unfilled caches follow their functions, and a filled cache keeps its rows", (t) => {
  const session = spark.newSession();
  let factor = 1;
  const scaled = (fn, type) => session.range(3, 4, 1, 1).select(udf(fn, type)("id").as("n"));
  scaled((id) => id * factor, "long").createTempView("translated");
  scaled((id) => JSON.parse(id) * factor, "long").createTempView("opaque");
  session.table("opaque").select($("n").plus(1)).createTempView("derived");
  const unfilled = scaled((id) => JSON.parse(id) * factor + 2, "long").cache();
  const filled = scaled((id) => JSON.parse(id) * factor + 3, "long").cache();
  filled.count();
  factor = 10;
  const frames = [
    ...["translated", "opaque", "derived"].map((name) => session.table(name)),
    unfilled,
    filled,
  ];
  t.deepEqual(
    frames.map((frame) => frame.first().get(0)),
    [30, 30, 31, 32, 6],
  );
  session.stop();
});

test.serial("a view that took the place of its own input is not applied twice", async (t) => {
  const code = `let step = 1;
    spark.range(1).createTempView("t");
    spark.table("t").map((row) => ({ id: row.id + step })).createOrReplaceTempView("t");
    step = 10;
    console.log(spark.table("t").first().id)`;
  const { stdout, stderr } = await runKindling(new Project(), ["--remote", server.url, "-e", code]);
  t.is(stdout, "1\n");
  t.regex(stderr, /The view t keeps its functions as they were/);
});

test.serial("an aggregator holds no group in a pivot, a rollup, a growing window, or with DISTINCT", (t) => {
  const total = spark.udf.register(
    "total",
    { zero: 0, reduce: (all, n) => all + n, merge: (a, b) => a + b },
    "long",
  );
  const numbers = spark.range(0, 24_000, 1, 1).selectExpr("id % 3 AS k", "id % 2 AS j", "id % 50 AS v");
  numbers.createOrReplaceTempView("numbers");
  const byKey = Window.partitionBy("k");
  const clauses = (name) =>
    `SELECT k, ${name}(DISTINCT v), ${name}(v) FILTER (WHERE j = 1) FROM numbers GROUP BY k`;
  const queries = (fn, name) => [
    numbers.groupBy("k").pivot("j", [0, 1]).agg(fn("v")),
    numbers.rollup("k", "j").agg(fn("v")),
    numbers.select($("*"), fn("v").over(byKey), fn("v").over(byKey.orderBy("v"))).distinct(),
    spark.sql(clauses(name)),
  ];
  const rowsOf = (frame) =>
    frame
      .collect()
      .map((row) => [...row].join())
      .sort();
  const [own, sparks] = [queries(total, "total"), queries(sum, "sum")];
  t.deepEqual(own.map(rowsOf), sparks.map(rowsOf));
  for (const { relation } of own)
    t.notRegex(spark.backend.explain(relation), /collect_list\((distinct|struct|case)/i);
});

test.serial("partitions without items, rows without columns, and narrow intervals survive", (t) => {
  t.deepEqual(spark.sparkContext.parallelize([], 2).glom().collect(), [[], []]);
  t.deepEqual(
    spark
      .range(2)
      .rdd.map(() => "row")
      .collect(),
    ["row", "row"],
  );
  const days = spark.createDataFrame([[[86_400_000_000]]], "days array<interval day>");
  t.is(days.selectExpr("string(days)").first().get(0), "[INTERVAL '1' DAY]");
});

test.serial("a garbled read gives a notice", async (t) => {
  const project = new Project({ "a.csv": "a;b\n1;2\n" });
  const { stderr } = await runKindling(project, [
    "--remote",
    server.url,
    "-e",
    `spark.read.csv("${project.path("a.csv")}")`,
  ]);
  t.regex(stderr, /note: There is one column.*option\("sep", ";"\)/);
});

test.serial("lineage and labels follow columns", (t) => {
  const session = spark.newSession();
  session.metadata.propagate("pii", "derived");
  const people = session
    .createDataFrame([["Ann", 1]], "name string, age int")
    .withMetadata("name", { pii: true });
  people.createOrReplaceTempView("people");
  const shouted = session.sql("SELECT upper(name) AS loud, age + 1 AS next FROM people");
  t.deepEqual(
    shouted.schema.fields.map(({ metadata }) => metadata.pii),
    [true, undefined],
  );
  t.deepEqual(session.backend.lineage(shouted.select($("loud")).relation), ["name"]);
  session.stop();
});

test.serial("a plain Node program ships its modules and packages, by SPARK_REMOTE", (t) => {
  const project = new Project({
    "tag.mjs":
      'import width from "string-width"; const mark = "#"; export const tag = (text) => mark + width(text);',
    "main.mjs": `import { SparkSession } from "kindling"; import { tag } from "./tag.mjs";
      console.log(SparkSession.builder().getOrCreate().sparkContext.parallelize(["名前"], 1).map((text) => [tag(text), process.pid]).first().join())`,
    "node_modules/.keep": "",
  });
  const root = fileURLToPath(new URL("../..", import.meta.url));
  symlinkSync(root, project.path("node_modules/kindling"));
  symlinkSync(`${root}/node_modules/string-width`, project.path("node_modules/string-width"));
  const env = project.environment({ SPARK_REMOTE: server.url });
  const { pid, stdout } = spawnSync(process.execPath, ["main.mjs"], {
    cwd: project.folder,
    env,
    encoding: "utf8",
  });
  t.regex(stdout, /^#4,\d+\n$/);
  t.not(stdout, `#4,${pid}\n`);
});

test.serial(
  "at the prompt, a reloaded module ships its new code, and Ctrl-C stops the job on the server",
  async (t) => {
    const project = new Project({ "tag.ts": "export const tag = (n: number) => JSON.stringify([n]);" });
    const terminal = await Terminal.open(t, project, { args: ["--remote", server.url] });
    await terminal.run('import { tag } from "./tag.ts"; import { writeFileSync } from "node:fs"');
    await terminal.run("const tagged = sc.range(0, 1, 1, 1).map((n) => tag(n) + later)");
    await terminal.run('const later = "!"');
    t.regex(await terminal.run("tagged.first()"), /\[0\]!/);
    await terminal.after(() => project.write({ "tag.ts": "export const tag = (n: number) => `new ${n}`;" }));
    t.regex(await terminal.run("tagged.first()"), /new 0!/);
    const pidFile = project.path("pid");
    terminal.mark();
    terminal.type(endlessJob(pidFile) + Keys.enter);
    await terminal.waitFor("stage 1/1, 0/1 tasks");
    await until(() => existsSync(pidFile));
    await terminal.after(() => terminal.type(Keys.ctrl("c")));
    await until(() => hasEnded(pidFile));
    t.regex(await terminal.run("spark.range(7).count()"), /= 7/);
  },
);

test.serial("Ctrl-C in a script stops its job on the server", async (t) => {
  const project = new Project();
  const pidFile = project.path("pid");
  const code = `import { writeFileSync } from "node:fs"; ${endlessJob(pidFile)}`;
  const child = spawn(process.execPath, [KINDLING, "--remote", server.url, "-e", code], {
    env: project.environment(),
  });
  t.teardown(() => void child.kill("SIGKILL"));
  await until(() => existsSync(pidFile));
  child.kill("SIGINT");
  t.deepEqual(await once(child, "exit"), [null, "SIGINT"]);
  await until(() => hasEnded(pidFile));
});

test.serial("a result that is cut again and again arrives whole and in order", async (t) => {
  const { proxy, url } = await proxied(t);
  proxy.shouldCut = () => proxy.bytesPassed > (proxy.cuts + 1) * 1_500_000;
  const code = `let next = 0; for (const { id } of spark.range(1e6).toLocalIterator()) if (id !== next++) throw new Error(id); console.log(next)`;
  t.is(await outputOf(t, code, { url }), "1000000");
  t.true(proxy.cuts >= 4);
});

for (const [when, isAnswerCut] of [
  ["on its way", false],
  ["after it arrived", true],
]) {
  test.serial(`a write that is cut ${when} runs once`, async (t) => {
    const { proxy, url } = await proxied(t);
    const path = new Project().path("appended");
    let wasSent = false;
    proxy.shouldCut = (piece, isFromServer) => {
      wasSent ||= piece.includes(path);
      return wasSent && proxy.cuts === 0 && isFromServer === isAnswerCut;
    };
    await outputOf(t, `spark.range(10).write.mode("append").parquet("${path}")`, { url });
    t.deepEqual([proxy.cuts, spark.read.parquet(path).count()], [1, 10]);
  });
}

test.serial("a slow reader holds the server back", async (t) => {
  const { proxy, url } = await proxied(t);
  const code =
    "const rows = spark.range(0, 1e7, 1, 20).toLocalIterator(); rows.next(); await new Promise((done) => setTimeout(done, 2000))";
  await outputOf(t, code, { url });
  t.true(proxy.bytesPassed < 30e6, `${proxy.bytesPassed} of 80 MB`);
});

test.serial("a server that goes away gives a clear message", async (t) => {
  const { proxy, url } = await proxied(t);
  proxy.shouldCut = () => proxy.cuts > 0 || proxy.bytesPassed > 1e6;
  const { stderr } = await runKindling(new Project(), ["--remote", url, "-e", "spark.range(1e6).collect()"]);
  t.regex(stderr, /CONNECTION_FAILED: The connection to localhost:\d+ was lost/);
});

test.serial("the session is released on exit, and one that is lost says so", async (t) => {
  const { proxy, url } = await proxied(t);
  let sessionId;
  proxy.shouldCut = (piece) =>
    void (sessionId ??= /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/.exec(piece.toString("latin1"))?.[0]);
  await outputOf(t, "spark.range(1)", { url });
  const { errorClass, message } = failureOf(t, () =>
    SparkSession.builder().remote(`${server.url}/;session_id=${sessionId}`).create(),
  );
  t.deepEqual(
    [errorClass, /no longer has this session/.test(message)],
    ["INVALID_HANDLE.SESSION_CLOSED", true],
  );
});

test.serial("TLS checks the certificate", async (t) => {
  const project = new Project();
  const [key, cert] = [project.path("key.pem"), project.path("cert.pem")];
  const subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"];
  execFileSync(
    "openssl",
    ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", cert, ...subject],
    { stdio: "ignore" },
  );
  const options = { key: readFileSync(key), cert: readFileSync(cert), ALPNProtocols: ["h2"] };
  const { url } = await proxied(t, (accept) => createTlsServer(options, accept));
  const secure = `${url}/;use_ssl=true;token=${randomUUID()}`;
  t.is(
    await outputOf(t, "console.log(spark.range(3).count())", {
      url: secure,
      env: { NODE_EXTRA_CA_CERTS: cert },
    }),
    "3",
  );
  t.regex((await runKindling(project, ["--remote", secure, "-e", "1"])).stderr, /self.signed certificate/);
});

for (const folder of ["scenarios", "api"])
  declareCases(test, folder, { gaps: {}, flags: () => ["--remote", server.url] });

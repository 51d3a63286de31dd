import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer as createHttp2Server } from "node:http2";
import { createServer } from "node:net";
import test from "ava";
import { parseConnectionString } from "../../src/engines/connect/connection-string.ts";
import { executorFailure } from "../../src/engines/connect/executor-failures.ts";
import { runKindling } from "../support/batch.js";
import { Project } from "../support/project.js";

const parse = (text, environment = {}) => parseConnectionString(text, environment);

async function listening(t, server) {
  t.teardown(() => void server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `sc://127.0.0.1:${server.address().port}`;
}

test("a connection string gives its address, user and headers", (t) => {
  t.like(parse("sc://spark.example"), { address: "spark.example:15002", usesTls: false });
  t.like(parse("sc://[::1]:443/;use_ssl=true;user_id=ann;X-Team=a%3Bb=c"), {
    address: "[::1]:443",
    usesTls: true,
    userId: "ann",
    headers: { "x-team": "a;b=c" },
  });
});

test("a token goes in the clear only to this machine", (t) => {
  t.false(parse("sc://localhost/;token=t").usesTls);
  t.false(parse("sc://127.0.0.1/;token=t").usesTls);
  t.true(parse("sc://127.0.0.1.example/;token=t").usesTls);
  t.true(parse("sc://spark.example/;authorization=Basic%20t").usesTls);
  t.true(parse("sc://spark.example", { SPARK_CONNECT_AUTHENTICATE_TOKEN: "t" }).usesTls);
  t.throws(() => parse("sc://spark.example/;token=t;use_ssl=false"), { message: /only over TLS/ });
});

test("a bad connection string is refused without being repeated", (t) => {
  const bad = [
    "http://h/;token=hidden",
    "sc://h/path;token=hidden",
    "sc://h:0",
    "sc://h/;hidden",
    "sc://h/;token=hidden%",
    "sc://h/;token=hidden%0A",
    "sc://h/;session_id=hidden",
  ];
  for (const text of bad) {
    const { errorClass, message } = t.throws(() => parse(text));
    t.deepEqual([errorClass, message.includes("hidden")], ["INVALID_CONNECT_URL", false], text);
  }
});

test("the token and headers reach the server, whose refusal does not show the token", async (t) => {
  const seen = [];
  const server = createHttp2Server((request, response) => {
    seen.push([request.headers.authorization, request.headers["x-team"]]);
    response
      .writeHead(200, {
        "content-type": "application/grpc",
        "grpc-status": "16",
        "grpc-message": "bad hidden",
      })
      .end();
  });
  const url = `${await listening(t, server)}/;token=hidden;x-team=data`;
  const { stderr, status } = await runKindling(new Project(), ["--remote", url, "-e", "1"]);
  t.deepEqual([status, seen], [1, [["Bearer hidden", "data"]]]);
  t.true(stderr.includes("refused access") && !stderr.includes("hidden"), stderr);
});

test("a server that never answers is given up", async (t) => {
  const url = await listening(
    t,
    createServer((socket) => socket.on("error", () => undefined).resume()),
  );
  const { stderr } = await runKindling(new Project(), ["--remote", `${url}/;use_ssl=true`, "-e", "1"]);
  t.regex(stderr, /Cannot reach Spark Connect at 127.0.0.1:\d+ \(it did not answer\)/);
});

test("a missing pyarrow is reported with what to install", (t) => {
  t.regex(
    executorFailure("Traceback ...\nModuleNotFoundError: No module named 'pyarrow'").message,
    /need pyarrow. Install it with pip/,
  );
});

test("nothing that an embedded start imports holds the client", (t) => {
  const folder = new URL("../../dist/", import.meta.url);
  const files = new Set(
    readdirSync(folder).filter((name) => /^(index|cli|evaluator|batch-\w+|interactive-\w+)\.js$/.test(name)),
  );
  for (const file of files) {
    const text = readFileSync(new URL(file, folder), "utf8");
    for (const [, imported] of text.matchAll(/(?:from|import)\s*"\.\/([\w-]+\.js)"/g)) files.add(imported);
    t.notRegex(text, /@connectrpc|@bufbuild|class RemoteBackend|_RemoteBackend|INVALID_CONNECT_URL/, file);
  }
});

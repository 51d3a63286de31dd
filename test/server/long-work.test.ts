// A call of the synchronous API, with its long work set aside.
import test from "ava";
import { RepeatedCall, doLongWork } from "../../src/engines/long-work.ts";
import { runStepsAside, waitFor } from "../../src/engines/steps.ts";

const requester = { signal: new AbortController().signal, run: (stretch) => stretch() };

function made(kind, call) {
  return new RepeatedCall(kind, call).run(requester.run, (steps) => runStepsAside(steps, requester));
}

/** Work that notes in the log how it was done, and gives its key. */
function work(log, kind, key) {
  const block = () => (log.push(`${key} blocking`), key);
  const aside = async () => (log.push(`${key} aside`), key);
  const discard = () => log.push(`${key} discarded`);
  return doLongWork({ kind, key, steps: () => waitFor({ block, aside }), discard });
}

test("each query of a call runs aside, once", async (t) => {
  const log = [];
  t.deepEqual(await made("query", () => [work(log, "query", "a"), work(log, "query", "b")]), ["a", "b"]);
  t.deepEqual(log, ["a aside", "b aside"]);
});

test("a call is not repeated after its first command", async (t) => {
  const log = [];
  await made("command", () => {
    work(log, "command", "a");
    log.push("committed");
    work(log, "command", "a");
  });
  t.deepEqual(log, ["a aside", "committed", "a blocking"]);
});

test("an outcome that no longer fits the call is discarded", async (t) => {
  const log = [];
  const keys = ["before", "after"];
  t.is(await made("command", () => work(log, "command", keys.shift())), "after");
  t.deepEqual(log, ["before aside", "after blocking", "before discarded"]);
});

test("a call that swallows the unwinding is still made again, and meets the failure of its work", async (t) => {
  const aside = () => Promise.reject(new Error("of the work"));
  const caught = await made("query", () => {
    try {
      return doLongWork({ kind: "query", key: "a", steps: () => waitFor({ block: () => t.fail(), aside }) });
    } catch (error) {
      return error.message;
    }
  });
  t.is(caught, "of the work");
});

// A thread that owns the Python worker's process, since the session's thread blocks while it waits for a reply.
import type { ChildProcess } from "node:child_process";
import { spawn } from "node:child_process";
import type { Duplex } from "node:stream";
import { workerData } from "node:worker_threads";
import type { PythonFailure } from "./interpreter.ts";
import { missingPython } from "./interpreter.ts";
import type { Frame, FromRelay, RelaySetup, Reply, ToRelay } from "./messages.ts";

const PREFIX_BYTES = 8;
const STDERR = 2;

const { port, signal } = workerData as RelaySetup;
let worker: ChildProcess | undefined;
/** The order that has not been answered. */
let owed: number | undefined;

port.on("message", (message: ToRelay) => {
  if (message.kind === "kill") {
    worker?.kill("SIGKILL");
    worker = owed = undefined;
    return;
  }
  const { header, body = new Uint8Array() } = message.frame;
  const json = Buffer.from(JSON.stringify(header));
  owed = message.id;
  worker ??= start(message.command, message.env);
  (worker.stdio[3] as Duplex).write(
    Buffer.concat([new Uint8Array(Uint32Array.of(json.length, body.length).buffer), json, body]),
  );
});

function start(command: string, env: NodeJS.ProcessEnv): ChildProcess {
  // What a function prints is no result, so it goes to stderr.
  const child = spawn(command, ["-u", "-m", "kindling_worker"], {
    env,
    stdio: ["ignore", STDERR, STDERR, "pipe"],
  });
  const end = (failure: PythonFailure): void => {
    if (worker !== child) return;
    worker = undefined;
    reply({ header: { kind: "failed", failure } });
  };
  child.on("error", (error) => end(missingPython(error)));
  child.on("close", (status, by) =>
    end({ kind: "crash", problem: by ? `was killed by ${by}` : `exited with status ${status}` }),
  );
  readFrames(child.stdio[3] as Duplex, (frame) => worker === child && reply(frame));
  return child;
}

function readFrames(channel: Duplex, receive: (frame: Frame<Reply>) => void): void {
  let chunks: Buffer[] = [];
  let received = 0;
  let needed = PREFIX_BYTES;
  // The process's end is reported, and says more.
  channel.on("error", () => undefined);
  channel.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    received += chunk.length;
    if (received < needed) return;
    const bytes = Buffer.concat(chunks);
    const bodyStart = PREFIX_BYTES + bytes.readUInt32LE(0);
    needed = bodyStart + bytes.readUInt32LE(4);
    if (received < needed) return;
    // The worker answers each order once, so nothing follows a frame.
    [chunks, received, needed] = [[], 0, PREFIX_BYTES];
    const header = JSON.parse(bytes.toString("utf8", PREFIX_BYTES, bodyStart)) as Reply;
    receive({ header, body: new Uint8Array(bytes.subarray(bodyStart)) });
  });
}

function reply(frame: Frame<Reply>): void {
  if (owed === undefined) return;
  port.postMessage({ id: owed, frame } satisfies FromRelay);
  owed = undefined;
  Atomics.add(signal, 0, 1);
  Atomics.notify(signal, 0);
}

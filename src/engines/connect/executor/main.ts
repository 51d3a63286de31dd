// The Node process on an executor. relay.py starts it, and it serves one task after another.
import { readFileSync, readSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { Worker } from "node:worker_threads";
import type { Graph } from "../../../closures/shipping/graph.ts";
import { revive } from "../../../closures/shipping/revive.ts";
import { Tally } from "../../../closures/shipping/tallies.ts";
import { KindlingError } from "../../../plan/errors.ts";
import { markedFailure } from "../executor-failures.ts";
import type { Task, TaskSettings } from "./task.ts";
import { runTask } from "./task.ts";

/** A frame is one of these, four bytes of length, and the content. */
const enum Frame {
  Start,
  /** Asks for the next stream, which comes as `Data` or `End`. */
  More,
  Data,
  End,
  Failure,
}

const HEADER_BYTES = 5;

interface Start extends TaskSettings {
  readonly partition: number;
  readonly files: { readonly graph: string; readonly packages?: string };
}

// Not the standard streams, to which the user's code may write.
const [input, output] = process.argv.slice(2).map(Number) as [number, number];
const require = createRequire(import.meta.url);

// Spark stops a task by killing its Python worker. Only another thread can notice that while a function loops.
const ORPHAN_WATCH = `setInterval(() => process.ppid === ${process.ppid} || process.kill(process.pid, "SIGKILL"), 500)`;
new Worker(ORPHAN_WATCH, { eval: true, execArgv: [] }).unref();

function readBytes(length: number): Buffer {
  const bytes = Buffer.allocUnsafeSlow(length);
  for (let at = 0; at < length;) {
    const count = readSync(input, bytes, at, length - at, null);
    if (count === 0) process.exit();
    at += count;
  }
  return bytes;
}

function receive(): [Frame, Buffer] {
  const header = readBytes(HEADER_BYTES);
  return [header[0]!, readBytes(header.readUInt32LE(1))];
}

function send(frame: Frame, content: Uint8Array = new Uint8Array()): void {
  const header = Buffer.alloc(HEADER_BYTES, frame);
  header.writeUInt32LE(content.length, 1);
  for (const bytes of [header, content])
    for (let at = 0; at < bytes.length;) at += writeSync(output, bytes, at);
}

function* streams(): Generator<Uint8Array> {
  for (;;) {
    send(Frame.More);
    const [frame, content] = receive();
    if (frame === Frame.End) return;
    yield content;
  }
}

function graphAt(path: string): Graph {
  return JSON.parse(readFileSync(path, "utf8")) as Graph;
}

function taskIn(files: Start["files"]): Task {
  const graph = graphAt(files.graph);
  const load = (name: string): unknown => {
    if (name.startsWith("node:")) return require(name);
    const at = graph.packages.indexOf(name);
    if (at >= 0) return (require(files.packages!) as unknown[])[at];
    return revive(graphAt(join(dirname(files.graph), name)), load);
  };
  return revive(graph, load) as Task;
}

function serve({ files, partition, ...settings }: Start): void {
  // Drops what an earlier task left when it failed.
  Tally.report();
  for (const stream of runTask(taskIn(files), streams(), partition, settings)) send(Frame.Data, stream);
}

for (;;) {
  const [, start] = receive();
  try {
    serve(JSON.parse(start.toString()) as Start);
    send(Frame.End);
  } catch (error) {
    const failure =
      error instanceof KindlingError
        ? { errorClass: error.errorClass, message: error.message }
        : {
            errorClass: "FAILED_EXECUTE_UDF",
            message: `A function could not be run on an executor: ${String(error)}`,
          };
    send(Frame.Failure, Buffer.from(markedFailure(failure)));
  }
}

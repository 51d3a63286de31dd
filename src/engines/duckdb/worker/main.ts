// The engine's thread. It imports DuckDB late, so that a failure to load reaches the blocked caller.
import { once } from "node:events";
import { receiveMessageOnPort, workerData } from "node:worker_threads";
import type { EngineOptions } from "../../engine.ts";
import { startHeartbeat } from "../../wake-signals.ts";
import type { Envelope, Reply, WorkerSetup } from "../messages.ts";
import { Signal } from "../messages.ts";
import { sweepSpillFolders } from "../spill-folders.ts";
import { Caller } from "./caller.ts";
import type { Database } from "./database.ts";

const setup = workerData as WorkerSetup;
const caller = new Caller(setup);

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A thread that is ahead of its session opens DuckDB as most sessions want it, and again if this one does not. */
async function openDatabase(): Promise<Database> {
  const { Database } = await import("./database.ts");
  const open = (options: EngineOptions): Promise<Database> =>
    Database.open(options, setup.spillFolder, caller);
  const sent = receiveMessageOnPort(setup.port);
  if (sent) return open(sent.message as EngineOptions);
  const usual = await open({});
  announceStarted();
  const [options] = (await once(setup.port, "message")) as [EngineOptions];
  if (Object.values(options).every((value) => value === undefined)) return usual;
  await usual.close();
  return open(options);
}

function announceStarted(): void {
  Atomics.store(setup.signals, Signal.hasStarted, 1);
  Atomics.notify(setup.signals, Signal.hasStarted);
}

process.on("uncaughtException", (error) => caller.reply({ kind: "died", message: messageOf(error) }));
startHeartbeat(setup.signals);

try {
  const database = await openDatabase().finally(announceStarted);
  const swept = sweepSpillFolders();
  const answer = async ({ id, request }: Envelope): Promise<void> => {
    if (request.kind === "close") await swept;
    const reply = await database.handle(id, request).then(
      (page): Reply => ({ kind: "done", id, page }),
      (error: unknown): Reply => ({ kind: "failed", id, message: messageOf(error) }),
    );
    caller.reply(reply);
    if (request.kind === "close") setup.port.close();
  };
  setup.port.on("message", (envelope: Envelope) => void answer(envelope));
} catch (error) {
  caller.reply({ kind: "died", message: messageOf(error) });
}

// The engine's thread. It imports DuckDB late, so that a failure to load reaches the blocked caller.
import { once } from "node:events";
import { workerData } from "node:worker_threads";
import type { EngineOptions } from "../../engine.ts";
import { startHeartbeat } from "../../wake-signals.ts";
import type { Envelope, Reply, WorkerSetup } from "../messages.ts";
import { sweepSpillFolders } from "../spill-folders.ts";
import { Caller } from "./caller.ts";

const setup = workerData as WorkerSetup;
const caller = new Caller(setup);

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

process.on("uncaughtException", (error) => caller.reply({ kind: "died", message: messageOf(error) }));
startHeartbeat(setup.signals);

try {
  const { Database } = await import("./database.ts");
  const [options] = (await once(setup.port, "message")) as [EngineOptions];
  const database = await Database.open(options, setup.spillFolder, caller);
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

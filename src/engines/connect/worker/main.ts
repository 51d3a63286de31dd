// The thread that talks to a Spark Connect server, so that its caller can block.
import { workerData } from "node:worker_threads";
import { startHeartbeat, wakeCaller } from "../../wake-signals.ts";
import type { Envelope, Reply, WorkerSetup } from "../messages.ts";
import { Connection } from "./connection.ts";
import { ServerSession } from "./server-session.ts";

const { endpoint, port, signals } = workerData as WorkerSetup;
const connection = new Connection(endpoint);
const sessions = new Map<string, ServerSession>();
/** These are sent without waiting, so an answer would lie unread. */
const UNANSWERED = new Set(["execute", "abandon", "interrupt"]);

function reply(message: Reply): void {
  port.postMessage(message);
  wakeCaller(signals);
}

async function serve({ id, sessionId, request }: Envelope): Promise<void> {
  const session = sessions.get(sessionId) ?? new ServerSession(connection, sessionId);
  sessions.set(sessionId, session);
  try {
    const answer = await session.handle(id, request);
    if (!UNANSWERED.has(request.kind)) reply({ kind: "answer", id, answer });
  } catch (error) {
    reply({ kind: "failure", id, failure: await session.explain(error) });
  }
}

port.on("message", (envelope: Envelope) => void serve(envelope));
startHeartbeat(signals);

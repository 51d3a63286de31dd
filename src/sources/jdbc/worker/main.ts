// The drivers' thread. They are asynchronous, and the caller's thread blocks while it waits for them.
import { workerData } from "node:worker_threads";
import { startHeartbeat, wakeCaller } from "../../../engines/wake-signals.ts";
import { KindlingError } from "../../../plan/errors.ts";
import type { Failure, Line, Reply, Request } from "../messages.ts";
import { Session } from "./session.ts";

interface DriverError extends Error {
  readonly code?: string;
  readonly sqlState?: string;
  readonly detail?: string;
}

const { port, signals } = workerData as Line;
const sessions = new Map<number, Session>();

function send(reply: Reply): void {
  port.postMessage(reply);
  wakeCaller(signals);
}

function failureOf(error: unknown): Failure {
  if (error instanceof KindlingError) return { message: error.message, errorClass: error.errorClass };
  const { message, code, sqlState = code, detail } = error as DriverError;
  return { message: [message || code, detail].filter(Boolean).join(". "), sqlState };
}

async function answer({ id, connection, operation, args }: Request): Promise<Reply> {
  const session = sessions.get(connection) ?? new Session();
  if (operation === "open") sessions.set(connection, session);
  if (operation === "close") sessions.delete(connection);
  try {
    const handler = session[operation].bind(session) as (...given: readonly unknown[]) => unknown;
    return { id, result: await handler(...args) };
  } catch (error) {
    return { id, failure: failureOf(error) };
  }
}

process.on("uncaughtException", (error) => {
  send({ failure: failureOf(error) });
  process.exit(1);
});
startHeartbeat(signals);
port.on("message", (request: Request) => void answer(request).then(send));

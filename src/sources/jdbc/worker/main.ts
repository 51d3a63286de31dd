// The drivers' thread. They are asynchronous, and the caller's thread blocks while it waits for them.
import { workerData } from "node:worker_threads";
import type { BlockingPort } from "../../../engines/blocking-port.ts";
import { postAndWake, startHeartbeat } from "../../../engines/blocking-port.ts";
import { KindlingError } from "../../../plan/errors.ts";
import type { Failure, Reply, Request } from "../messages.ts";
import { Session } from "./session.ts";

interface DriverError extends Error {
  readonly code?: string;
  readonly sqlState?: string;
  readonly detail?: string;
}

const caller = workerData as BlockingPort;
const sessions = new Map<number, Session>();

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
    return { id, result: await Reflect.apply(session[operation], session, args) };
  } catch (error) {
    return { id, failure: failureOf(error) };
  }
}

process.on("uncaughtException", (error) => {
  postAndWake(caller, { failure: failureOf(error) } satisfies Reply);
  process.exit(1);
});
startHeartbeat(caller);
caller.port.on(
  "message",
  (request: Request) => void answer(request).then((reply) => postAndWake(caller, reply)),
);

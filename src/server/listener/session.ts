import { parentPort } from "node:worker_threads";
import type { Answer, FromListener, SessionService } from "../messages.ts";
import { statusOfFailure } from "./errors.ts";

const waiting = new Map<number, (answer: Answer) => void>();
let lastId = 0;

parentPort!.on("message", (answer: Answer) => {
  waiting.get(answer.id)?.(answer);
  waiting.delete(answer.id);
});

/** Calls the session, on the thread that owns it. */
export async function askSession<Method extends keyof SessionService>(
  method: Method,
  ...args: Parameters<SessionService[Method]>
): Promise<Awaited<ReturnType<SessionService[Method]>>> {
  const id = ++lastId;
  parentPort!.postMessage({ kind: "ask", id, method, args } satisfies FromListener);
  const { result, failure } = await new Promise<Answer>((resolve) => waiting.set(id, resolve));
  if (failure) throw statusOfFailure(failure);
  return result as Awaited<ReturnType<SessionService[Method]>>;
}

import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { KindlingError } from "../plan/errors.ts";
import { failureOf } from "./failures.ts";
import type { Answer, FromListener, ListenerSetup, SessionService } from "./messages.ts";
import type { ServerHost } from "./host.ts";
import { Sessions } from "./sessions.ts";

const TOKEN_BYTES = 24;

export interface Server {
  /** What PySpark connects to. It holds the token. */
  readonly url: string;
  readonly port: number;
  close(): Promise<void>;
}

/** Serves Spark Connect on the loopback interface. Port 0 is any free one. */
export async function startServer(port: number, host: ServerHost): Promise<Server> {
  const token = randomBytes(TOKEN_BYTES).toString("hex");
  const listener = new Worker(new URL("./connect-listener.js", import.meta.url), {
    workerData: { port, token } satisfies ListenerSetup,
    execArgv: [],
  });
  const [listening] = (await once(listener, "message").catch((error: NodeJS.ErrnoException) => {
    const problem = error.code === "EADDRINUSE" ? "it is in use" : error.message;
    throw new KindlingError(
      "CANNOT_LISTEN",
      `Cannot listen on port ${port}: ${problem}. Choose another, or 0.`,
    );
  })) as [FromListener & { kind: "listening" }];

  const service = new Sessions(host);
  listener.on("message", (request: FromListener & { kind: "ask" }) => {
    void answer(request, service).then((reply) => listener.postMessage(reply));
  });
  return {
    url: `sc://localhost:${listening.port}/;token=${token}`,
    port: listening.port,
    async close() {
      service.close();
      await listener.terminate();
    },
  };
}

async function answer(
  { id, method, args }: FromListener & { kind: "ask" },
  service: SessionService,
): Promise<Answer> {
  try {
    return { id, result: await (service[method] as (...given: unknown[]) => unknown)(...args) };
  } catch (error) {
    return { id, failure: failureOf(error) };
  }
}

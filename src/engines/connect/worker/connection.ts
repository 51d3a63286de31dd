import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "@connectrpc/connect";
import { Code, ConnectError, createClient } from "@connectrpc/connect";
import { createGrpcTransport, Http2SessionManager } from "@connectrpc/connect-node";
import { SparkConnectService } from "../../../protocol/generated/base_pb.ts";
import type { Endpoint } from "../connection-string.ts";

export type Service = Client<typeof SparkConnectService>;

const CONNECT_LIMIT_MS = 5000;
/** How long a server that has answered before may be out of reach. */
const RETRY_LIMIT_MS = 5000;
const FIRST_PAUSE_MS = 50;
const MAX_PAUSE_MS = 1000;
const IDLE_LIMIT_MS = 60_000;
/** Less than the 10 MB that Spark keeps for a client that reattaches. */
const WINDOW_BYTES = 4 << 20;

/** Whether the call failed on its way, and not by the server's decision. A status from the server comes with headers. */
export function isDropped(error: unknown): boolean {
  if (!(error instanceof ConnectError)) return false;
  if (error.code === Code.Unavailable) return true;
  const isDecision = error.metadata.has("grpc-status") || error.details.length > 0;
  const refusals = [Code.Unauthenticated, Code.PermissionDenied, Code.Unimplemented, Code.ResourceExhausted];
  return !isDecision && !refusals.includes(error.code) && !error.rawMessage.startsWith("serialize");
}

/** Paces the attempts at one call, and gives up when they have failed for too long. */
export class Retries {
  #firstFailureAt: number | undefined;
  #pause = FIRST_PAUSE_MS;

  async after(error: unknown): Promise<void> {
    this.#firstFailureAt ??= performance.now();
    if (!isDropped(error) || performance.now() - this.#firstFailureAt > RETRY_LIMIT_MS) throw error;
    await sleep(this.#pause);
    this.#pause = Math.min(this.#pause * 2, MAX_PAUSE_MS);
  }
}

export class Connection {
  /** Until it has, a failure is more likely a wrong address than a passing fault. */
  hasAnswered = false;
  #current: { readonly manager: Http2SessionManager; readonly service: Service } | undefined;

  constructor(readonly endpoint: Endpoint) {}

  async service(): Promise<Service> {
    const { manager, service } = (this.#current ??= this.#open());
    if (manager.state() === "open" || manager.state() === "idle") return service;
    const timer = new AbortController();
    const late = sleep(CONNECT_LIMIT_MS, "late", { signal: timer.signal }).catch(() => "in time");
    const state = await Promise.race([manager.connect(), late]);
    timer.abort();
    if (state === "open" || state === "idle") return service;
    const cause = manager.error() ?? new Error("it did not answer");
    manager.abort();
    this.renew();
    throw new ConnectError(ConnectError.from(cause).rawMessage, Code.Unavailable);
  }

  /** Later calls get a new socket. The old one closes when its calls are done. */
  renew(): void {
    this.#current = undefined;
  }

  /** For a call that does no harm if it is made twice. */
  async retrying<Answer>(call: (service: Service) => Promise<Answer>): Promise<Answer> {
    for (const retries = new Retries(); ;) {
      try {
        const answer = await call(await this.service());
        this.hasAnswered = true;
        return answer;
      } catch (error) {
        if (!this.hasAnswered) throw error;
        await retries.after(error);
      }
    }
  }

  #open(): { manager: Http2SessionManager; service: Service } {
    const { address, usesTls, headers, maxMessageBytes } = this.endpoint;
    const baseUrl = `${usesTls ? "https" : "http"}://${address}`;
    const manager = new Http2SessionManager(
      baseUrl,
      // Spark hangs up on a client that pings.
      { idleConnectionTimeoutMs: IDLE_LIMIT_MS, pingIntervalMs: Infinity },
      { settings: { initialWindowSize: WINDOW_BYTES } },
    );
    const transport = createGrpcTransport({
      baseUrl,
      sessionManager: manager,
      readMaxBytes: maxMessageBytes,
      writeMaxBytes: maxMessageBytes,
      interceptors: [
        (next) => (request) => {
          for (const [name, value] of Object.entries(headers)) request.header.set(name, value);
          return next(request);
        },
      ],
    });
    return { manager, service: createClient(SparkConnectService, transport) };
  }
}

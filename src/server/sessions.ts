import { canceled } from "../engines/query-guard.ts";
import type * as Wire from "../protocol/generated/base_pb.ts";
import { analyze } from "./analysis.ts";
import { Client } from "./client.ts";
import { execute } from "./execution.ts";
import type { ServerHost } from "./host.ts";
import type { AnalysisResult, Part, SessionService, Step } from "./messages.ts";
import { Request } from "./request.ts";
import { configure } from "./settings.ts";
import { Turn } from "./turn.ts";

interface Running {
  readonly turn: Turn;
  readonly steps: AsyncGenerator<readonly Part[], readonly Part[]>;
}

/** The clients' sessions, which are all the host's one. This runs on the thread that owns it. */
export class Sessions implements SessionService {
  readonly #host: ServerHost;
  readonly #clients = new Map<string, Client>();
  readonly #running = new Map<string, Running>();

  constructor(host: ServerHost) {
    this.#host = host;
  }

  analyze(message: Wire.AnalyzePlanRequest): Promise<AnalysisResult> {
    const request = this.#request(message.sessionId);
    const result = Promise.resolve().then(() => request.turn.call("query", () => analyze(message, request)));
    return request.turn.race(result.finally(() => request.end()));
  }

  configure(message: Wire.ConfigRequest): ReturnType<typeof configure> {
    return configure(message, this.#host.session().conf);
  }

  start(operation: string, message: Wire.ExecutePlanRequest, stopFlag: Int32Array): Promise<Step> {
    const request = this.#request(message.sessionId, stopFlag);
    this.#running.set(operation, { turn: request.turn, steps: execute(message, request) });
    return this.advance(operation);
  }

  async advance(operation: string): Promise<Step> {
    const running = this.#running.get(operation);
    if (!running) throw canceled();
    const { value: parts, done = false } = await running.turn.race(
      Promise.resolve().then(() => running.steps.next()),
    );
    if (done) this.#running.delete(operation);
    return { parts, isLast: done };
  }

  abandon(operation: string): void {
    const running = this.#running.get(operation);
    this.#running.delete(operation);
    running?.turn.stop();
    running?.steps.return([]).catch(() => undefined);
  }

  storeArtifact(client: string, name: string, data: Uint8Array): void {
    this.#client(client).artifacts.set(name, data);
  }

  hasArtifacts(client: string, names: readonly string[]): boolean[] {
    return names.map((name) => this.#client(client).artifacts.has(name));
  }

  release(client: string): void {
    this.#clients.get(client)?.close();
    this.#clients.delete(client);
  }

  close(): void {
    for (const operation of this.#running.keys()) this.abandon(operation);
  }

  #request(clientId: string, stopFlag?: Int32Array): Request {
    const client = this.#client(clientId);
    return new Request(client, this.#host, new Turn(!client.session.backend.isDistributed, stopFlag));
  }

  /** What a client holds belongs to one engine, and is lost with it at `:reset`. */
  #client(id: string): Client {
    const session = this.#host.session();
    if (this.#clients.get(id)?.session !== session) this.#clients.set(id, new Client(session));
    return this.#clients.get(id)!;
  }
}

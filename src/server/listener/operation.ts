import { randomUUID } from "node:crypto";
import { canceled } from "../../engines/query-guard.ts";
import { KindlingError } from "../../plan/errors.ts";
import { batchesToIpc } from "../../protocol/arrow-ipc.ts";
import type * as Wire from "../../protocol/generated/base_pb.ts";
import { concatBatches } from "../../values/vectors/concat.ts";
import type { ExecuteResponse, Part } from "../messages.ts";
import { askSession } from "./session.ts";

/** How long an operation waits for a client that has lost its connection. */
const DETACHED_MS = 30_000;
/** How many responses are made before the client has read them. */
const READ_AHEAD = 2;

/**
 * One execution of a plan. It outlives the call that started it, and keeps its responses until the client has
 * released them, so that a client can reattach and lose nothing.
 */
export class Operation {
  readonly id: string;
  readonly #request: Wire.ExecutePlanRequest;
  readonly #isReattachable: boolean;
  readonly #onEnd: () => void;
  readonly #key = randomUUID();
  readonly #stopFlag = new Int32Array(new SharedArrayBuffer(4));
  /** By position, which is also a response's id. */
  readonly #responses = new Map<number, ExecuteResponse>();
  readonly #wakers: (() => void)[] = [];
  #made = 0;
  #read = 0;
  #readers = 0;
  #expiry: NodeJS.Timeout | undefined;
  #end: { readonly error?: unknown } | undefined;

  constructor(request: Wire.ExecutePlanRequest, onEnd: () => void) {
    this.id = request.operationId ?? randomUUID();
    this.#request = request;
    this.#onEnd = onEnd;
    this.#isReattachable = request.requestOptions.some(
      ({ requestOption: option }) => option.case === "reattachOptions" && option.value.reattachable,
    );
    this.#produce().then(
      () => this.#finish({}),
      (error: unknown) => this.#stop(error),
    );
  }

  get isRunning(): boolean {
    return this.#end === undefined;
  }

  get tags(): readonly string[] {
    return this.#request.tags;
  }

  /** The responses after the one with this id. */
  async *responses(lastResponseId: string | undefined, hangUp: AbortSignal): AsyncGenerator<ExecuteResponse> {
    this.#attach(hangUp);
    for (let at = lastResponseId === undefined ? 0 : Number(lastResponseId) + 1; ; at++) {
      while (at >= this.#made && !this.#end && !hangUp.aborted) await this.#change();
      if (hangUp.aborted) return;
      if (this.#end && "error" in this.#end) throw this.#end.error;
      if (at >= this.#made) return;
      const response = this.#responses.get(at);
      if (!response)
        throw new KindlingError("INVALID_CURSOR.POSITION_NOT_AVAILABLE", "That response has been released.");
      this.#read = at + 1;
      if (!this.#isReattachable) this.#responses.delete(at);
      this.#wake();
      yield response;
    }
  }

  releaseUntil(responseId: string): void {
    for (const at of this.#responses.keys()) if (at <= Number(responseId)) this.#responses.delete(at);
  }

  interrupt(): void {
    this.#stop(canceled());
  }

  release(): void {
    clearTimeout(this.#expiry);
    this.interrupt();
    this.#onEnd();
  }

  async #produce(): Promise<void> {
    let step = await askSession("start", this.#key, this.#request, this.#stopFlag);
    for (;;) {
      for (const part of step.parts) this.#add(responseOf(part));
      if (step.isLast) break;
      while (this.#made - this.#read > READ_AHEAD && !this.#end) await this.#change();
      if (this.#end) return;
      step = await askSession("advance", this.#key);
    }
    if (this.#isReattachable) this.#add({ responseType: { case: "resultComplete", value: {} } });
  }

  #add(response: ExecuteResponse): void {
    const { sessionId } = this.#request;
    const ids = { sessionId, operationId: this.id, responseId: String(this.#made) };
    this.#responses.set(this.#made++, Object.assign(response, ids));
    this.#wake();
  }

  #attach(hangUp: AbortSignal): void {
    clearTimeout(this.#expiry);
    this.#readers++;
    // The signal also fires when the call has ended well.
    hangUp.addEventListener("abort", () => {
      if (--this.#readers === 0)
        this.#expiry = setTimeout(() => this.release(), this.#isReattachable ? DETACHED_MS : 0);
      this.#wake();
    });
  }

  #stop(error: unknown): void {
    if (this.#end) return;
    this.#finish({ error });
    this.#responses.clear();
    Atomics.store(this.#stopFlag, 0, 1);
    void askSession("abandon", this.#key);
  }

  #finish(end: { readonly error?: unknown }): void {
    this.#end ??= end;
    this.#wake();
  }

  #change(): Promise<void> {
    return new Promise((resolve) => this.#wakers.push(resolve));
  }

  #wake(): void {
    for (const wake of this.#wakers.splice(0)) wake();
  }
}

/** PySpark takes one Arrow batch a response, and pays for each, so the engine's small ones are joined. */
function responseOf(part: Part): ExecuteResponse {
  if (part.kind === "response") return part.response;
  const batch = concatBatches(part.batches, part.schema);
  const data = batchesToIpc([batch], part.schema, part.timeZone);
  return { responseType: { case: "arrowBatch", value: { rowCount: BigInt(batch.length), data } } };
}

import { randomUUID } from "node:crypto";
import type { ExecutePlanResponse } from "../../../protocol/generated/base_pb.ts";
import { InterruptRequest_InterruptType } from "../../../protocol/generated/base_pb.ts";
import type { PlanMessage } from "../messages.ts";
import type { Connection } from "./connection.ts";
import { Retries } from "./connection.ts";
import { errorInfoOf } from "./failures.ts";

/** A socket can die without a word. Reattaching on a new one does no harm if the job is merely quiet. */
const SILENCE_LIMIT_MS = 10_000;

/** The fields with which every request names its session. */
export interface SessionFields {
  readonly sessionId: string;
  readonly userContext: { readonly userId: string };
  readonly clientType: string;
  readonly clientObservedServerSideSessionId?: string;
}

interface Attachment {
  readonly responses: AsyncIterator<ExecutePlanResponse>;
  readonly abort: AbortController;
}

/** One run of a plan. It outlives its connection: the server runs an id once, and resumes after the last response. */
export class Operation {
  readonly #operationId = randomUUID();
  readonly #connection: Connection;
  readonly #session: SessionFields;
  readonly #plan: PlanMessage;
  #attachment: Attachment | undefined;
  #lastResponseId: string | undefined;
  #state: "unsent" | "sent" | "complete" | "stopped" = "unsent";

  constructor(connection: Connection, session: SessionFields, plan: PlanMessage) {
    this.#connection = connection;
    this.#session = session;
    this.#plan = plan;
  }

  async next(): Promise<ExecutePlanResponse | undefined> {
    for (let retries = new Retries(); this.#state === "unsent" || this.#state === "sent";) {
      try {
        const response = await this.#receive();
        if (response) return response;
        retries = new Retries();
      } catch (error) {
        this.#detach();
        const errorClass = errorInfoOf(error).get("errorClass");
        const neverArrived =
          errorClass === "INVALID_HANDLE.OPERATION_NOT_FOUND" && this.#lastResponseId === undefined;
        if (this.#isStopped) break;
        if (neverArrived) this.#state = "unsent";
        else if (errorClass === "INVALID_HANDLE.OPERATION_ALREADY_EXISTS") this.#state = "sent";
        else await retries.after(error);
      }
    }
    if (this.#isStopped) throw new Interrupted();
    return undefined;
  }

  get #isStopped(): boolean {
    return this.#state === "stopped";
  }

  /** Nothing if the stream ended or fell silent first. */
  async #receive(): Promise<ExecutePlanResponse | undefined> {
    const { responses } = (this.#attachment ??= await this.#attach());
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<undefined>(
      (resolve) => (timer = setTimeout(() => resolve(undefined), SILENCE_LIMIT_MS)),
    );
    const step = await Promise.race([responses.next(), silence]).finally(() => clearTimeout(timer));
    if (!step) this.#connection.renew();
    if (!step || step.done) return void this.#detach();
    this.#lastResponseId = step.value.responseId;
    if (step.value.responseType.case === "resultComplete") {
      this.#state = "complete";
      // Read to its end, the stream closes without being cancelled.
      responses.next().catch(() => undefined);
      this.#attachment = undefined;
    }
    return step.value;
  }

  async #attach(): Promise<Attachment> {
    const service = await this.#connection.service();
    if (this.#isStopped) throw new Interrupted();
    const abort = new AbortController();
    const request = { ...this.#session, operationId: this.#operationId };
    const requestOptions = [
      { requestOption: { case: "reattachOptions", value: { reattachable: true } } } as const,
    ];
    const stream =
      this.#state === "unsent"
        ? service.executePlan({ ...request, plan: this.#plan, requestOptions }, abort)
        : service.reattachExecute({ ...request, lastResponseId: this.#lastResponseId }, abort);
    this.#state = "sent";
    return { responses: stream[Symbol.asyncIterator](), abort };
  }

  #detach(): void {
    this.#attachment?.abort.abort();
    this.#attachment = undefined;
  }

  /** Stops the job if it still runs, and lets the server drop its result. */
  async release(): Promise<void> {
    const state = this.#state;
    this.#state = "stopped";
    this.#detach();
    if (state === "unsent") return;
    const operationId = this.#operationId;
    await this.#connection.retrying(async (service) => {
      if (state === "sent") {
        const interrupt = { case: "operationId", value: operationId } as const;
        await service.interrupt({
          ...this.#session,
          interruptType: InterruptRequest_InterruptType.OPERATION_ID,
          interrupt,
        });
      }
      await service.releaseExecute({
        ...this.#session,
        operationId,
        release: { case: "releaseAll", value: {} },
      });
    });
  }
}

export class Interrupted extends Error {}

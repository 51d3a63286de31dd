import type * as Wire from "../../protocol/generated/base_pb.ts";
import { reportsIn } from "../../protocol/outgoing/reports.ts";
import type { Progress } from "../engine.ts";
import { checkInterrupt } from "../query-guard.ts";
import type { Steps } from "../steps.ts";
import { TICK_MS } from "../wake-signals.ts";
import type { Bridge } from "./bridge.ts";
import type { PlanMessage } from "./messages.ts";

export interface JobListeners {
  readonly onProgress: ((progress: Progress) => void) | undefined;
  readonly onReport: ((report: Uint8Array) => void) | undefined;
}

/** A plan that runs on the server, as its caller sees it. worker/operation.ts is the other end. */
export class Job {
  readonly #bridge: Bridge;
  readonly #sessionId: string;
  readonly #listeners: JobListeners;
  readonly #operation: number;
  readonly #startedAt = performance.now();
  #tasks: Omit<Progress, "elapsedMs"> = {};
  #reportedAt = this.#startedAt;

  constructor(bridge: Bridge, sessionId: string, plan: PlanMessage, listeners: JobListeners) {
    this.#bridge = bridge;
    this.#sessionId = sessionId;
    this.#listeners = listeners;
    this.#operation = bridge.send(sessionId, { kind: "execute", plan });
  }

  /** Gives nothing once the result is complete. */
  *next(): Steps<Wire.ExecutePlanResponse | undefined> {
    const request = { kind: "next", operation: this.#operation } as const;
    const response = yield* this.#bridge.calling(this.#sessionId, request, () => this.#tick());
    if (!response) return undefined;
    if (response.responseType.case === "executionProgress")
      this.#tasks = progressOf(response.responseType.value);
    for (const report of reportsIn(response)) this.#listeners.onReport?.(report);
    return response;
  }

  /** Stops it if it still runs, and frees its result. */
  abandon(): void {
    this.#bridge.send(this.#sessionId, { kind: "abandon", operation: this.#operation });
  }

  #tick(): void {
    checkInterrupt();
    const now = performance.now();
    if (now - this.#reportedAt < TICK_MS) return;
    this.#reportedAt = now;
    this.#listeners.onProgress?.({ ...this.#tasks, elapsedMs: now - this.#startedAt });
  }
}

function progressOf({ stages }: Wire.ExecutePlanResponse_ExecutionProgress): Omit<Progress, "elapsedMs"> {
  const tasks = stages.reduce((sum, { numTasks }) => sum + Number(numTasks), 0);
  const finished = stages.reduce((sum, { numCompletedTasks }) => sum + Number(numCompletedTasks), 0);
  if (tasks === 0) return {};
  const stage = Math.min(stages.filter(({ done }) => done).length + 1, stages.length);
  return {
    fraction: finished / tasks,
    detail: `stage ${stage}/${stages.length}, ${finished}/${tasks} tasks`,
  };
}

import { createHash, randomUUID } from "node:crypto";
import type { StructType } from "../../plan/data-type.ts";
import { internalError } from "../../plan/errors.ts";
import type { Batch } from "../../plan/vector.ts";
import { batchesFromIpc } from "../../protocol/arrow-ipc.ts";
import type * as Wire from "../../protocol/generated/base_pb.ts";
import type { CommandContent } from "../../protocol/outgoing/commands.ts";
import type { RelationMessage } from "../../protocol/outgoing/context.ts";
import { reportsIn } from "../../protocol/outgoing/reports.ts";
import { typeFromMessage } from "../../protocol/types.ts";
import type { Progress } from "../engine.ts";
import { checkInterrupt, checkQueriesAllowed } from "../query-guard.ts";
import { Bridge } from "./bridge.ts";
import type { Endpoint } from "./connection-string.ts";
import type { ConfigOperation, PlanMessage, Question } from "./messages.ts";

type Result = Wire.AnalyzePlanResponse["result"];

export function planOf(relation: RelationMessage): PlanMessage {
  return { opType: { case: "root", value: relation } };
}

export function digestOf(content: Uint8Array | string): string {
  return createHash("sha256").update(content).digest("hex");
}

/** One session on a Spark Connect server. Every call blocks until it is done. */
export class ConnectClient {
  onProgress: ((progress: Progress) => void) | undefined;
  /** Given what the executors reported during a job. */
  onReport: ((report: Uint8Array) => void) | undefined;

  readonly #bridge: Bridge;
  readonly #sessionId: string;
  readonly #uploaded = new Set<string>();

  private constructor(bridge: Bridge, sessionId: string = randomUUID()) {
    this.#bridge = bridge;
    this.#sessionId = sessionId;
    bridge.open(sessionId);
  }

  static to(endpoint: Endpoint): ConnectClient {
    return new ConnectClient(new Bridge(endpoint), endpoint.sessionId);
  }

  /** Another session on the same connection. */
  newSession(): ConnectClient {
    return new ConnectClient(this.#bridge);
  }

  analyze<Asked extends Question>(question: Asked): Extract<Result, { case: Asked["case"] }>["value"] {
    return this.#bridge.call(this.#sessionId, { kind: "analyze", question }).value as never;
  }

  schemaOf(relation: RelationMessage): StructType {
    return typeFromMessage(
      this.analyze({ case: "schema", value: { plan: planOf(relation) } }).schema,
    ) as StructType;
  }

  isCached(relation: RelationMessage): boolean {
    const { storageLevel } = this.analyze({ case: "getStorageLevel", value: { relation } });
    return storageLevel !== undefined && (storageLevel.useDisk || storageLevel.useMemory);
  }

  config(operation: ConfigOperation): readonly Wire.KeyValue[] {
    return this.#bridge.call(this.#sessionId, { kind: "config", operation });
  }

  /** The name must tell the content, since each is sent only once. */
  upload(name: string, content: () => Uint8Array): void {
    if (this.#uploaded.has(name)) return;
    this.#bridge.call(this.#sessionId, { kind: "upload", name, bytes: content() });
    this.#uploaded.add(name);
  }

  /** The server is asked for more only as the batches are read. `check` sees the schema before any of them. */
  *batches(relation: RelationMessage, check?: (schema: StructType) => void): Generator<Batch> {
    let schema: StructType | undefined;
    for (const response of this.#responses(planOf(relation))) {
      if (response.schema) {
        schema = typeFromMessage(response.schema) as StructType;
        check?.(schema);
      }
      if (response.responseType.case !== "arrowBatch") continue;
      if (!schema) throw internalError("The server sent rows without their schema.");
      yield* batchesFromIpc(response.responseType.value.data, schema);
    }
  }

  /** Gives the relation that a SQL command results in. */
  run(commandType: CommandContent): Wire.ExecutePlanResponse_SqlCommandResult | undefined {
    const responses = [...this.#responses({ opType: { case: "command", value: { commandType } } })];
    return responses.flatMap(({ responseType: part }) =>
      part.case === "sqlCommandResult" ? part.value : [],
    )[0];
  }

  *#responses(plan: PlanMessage): Generator<Wire.ExecutePlanResponse> {
    checkQueriesAllowed();
    const startedAt = performance.now();
    let tasks: Omit<Progress, "elapsedMs"> = {};
    const report = (): void => {
      checkInterrupt();
      this.onProgress?.({ ...tasks, elapsedMs: performance.now() - startedAt });
    };
    const operation = this.#bridge.send(this.#sessionId, { kind: "execute", plan });
    const next = { kind: "next", operation } as const;
    try {
      for (let response; (response = this.#bridge.call(this.#sessionId, next, report));) {
        if (response.responseType.case === "executionProgress")
          tasks = progressOf(response.responseType.value);
        checkInterrupt();
        for (const each of reportsIn(response)) this.onReport?.(each);
        yield response;
      }
    } finally {
      this.#bridge.send(this.#sessionId, { kind: "abandon", operation });
    }
  }

  /** Stops every job of this session. */
  interrupt(): void {
    this.#bridge.send(this.#sessionId, { kind: "interrupt" });
  }

  close(): void {
    this.#bridge.close(this.#sessionId);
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

import { createHash, randomUUID } from "node:crypto";
import type { StructType } from "../../plan/data-type.ts";
import { internalError } from "../../plan/errors.ts";
import type { Batch } from "../../plan/vector.ts";
import { batchesFromIpc } from "../../protocol/arrow-ipc.ts";
import type * as Wire from "../../protocol/generated/base_pb.ts";
import type { CommandContent } from "../../protocol/outgoing/commands.ts";
import type { RelationMessage } from "../../protocol/outgoing/context.ts";
import { typeFromMessage } from "../../protocol/types.ts";
import type { Progress } from "../engine.ts";
import { checkQueriesAllowed } from "../query-guard.ts";
import type { Steps } from "../steps.ts";
import { runSteps } from "../steps.ts";
import { Bridge } from "./bridge.ts";
import type { Endpoint } from "./connection-string.ts";
import { Job } from "./job.ts";
import type { ConfigOperation, PlanMessage, Question } from "./messages.ts";

type Result = Wire.AnalyzePlanResponse["result"];
type SchemaCheck = (schema: StructType) => void;

export function planOf(relation: RelationMessage): PlanMessage {
  return { opType: { case: "root", value: relation } };
}

export function digestOf(content: Uint8Array | string): string {
  return createHash("sha256").update(content).digest("hex");
}

/** One session on a Spark Connect server. A call that gives no steps blocks until it is done. */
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

  *typing(relation: RelationMessage): Steps<StructType> {
    const question: Question = { case: "schema", value: { plan: planOf(relation) } };
    const { value } = yield* this.#bridge.calling(this.#sessionId, { kind: "analyze", question });
    return typeFromMessage((value as Wire.AnalyzePlanResponse_Schema).schema) as StructType;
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
  *batches(relation: RelationMessage, check?: SchemaCheck): Generator<Batch> {
    const read = batchReader(check);
    const job = this.#start(planOf(relation));
    try {
      for (let response; (response = runSteps(job.next()));) yield* read(response);
    } finally {
      job.abandon();
    }
  }

  /** All of `batches`, in steps. */
  *collecting(relation: RelationMessage, check?: SchemaCheck): Steps<Batch[]> {
    const read = batchReader(check);
    const batches: Batch[] = [];
    yield* this.#finishing(planOf(relation), (response) => batches.push(...read(response)));
    return batches;
  }

  run(command: CommandContent): void {
    runSteps(this.running(command));
  }

  /** Gives the relation that a SQL command results in. */
  *running(commandType: CommandContent): Steps<RelationMessage | undefined> {
    let result: RelationMessage | undefined;
    yield* this.#finishing({ opType: { case: "command", value: { commandType } } }, ({ responseType }) => {
      if (responseType.case === "sqlCommandResult") result ??= responseType.value.relation;
    });
    return result;
  }

  *#finishing(plan: PlanMessage, take: (response: Wire.ExecutePlanResponse) => unknown): Steps<void> {
    const job = this.#start(plan);
    try {
      for (let response; (response = yield* job.next());) take(response);
    } finally {
      job.abandon();
    }
  }

  #start(plan: PlanMessage): Job {
    checkQueriesAllowed();
    return new Job(this.#bridge, this.#sessionId, plan, this);
  }

  /** Stops every job of this session. */
  interrupt(): void {
    this.#bridge.send(this.#sessionId, { kind: "interrupt" });
  }

  close(): void {
    this.#bridge.close(this.#sessionId);
  }
}

function batchReader(check?: SchemaCheck): (response: Wire.ExecutePlanResponse) => Iterable<Batch> {
  let schema: StructType | undefined;
  return ({ schema: given, responseType }) => {
    if (given) {
      schema = typeFromMessage(given) as StructType;
      check?.(schema);
    }
    if (responseType.case !== "arrowBatch") return [];
    if (!schema) throw internalError("The server sent rows without their schema.");
    return batchesFromIpc(responseType.value.data, schema);
  };
}

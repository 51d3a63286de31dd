// What passes between the caller and the thread that holds the connection.
import type { MessagePort } from "node:worker_threads";
import type { MessageInitShape } from "@bufbuild/protobuf";
import type * as Wire from "../../protocol/generated/base_pb.ts";
import type { Endpoint } from "./connection-string.ts";

export type PlanMessage = MessageInitShape<typeof Wire.PlanSchema>;
export type Question = NonNullable<MessageInitShape<typeof Wire.AnalyzePlanRequestSchema>["analyze"]>;
export type ConfigOperation = NonNullable<
  MessageInitShape<typeof Wire.ConfigRequest_OperationSchema>["opType"]
>;

export interface WorkerSetup {
  readonly endpoint: Endpoint;
  readonly port: MessagePort;
  /** The words of `WakeSignal`. */
  readonly signals: Int32Array;
}

export type Request =
  | { readonly kind: "analyze"; readonly question: Question }
  | { readonly kind: "config"; readonly operation: ConfigOperation }
  | { readonly kind: "upload"; readonly name: string; readonly bytes: Uint8Array }
  /** The operation is known by this request's id. Nothing is read from the server until `next` asks. */
  | { readonly kind: "execute"; readonly plan: PlanMessage }
  | { readonly kind: "next" | "abandon"; readonly operation: number }
  | { readonly kind: "interrupt" | "close" };

export interface Answers {
  readonly analyze: Wire.AnalyzePlanResponse["result"];
  readonly config: readonly Wire.KeyValue[];
  readonly upload: undefined;
  readonly execute: undefined;
  /** Nothing once the result is complete. */
  readonly next: Wire.ExecutePlanResponse | undefined;
  readonly abandon: undefined;
  readonly interrupt: undefined;
  readonly close: undefined;
}

export interface Envelope {
  readonly id: number;
  readonly sessionId: string;
  readonly request: Request;
}

export interface Failure {
  readonly errorClass: string;
  readonly message: string;
}

export type Reply =
  | { readonly kind: "answer"; readonly id: number; readonly answer: unknown }
  | { readonly kind: "failure"; readonly id: number; readonly failure: Failure };

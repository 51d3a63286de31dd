// How the listener's thread and the session's talk.
import type { MessageInitShape } from "@bufbuild/protobuf";
import type { StructType } from "../plan/data-type.ts";
import type { Batch } from "../plan/vector.ts";
import type * as Wire from "../protocol/generated/base_pb.ts";

export interface ListenerSetup {
  readonly port: number;
  readonly token: string;
}

export type ExecuteResponse = MessageInitShape<typeof Wire.ExecutePlanResponseSchema>;
export type AnalysisResult = MessageInitShape<typeof Wire.AnalyzePlanResponseSchema>["result"];

/** A piece of an operation's answer. The listener turns rows into Arrow, which spares the session's thread. */
export type Part =
  | { readonly kind: "response"; readonly response: ExecuteResponse }
  | {
      readonly kind: "rows";
      readonly schema: StructType;
      readonly timeZone: string;
      readonly batches: readonly Batch[];
    };

export interface Step {
  readonly parts: readonly Part[];
  readonly isLast: boolean;
}

/** What the listener asks of the session, and what it gets. */
export interface SessionService {
  analyze(request: Wire.AnalyzePlanRequest): Promise<AnalysisResult>;
  configure(request: Wire.ConfigRequest): { key: string; value?: string }[];
  /** `stopFlag` is shared memory, which the listener sets to stop a query that blocks the session's thread. */
  start(operation: string, request: Wire.ExecutePlanRequest, stopFlag: Int32Array): Promise<Step>;
  advance(operation: string): Promise<Step>;
  abandon(operation: string): void;
  storeArtifact(client: string, name: string, data: Uint8Array): void;
  hasArtifacts(client: string, names: readonly string[]): boolean[];
  release(client: string): void;
}

export interface Failure {
  readonly errorClass: string;
  readonly message: string;
  /** The Java class by which a client chooses its exception. */
  readonly exception: string;
}

export type FromListener =
  | { readonly kind: "listening"; readonly port: number }
  | {
      readonly kind: "ask";
      readonly id: number;
      readonly method: keyof SessionService;
      readonly args: unknown[];
    };

export interface Answer {
  readonly id: number;
  readonly result?: unknown;
  readonly failure?: Failure;
}

/** Each operator of a DataFrame nests its plan two messages deeper. */
export const DEEP_PLANS = { recursionLimit: 4096 };

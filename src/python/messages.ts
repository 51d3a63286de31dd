// What the worker is asked, and what it answers. The other end is kindling_worker/__main__.py.
import type { MessagePort } from "node:worker_threads";
import type { PythonFailure } from "./interpreter.ts";

export interface Frame<Header> {
  readonly header: Header;
  readonly body?: Uint8Array;
}

export type Order =
  /** Pickles `module:function`. */
  | {
      readonly kind: "import";
      readonly target: string;
      readonly type: unknown;
      readonly byValue: boolean;
      readonly folders: readonly string[];
    }
  /** The body is the pickled function. */
  | ({ readonly kind: "load"; readonly key: number; readonly folders: readonly string[] } & Signature)
  /** The body is a batch of arguments, of which these rows are to be computed. */
  | { readonly kind: "call"; readonly key: number; readonly start: number; readonly end: number }
  /** Asks a function on a stream of batches for its next one. */
  | { readonly kind: "next"; readonly key: number }
  /** Answers `more`. Without a body, the input has ended. */
  | { readonly kind: "input" }
  /** Answers `more`, where reading the input has failed. */
  | { readonly kind: "abort" }
  | { readonly kind: "drop"; readonly key: number };

export interface Signature {
  readonly evalType: number;
  readonly version: string;
  /** The columns of the input, in Spark's JSON. */
  readonly schema: unknown;
  /** The keywords of the last arguments. */
  readonly keywords: readonly string[];
  readonly timeZone: string;
}

export type Reply =
  | { readonly kind: "done" | "more" | "notLoaded" }
  | { readonly kind: "imported"; readonly evalType: number; readonly version: string }
  | { readonly kind: "failed"; readonly failure: PythonFailure };

export interface KeeperSetup {
  readonly port: MessagePort;
  /** The descriptor that wakes the session's thread. */
  readonly bell: number;
  /** Set while that thread sleeps on it. */
  readonly isListening: Int32Array;
}

export type ToKeeper =
  | {
      readonly kind: "start";
      readonly worker: number;
      readonly command: string;
      readonly env: NodeJS.ProcessEnv;
      readonly descriptors: readonly number[];
    }
  | { readonly kind: "kill"; readonly worker: number };

export interface Death {
  readonly worker: number;
  readonly failure: PythonFailure;
}

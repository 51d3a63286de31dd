// What the worker is asked, and what it answers. The other end is kindling_worker/__main__.py.
import type { MessagePort } from "node:worker_threads";
import type { PythonFailure } from "./interpreter.ts";

/** On the wire: the lengths of the two parts, as 32-bit little-endian numbers, then JSON, then the bytes. */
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
  /** The body is a batch of arguments. */
  | { readonly kind: "call"; readonly key: number }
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

export interface RelaySetup {
  readonly port: MessagePort;
  /** Counts the replies. */
  readonly signal: Int32Array;
}

export type ToRelay =
  | {
      readonly kind: "order";
      readonly id: number;
      readonly frame: Frame<Order>;
      readonly command: string;
      readonly env: NodeJS.ProcessEnv;
    }
  | { readonly kind: "kill" };

export interface FromRelay {
  readonly id: number;
  readonly frame: Frame<Reply>;
}

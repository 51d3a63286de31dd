import { availableParallelism } from "node:os";
import type { PythonFunction } from "../plan/python.ts";
import type { Order } from "./messages.ts";
import { PythonWorker } from "./worker.ts";

const MAX_WORKERS = 4;
const MIN_SHARE_ROWS = 128;
/** About as long as a helper takes to start. */
const BUSY_MS_BEFORE_HELP = 1000;

export const mainWorker = new PythonWorker();
const helpers = Array.from(
  { length: Math.min(availableParallelism(), MAX_WORKERS) - 1 },
  () => new PythonWorker(),
);

/**
 * The workers that run one column function. The engine hands over one batch at a time, so a function that proves slow
 * has each batch shared out.
 */
export class Crew {
  readonly #key: number;
  readonly #fn: PythonFunction;
  readonly #loadOrder: () => Order;
  /** The helpers that have been told to load the function. */
  readonly #enlisted = new Set<PythonWorker>();
  #busyMs = 0;

  constructor(key: number, fn: PythonFunction, loadOrder: () => Order) {
    this.#key = key;
    this.#fn = fn;
    this.#loadOrder = loadOrder;
  }

  /** Gives what `read` makes of each share's results, in the order of the rows. */
  call<Part>(args: Uint8Array, rows: number, read: (results: Uint8Array) => Part): Part[] {
    const workers = this.#workersFor(rows);
    const edge = (at: number): number => Math.round((rows * at) / workers.length);
    const shares = workers.map((worker, at) => {
      const order: Order = { kind: "call", key: this.#key, start: edge(at), end: edge(at + 1) };
      return { worker, order };
    });
    try {
      for (const { worker, order } of shares) worker.send(order, args);
      return shares.map(({ worker, order }) => read(this.#resultsFrom(worker, order, args)));
    } finally {
      for (const worker of workers) worker.abandon();
    }
  }

  #workersFor(rows: number): PythonWorker[] {
    if (this.#fn.isVolatile || this.#busyMs < BUSY_MS_BEFORE_HELP) return [mainWorker];
    const wanted = helpers.slice(0, Math.max(Math.floor(rows / MIN_SHARE_ROWS) - 1, 0));
    if (wanted.some((helper) => !this.#enlisted.has(helper) && helper.isFree)) this.#enlist();
    return [mainWorker, ...wanted.filter((helper) => this.#enlisted.has(helper) && helper.isFree)];
  }

  /** All load the function at one time, so that none has an older version of its modules. */
  #enlist(): void {
    this.#enlisted.clear();
    for (const helper of helpers.filter(({ isFree }) => isFree)) {
      helper.send(this.#loadOrder(), this.#fn.command, { isAwaited: false });
      this.#enlisted.add(helper);
    }
    mainWorker.ask(this.#loadOrder(), this.#fn.command);
  }

  #resultsFrom(worker: PythonWorker, order: Order, args: Uint8Array): Uint8Array {
    const startedAt = performance.now();
    const { header, body } = worker.wait();
    if (header.kind !== "notLoaded") {
      this.#busyMs += performance.now() - startedAt;
      return body!;
    }
    this.#enlisted.clear();
    worker.ask(this.#loadOrder(), this.#fn.command);
    return worker.ask(order, args).body!;
  }
}

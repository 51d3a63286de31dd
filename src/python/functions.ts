// Runs Python functions over batches, which travel to the worker and back as Arrow.
import { availableParallelism } from "node:os";
import type { DataType, StructType } from "../plan/data-type.ts";
import { field, types } from "../plan/data-type.ts";
import { illegalArgument } from "../plan/errors.ts";
import type { PythonFunction } from "../plan/python.ts";
import { typeToJson } from "../plan/type-json.ts";
import type { Batch, Vector } from "../plan/vector.ts";
import { batchesFromIpc, batchesToIpc } from "../protocol/arrow-ipc.ts";
import { concatBatches } from "../values/vector-concat.ts";
import { errorOf } from "./interpreter.ts";
import type { Order, Reply } from "./messages.ts";
import { PythonWorker } from "./worker.ts";

/** What a function is applied to. */
export interface Inputs {
  readonly schema: StructType;
  /** The keywords of the last arguments. */
  readonly keywords: readonly string[];
  readonly timeZone: string;
}

const MAX_WORKERS = 4;
const MIN_SHARE_ROWS = 128;
/** About as long as a helper takes to start. */
const BUSY_MS_BEFORE_HELP = 1000;

const first = new PythonWorker();
const helpers = Array.from(
  { length: Math.min(availableParallelism(), MAX_WORKERS) - 1 },
  () => new PythonWorker(),
);
const moduleFolders = new Set<string>();
let lastKey = 0;

/** Lets the worker import the modules in a folder, as it does those of the working one. */
export function addModuleFolder(folder: string): void {
  moduleFolders.add(folder);
}

export function checkTarget(target: unknown): asserts target is string {
  if (typeof target === "string" && /^[^:/]+:[^:]+$/.test(target)) return;
  throw illegalArgument(`Name a Python function as "module:function", not ${JSON.stringify(target)}.`);
}

/** For a cluster, which cannot import the user's modules, their code is pickled too. */
export function importFunction(target: string, type: DataType, byValue: boolean): PythonFunction {
  checkTarget(target);
  const { header, body } = first.ask({
    kind: "import",
    target,
    type: typeToJson(type),
    byValue,
    folders: folders(),
  });
  const { evalType, version } = header as Reply & { kind: "imported" };
  return {
    kind: "python",
    name: target.split(":")[1]!,
    evalType,
    command: body!,
    version,
    type,
    isVolatile: false,
  };
}

/**
 * A function that gives a value for each row of a batch. The engine hands over one batch at a time, so a function
 * that proves slow has each batch shared out among several workers.
 */
export function columnRunner(fn: PythonFunction, inputs: Inputs): (batch: Batch) => Vector {
  const key = ++lastKey;
  const output = types.struct([field("result", fn.type)]);
  /** The helpers that have been told to load the function. */
  const told = new Set<PythonWorker>();
  let busyMs = 0;

  function crewFor(rows: number): PythonWorker[] {
    if (fn.isVolatile || busyMs < BUSY_MS_BEFORE_HELP) return [first];
    const wanted = helpers.slice(0, Math.max(Math.floor(rows / MIN_SHARE_ROWS) - 1, 0));
    for (const helper of wanted.filter((each) => !told.has(each) && each.isFree)) {
      helper.send(loadOrder(key, fn, inputs), fn.command, { isAwaited: false });
      told.add(helper);
    }
    return [first, ...wanted.filter((each) => told.has(each) && each.isFree)];
  }

  function resultOf(worker: PythonWorker, order: Order, args: Uint8Array): Batch[] {
    let reply = worker.wait();
    if (reply.header.kind === "notLoaded") {
      worker.ask(loadOrder(key, fn, inputs), fn.command);
      reply = worker.ask(order, args);
    }
    return [...batchesFromIpc(reply.body!, output)];
  }

  let hasRun = false;
  return (batch) => {
    const startedAt = performance.now();
    const args = batchesToIpc([batch], inputs.schema, inputs.timeZone);
    const crew = crewFor(batch.length);
    const edge = (at: number): number => Math.round((batch.length * at) / crew.length);
    const orders = crew.map((_, at): Order => ({ kind: "call", key, start: edge(at), end: edge(at + 1) }));
    try {
      crew.forEach((worker, at) => worker.send(orders[at]!, args));
      const parts = crew.flatMap((worker, at) => resultOf(worker, orders[at]!, args));
      // The first call also starts Python, and so says nothing of the function.
      if (hasRun) busyMs += performance.now() - startedAt;
      hasRun = true;
      return (parts.length === 1 ? parts[0]! : concatBatches(parts, output)).columns[0]!;
    } finally {
      for (const worker of crew) worker.abandon();
    }
  };
}

/** A function from one stream of Arrow batches to another. It reads its input only as far as it needs. */
export function* mapStream(
  fn: PythonFunction,
  inputs: Inputs,
  batches: Iterator<Uint8Array>,
): Generator<Uint8Array> {
  const key = ++lastKey;
  first.ask(loadOrder(key, fn, inputs), fn.command);
  try {
    for (;;) {
      let reply = first.ask({ kind: "next", key });
      while (reply.header.kind === "more") reply = first.ask({ kind: "input" }, nextInput(batches));
      if (reply.header.kind === "notLoaded") throw errorOf({ kind: "crash", problem: "was restarted" });
      if (reply.body!.length === 0) return;
      yield reply.body!;
    }
  } finally {
    first.ask({ kind: "drop", key });
  }
}

function nextInput(batches: Iterator<Uint8Array>): Uint8Array | undefined {
  try {
    return batches.next().value as Uint8Array | undefined;
  } catch (error) {
    first.ask({ kind: "abort" });
    throw error;
  }
}

function loadOrder(key: number, { evalType, version }: PythonFunction, inputs: Inputs): Order {
  const signature = { ...inputs, schema: typeToJson(inputs.schema), evalType, version };
  return { kind: "load", key, folders: folders(), ...signature };
}

function folders(): string[] {
  return [process.cwd(), ...moduleFolders];
}

// Runs Python functions over batches, which travel to the worker and back as Arrow.
import type { DataType, StructType } from "../plan/data-type.ts";
import { field, types } from "../plan/data-type.ts";
import { illegalArgument } from "../plan/errors.ts";
import type { PythonFunction } from "../plan/python.ts";
import { typeToJson } from "../plan/type-json.ts";
import type { Batch, Vector } from "../plan/vector.ts";
import { batchesFromIpc, batchesToIpc } from "../protocol/arrow-ipc.ts";
import { errorOf } from "./interpreter.ts";
import type { Reply } from "./messages.ts";
import { askWorker } from "./worker.ts";

/** What a function is applied to. */
export interface Inputs {
  readonly schema: StructType;
  /** The keywords of the last arguments. */
  readonly keywords: readonly string[];
  readonly timeZone: string;
}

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
  const { header, body } = askWorker({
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

/** A function that gives a value for each row of a batch. */
export function columnRunner(fn: PythonFunction, inputs: Inputs): (batch: Batch) => Vector {
  const key = ++lastKey;
  const output = types.struct([field("result", fn.type)]);
  return (batch) => {
    const args = batchesToIpc([batch], inputs.schema, inputs.timeZone);
    let reply = askWorker({ kind: "call", key }, args);
    if (reply.header.kind === "notLoaded") {
      load(key, fn, inputs);
      reply = askWorker({ kind: "call", key }, args);
    }
    const [result] = batchesFromIpc(reply.body!, output);
    return result!.columns[0]!;
  };
}

/** A function from one stream of Arrow batches to another. It reads its input only as far as it needs. */
export function* mapStream(
  fn: PythonFunction,
  inputs: Inputs,
  batches: Iterator<Uint8Array>,
): Generator<Uint8Array> {
  const key = ++lastKey;
  load(key, fn, inputs);
  try {
    for (;;) {
      let reply = askWorker({ kind: "next", key });
      while (reply.header.kind === "more") reply = askWorker({ kind: "input" }, nextInput(batches));
      if (reply.header.kind === "notLoaded") throw errorOf({ kind: "crash", problem: "was restarted" });
      if (reply.body!.length === 0) return;
      yield reply.body!;
    }
  } finally {
    askWorker({ kind: "drop", key });
  }
}

function nextInput(batches: Iterator<Uint8Array>): Uint8Array | undefined {
  try {
    return batches.next().value as Uint8Array | undefined;
  } catch (error) {
    askWorker({ kind: "abort" });
    throw error;
  }
}

function load(key: number, { evalType, version, command }: PythonFunction, inputs: Inputs): void {
  const signature = { ...inputs, schema: typeToJson(inputs.schema), evalType, version };
  askWorker({ kind: "load", key, folders: folders(), ...signature }, command);
}

function folders(): string[] {
  return [process.cwd(), ...moduleFolders];
}

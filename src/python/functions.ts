// Runs Python functions over batches, which travel to the worker and back as Arrow.
import type { DataType, StructType } from "../plan/data-type.ts";
import { field, types } from "../plan/data-type.ts";
import { illegalArgument } from "../plan/errors.ts";
import type { PythonFunction } from "../plan/python.ts";
import { typeToJson } from "../plan/type-json.ts";
import type { Batch, Vector } from "../plan/vector.ts";
import { batchesFromIpc, batchesToIpc } from "../protocol/arrow-ipc.ts";
import { concatBatches } from "../values/vectors/concat.ts";
import { Crew, mainWorker } from "./crew.ts";
import { errorOf } from "./interpreter.ts";
import type { Order, Reply } from "./messages.ts";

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
  const { header, body } = mainWorker.ask({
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
  const crew = new Crew(key, fn, () => loadOrder(key, fn, inputs));
  return (batch) => {
    const args = batchesToIpc([batch], inputs.schema, inputs.timeZone);
    const parts = crew.call(args, batch.length, (stream) => [...batchesFromIpc(stream, output)]);
    return concatBatches(parts.flat(), output).columns[0]!;
  };
}

/** A function from one stream of Arrow batches to another. It reads its input only as far as it needs. */
export function* mapStream(
  fn: PythonFunction,
  inputs: Inputs,
  batches: Iterator<Uint8Array>,
): Generator<Uint8Array> {
  const key = ++lastKey;
  mainWorker.ask(loadOrder(key, fn, inputs), fn.command);
  try {
    for (;;) {
      let reply = mainWorker.ask({ kind: "next", key });
      while (reply.header.kind === "more") reply = mainWorker.ask({ kind: "input" }, nextInput(batches));
      if (reply.header.kind === "notLoaded") throw errorOf({ kind: "crash", problem: "was restarted" });
      if (reply.body!.length === 0) return;
      yield reply.body!;
    }
  } finally {
    mainWorker.ask({ kind: "drop", key });
  }
}

function nextInput(batches: Iterator<Uint8Array>): Uint8Array | undefined {
  try {
    return batches.next().value as Uint8Array | undefined;
  } catch (error) {
    mainWorker.ask({ kind: "abort" });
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

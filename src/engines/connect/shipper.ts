// Sends a task to the executors as a Python UDF, which needs no change to Spark. See executor/relay.py.
import { readFileSync } from "node:fs";
import { Accumulator } from "../../closures/accumulator.ts";
import type { Treatment } from "../../closures/shipping/capture.ts";
import { capture } from "../../closures/shipping/capture.ts";
import { bundleOf } from "../../closures/shipping/packages.ts";
import { constructing } from "../../closures/shipping/recipes.ts";
import { SentAccumulators, Tally } from "../../closures/shipping/tallies.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Settings } from "../../plan/settings.ts";
import { typeToJson } from "../../plan/type-json.ts";
import type { PythonUdfMessage } from "../../protocol/outgoing/context.ts";
import { typeToMessage } from "../../protocol/types.ts";
import type { ConnectClient } from "./client.ts";
import { digestOf } from "./client.ts";
import type { Task } from "./executor/task.ts";
import { resultTypeOf } from "./executor/task.ts";

/** Spark's numbers for an Arrow UDF over an iterator, for `mapInArrow`, and for an Arrow aggregate. */
const EVAL_TYPES = { rows: 251, partition: 207, group: 252 };
/** A larger graph is uploaded once, and not sent with each plan. */
const MAX_INLINE_BYTES = 16 << 10;
const NO_VERSION = "0.0";

export type Form = keyof typeof EVAL_TYPES;

export interface Shipment {
  readonly udf: PythonUdfMessage;
  /** The task adds to accumulators, and so its output has a place for reports. */
  readonly reports: boolean;
}

/** Enough for the cluster to type a plan. */
export function placeholderFor(task: Task, form: Form): Shipment {
  const outputType = typeToMessage(resultTypeOf(task, false));
  return { udf: { outputType, evalType: EVAL_TYPES[form], pythonVer: NO_VERSION }, reports: false };
}

export class Shipper {
  readonly #client: ConnectClient;
  readonly #treatmentOf: (value: object) => Treatment | undefined;
  readonly #accumulators = new SentAccumulators();
  #installed: { readonly relay: string; readonly runtime: string; readonly pythonVer: string } | undefined;

  constructor(client: ConnectClient, treatmentOf: (value: object) => Treatment | undefined) {
    this.#client = client;
    this.#treatmentOf = treatmentOf;
    client.onReport = (report) => this.#accumulators.receive(report);
  }

  /** Captures the task as it is now. `classes` are those whose instances it may meet, and gains its own. */
  ship(task: Task, form: Form, settings: Settings, classes: Set<object>): Shipment {
    let reports = false;
    const treatmentOf = (value: object): Treatment | undefined => {
      if (!(value instanceof Accumulator)) return this.#treatmentOf(value);
      reports = true;
      const accumulator = value as Accumulator<unknown>;
      return { recipe: constructing(Tally, this.#accumulators.idOf(accumulator), accumulator.combiner) };
    };
    const graph = capture(task, { treatmentOf, classes });
    const { relay, runtime, pythonVer } = (this.#installed ??= this.#install());
    const json = JSON.stringify(graph);
    const isInline = json.length <= MAX_INLINE_BYTES;
    const type = resultTypeOf(task, reports);
    const spec = {
      form,
      reports,
      type: typeToJson(type),
      timeZone: settings.timeZone,
      node: settings.get("kindling.executor.node") ?? "node",
      graph: isInline ? graph : undefined,
      files: {
        runtime,
        graph: isInline ? undefined : this.#upload("files", json, "json"),
        packages:
          graph.packages.length > 0 ? this.#upload("files", bundleOf(graph.packages), "cjs") : undefined,
      },
    };
    const command = pickledCall(relay.replace(/\.py$/, ""), "command", JSON.stringify(spec));
    return {
      udf: { outputType: typeToMessage(type), evalType: EVAL_TYPES[form], command, pythonVer },
      reports,
    };
  }

  #install(): { relay: string; runtime: string; pythonVer: string } {
    const built = (name: string): Buffer => readFileSync(new URL(name, import.meta.url));
    return {
      pythonVer: this.#pythonVersion(),
      relay: this.#upload("pyfiles", built("./relay.py"), "py"),
      runtime: this.#upload("files", built("./executor.mjs"), "mjs"),
    };
  }

  #upload(folder: string, content: string | Buffer, extension: string): string {
    const name = `kindling_${digestOf(content).slice(0, 24)}.${extension}`;
    this.#client.upload(`${folder}/${name}`, () => new Uint8Array(Buffer.from(content)));
    return name;
  }

  /** A UDF must name the executors' version, and Spark tells that only in the error for a wrong one. */
  #pythonVersion(): string {
    const id = { exprType: { case: "unresolvedAttribute", value: { unparsedIdentifier: "id" } } } as const;
    const udf = {
      outputType: typeToMessage({ kind: "long" }),
      evalType: EVAL_TYPES.rows,
      pythonVer: NO_VERSION,
    };
    const call = {
      functionName: "python_version",
      arguments: [id],
      function: { case: "pythonUdf", value: udf } as const,
    };
    const input = { relType: { case: "range", value: { end: 1n, step: 1n, numPartitions: 1 } } } as const;
    const expressions = [{ exprType: { case: "commonInlineUserDefinedFunction", value: call } } as const];
    try {
      Array.from(this.#client.batches({ relType: { case: "project", value: { input, expressions } } }));
    } catch (error) {
      if (!(error instanceof KindlingError) || error.errorClass !== "PYTHON_VERSION_MISMATCH") throw error;
      return /\d+\.\d+/.exec(error.message)![0];
    }
    return NO_VERSION;
  }
}

/** The pickle of `module.name(text)`. */
function pickledCall(module: string, name: string, text: string): Uint8Array {
  const length = Buffer.alloc(4);
  length.writeUInt32LE(Buffer.byteLength(text));
  // PROTO 2, GLOBAL and BINUNICODE; then TUPLE1, REDUCE and STOP.
  const [before, after] = [`\x80\x02c${module}\n${name}\nX`, "\x85R."].map((opcodes) =>
    Buffer.from(opcodes, "latin1"),
  );
  return new Uint8Array(Buffer.concat([before!, length, Buffer.from(text), after!]));
}

// Sends a task to the executors as a Python UDF, which needs no change to Spark. See executor/relay.py.
import { readFileSync } from "node:fs";
import { Accumulator } from "../../closures/accumulator.ts";
import type { Treatment } from "../../closures/shipping/capture.ts";
import { capture, captureData } from "../../closures/shipping/capture.ts";
import type { Graph } from "../../closures/shipping/graph.ts";
import { bundleOf } from "../../closures/shipping/packages.ts";
import { constructing } from "../../closures/shipping/recipes.ts";
import { SentAccumulators, Tally } from "../../closures/shipping/tallies.ts";
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Settings } from "../../plan/settings.ts";
import { typeToJson } from "../../plan/type-json.ts";
import type { PythonUdfMessage } from "../../protocol/outgoing/context.ts";
import { overColumns } from "../../protocol/outgoing/python.ts";
import { typeToMessage } from "../../protocol/types.ts";
import type { ConnectClient } from "./client.ts";
import { digestOf } from "./client.ts";
import { MISSING, WRONG_PYTHON } from "./executor-failures.ts";
import type { Task } from "./executor/task.ts";
import { resultTypeOf } from "./executor/task.ts";

/** Spark's numbers for an Arrow UDF over an iterator, for `mapInArrow`, and for an Arrow aggregate over an iterator. */
const EVAL_TYPES = { rows: 251, partition: 207, group: 254 };
const NO_VERSION = "0.0";

const PROBE: Task = {
  kind: "call",
  closure: { kind: "scalar", fn: Boolean, nullable: true, isVolatile: false },
  result: { type: types.boolean, isInferred: false },
};

interface Installation {
  readonly relay: string;
  readonly runtime: string;
  readonly pythonVer: string;
}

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

/** Code and captured values go as files that are named by their content, so a session sends each once. */
export class Shipper {
  readonly #client: ConnectClient;
  readonly #treatmentOf: (value: object) => Treatment | undefined;
  readonly #accumulators = new SentAccumulators();
  /** By the name under which Node is sought. */
  readonly #canRun = new Map<string, boolean>();
  #installed: Installation | undefined;

  constructor(client: ConnectClient, treatmentOf: (value: object) => Treatment | undefined) {
    this.#client = client;
    this.#treatmentOf = treatmentOf;
    client.onReport = (report) => this.#accumulators.receive(report);
  }

  /** Captures the task as it is now. `classes` are those whose instances it may meet, and gains its own. */
  ship(task: Task, form: Form, settings: Settings, classes = new Set<object>()): Shipment {
    let reports = false;
    const treatmentOf = (value: object): Treatment | undefined => {
      if (!(value instanceof Accumulator)) return this.#sentApart(this.#treatmentOf(value));
      reports = true;
      const accumulator = value as Accumulator<unknown>;
      return { recipe: constructing(Tally, this.#accumulators.idOf(accumulator), accumulator.combiner) };
    };
    const graph = capture(task, { treatmentOf, classes });
    const { relay, runtime, pythonVer } = (this.#installed ??= this.#install());
    const type = resultTypeOf(task, reports);
    const spec = {
      form,
      reports,
      type: typeToJson(type),
      timeZone: settings.timeZone,
      node: nodeOf(settings),
      files: {
        runtime,
        graph: this.#uploadGraph(graph),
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

  /** Whether the executors have all that a function needs. A job of one row finds out, once. */
  canRunFunctions(settings: Settings): boolean {
    const node = nodeOf(settings);
    if (!this.#canRun.has(node)) {
      const failure = failureIn(() => this.#callOnOneRow(this.ship(PROBE, "rows", settings).udf), MISSING);
      this.#canRun.set(node, failure === undefined);
    }
    return this.#canRun.get(node)!;
  }

  /** Shared data gets a file of its own. With code in it, it stays with the function, whose classes it may have to share. */
  #sentApart(treatment: Treatment | undefined): Treatment | undefined {
    if (!treatment || !("standIn" in treatment) || !treatment.isShared) return treatment;
    const graph = captureData(
      treatment.standIn,
      (value) => value instanceof Accumulator || !!this.#treatmentOf(value),
    );
    return graph ? { module: this.#uploadGraph(graph) } : treatment;
  }

  #install(): Installation {
    const built = (name: string): Buffer => readFileSync(new URL(name, import.meta.url));
    return {
      pythonVer: this.#pythonVersion(),
      relay: this.#upload("pyfiles", built("./relay.py"), "py"),
      runtime: this.#upload("files", built("./executor.mjs"), "mjs"),
    };
  }

  #uploadGraph(graph: Graph): string {
    return this.#upload("files", JSON.stringify(graph), "json");
  }

  #upload(folder: string, content: string | Buffer, extension: string): string {
    const name = `kindling_${digestOf(content).slice(0, 24)}.${extension}`;
    this.#client.upload(`${folder}/${name}`, () => new Uint8Array(Buffer.from(content)));
    return name;
  }

  /** A UDF must name the executors' version, and Spark tells that only in the error for a wrong one. */
  #pythonVersion(): string {
    const failure = failureIn(() => this.#callOnOneRow(placeholderFor(PROBE, "rows").udf), WRONG_PYTHON);
    return failure ? /\d+\.\d+/.exec(failure.message)![0] : NO_VERSION;
  }

  #callOnOneRow(udf: PythonUdfMessage): void {
    const value = overColumns({ name: "probe", udf, isDeterministic: true }, ["id"]);
    const input = { relType: { case: "range", value: { end: 1n, step: 1n, numPartitions: 1 } } } as const;
    const expressions = [{ exprType: { case: "commonInlineUserDefinedFunction", value } } as const];
    Array.from(this.#client.batches({ relType: { case: "project", value: { input, expressions } } }));
  }
}

function nodeOf(settings: Settings): string {
  return settings.get("kindling.executor.node") ?? "node";
}

/** The error of this class that the work throws. Any other passes. */
function failureIn(work: () => void, errorClass: string): KindlingError | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    if (error instanceof KindlingError && error.errorClass === errorClass) return error;
    throw error;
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

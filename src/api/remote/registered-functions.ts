import { DECLARE_TYPE } from "../../closures/failures.ts";
import type { ConnectClient } from "../../engines/connect/client.ts";
import { digestOf } from "../../engines/connect/client.ts";
import type { Task } from "../../engines/connect/executor/task.ts";
import type { Form, Shipment } from "../../engines/connect/shipper.ts";
import type { ResultType, UserClosure } from "../../plan/closure.ts";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import { inlineFunction, pythonCall } from "../../protocol/outgoing/python.ts";
import { typeToMessage } from "../../protocol/types.ts";
import type { JavaFunction } from "../backend.ts";

interface Registered {
  readonly closure: UserClosure;
  /** Declared, or found where it was last used in a plan. */
  result: ResultType | undefined;
  /** Of what the cluster has. */
  digest?: string;
}

/** The functions that the user named. The cluster learns of one when SQL text first calls it. */
export class RegisteredFunctions {
  readonly #functions = new Map<string, Registered>();
  readonly #client: ConnectClient;
  readonly #ship: (task: Task, form: Form) => Shipment;

  constructor(client: ConnectClient, ship: (task: Task, form: Form) => Shipment) {
    this.#client = client;
    this.#ship = ship;
  }

  register(name: string, closure: UserClosure): void {
    const earlier = this.#functions.get(name);
    // A view on the cluster may call the earlier one, and must now call this.
    const declared = closure.kind === "python" ? { type: closure.type, isInferred: false } : closure.result;
    const result = declared ?? (earlier?.digest ? earlier.result : undefined);
    this.#functions.set(name, { ...earlier, closure, result });
  }

  /** The cluster runs it by itself, so it takes the place of any of the user's. */
  registerJava(functionName: string, { className, type, isAggregate }: JavaFunction): void {
    const value = { className, outputType: type && typeToMessage(type), aggregate: isAggregate };
    this.#client.run({
      case: "registerFunction",
      value: { functionName, deterministic: true, function: { case: "javaUdf", value } },
    });
    this.#functions.delete(functionName.toLowerCase());
  }

  names(): string[] {
    return [...this.#functions.keys()];
  }

  find(name: string): UserClosure | undefined {
    return this.#functions.get(name)?.closure;
  }

  hasResult(name: string): boolean {
    return this.#functions.get(name)?.result !== undefined;
  }

  noteResult(name: string, result: ResultType): void {
    this.#functions.get(name)!.result = result;
  }

  calledIn(text: string): string[] {
    if (this.#functions.size === 0) return [];
    const calls = text.replace(/'(?:[^'\\]|\\.)*'/gs, "''").matchAll(/(?:`([^`]+)`|([\p{L}\d_]+))\s*\(/gu);
    const names = Array.from(calls, ([, quoted, plain]) => (quoted ?? plain!).toLowerCase());
    return [...new Set(names)].filter((name) => this.#functions.has(name));
  }

  prepareFor(text: string): void {
    for (const name of this.calledIn(text)) this.#send(name);
  }

  /** Sends again those whose code or captured values have changed. */
  refresh(): void {
    for (const [name, { digest }] of this.#functions) if (digest) this.#send(name);
  }

  #send(functionName: string): void {
    const registered = this.#functions.get(functionName)!;
    const { closure, result } = registered;
    if (!result) {
      const problem = `The cluster must know what ${functionName} gives before it reads this SQL.`;
      throw new KindlingError("CANNOT_INFER_TYPE_FOR_FIELD", `${problem} ${DECLARE_TYPE}`);
    }
    const { udf, reports } = this.#shipmentOf(closure, result);
    if (reports)
      throw notImplemented(
        "Adding to an accumulator from SQL text on a cluster",
        "Call the function in a select.",
      );
    const digest = digestOf(udf.command!);
    if (digest === registered.digest) return;
    const isDeterministic = closure.kind === "aggregator" || !closure.isVolatile;
    this.#client.run({
      case: "registerFunction",
      value: inlineFunction({ name: functionName, udf, isDeterministic }),
    });
    registered.digest = digest;
  }

  #shipmentOf(closure: UserClosure, result: ResultType): Shipment {
    switch (closure.kind) {
      case "scalar":
        return this.#ship({ kind: "call", closure, result }, "rows");
      case "aggregator":
        return this.#ship({ kind: "fold", closure, result }, "group");
      case "python":
        return { udf: pythonCall(closure).udf, reports: false };
    }
  }
}

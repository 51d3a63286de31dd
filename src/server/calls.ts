// Python's calls of TypeScript functions, which come as an extension of the protocol. The other end is kindling/_calls.py.
import { fromBinary } from "@bufbuild/protobuf";
import type { Any } from "@bufbuild/protobuf/wkt";
import { Column } from "../api/column.ts";
import { Dataset } from "../api/dataset.ts";
import { Toolkit } from "../api/toolkit/methods.ts";
import { showValue } from "../closures/failures.ts";
import { illegalArgument, KindlingError, notImplemented } from "../plan/errors.ts";
import { ExpressionSchema } from "../protocol/generated/expressions_pb.ts";
import { RelationSchema } from "../protocol/generated/relations_pb.ts";
import { expressionFrom } from "../protocol/incoming/expressions.ts";
import { Decimal } from "../values/decimal.ts";
import type { ExecuteResponse } from "./messages.ts";
import { DEEP_PLANS } from "./messages.ts";
import type { Request } from "./request.ts";

const CALL = "kindling/call";
const RESULT = "kindling/result";

/** A value as JSON. Python sends a DataFrame or a Column as its message in base64, and gets one as an id. */
type Carried =
  | null
  | boolean
  | number
  | string
  | Carried[]
  | {
      readonly kind: "frame" | "column" | "long" | "double" | "decimal" | "timestamp" | "binary";
      readonly text: string;
    }
  | { readonly kind: "object"; readonly members: Readonly<Record<string, Carried>> };

interface Call {
  readonly name: string;
  /** A file or package. Without one, the name is that of a method of the toolkit or of a value at the prompt. */
  readonly module: string | null;
  readonly args: Carried[];
}

export async function callFromPython({ typeUrl, value }: Any, request: Request): Promise<ExecuteResponse> {
  if (typeUrl !== CALL) throw notImplemented(`The extension ${typeUrl}`);
  const call = JSON.parse(Buffer.from(value).toString()) as Call;
  const args = request.turn.run(() => argumentsOf(call, request));
  let result: unknown;
  try {
    const callee = await calleeOf(call, args, request);
    result = await request.turn.run(() => callee(...args));
  } catch (thrown) {
    if (thrown instanceof KindlingError) throw thrown;
    const problem = thrown instanceof Error ? String(thrown) : showValue(thrown);
    throw new KindlingError("FAILED_FUNCTION_CALL", `${call.name} failed with ${problem}`, { cause: thrown });
  }
  const json = Buffer.from(JSON.stringify(pack(result, request)));
  return { responseType: { case: "extension", value: { typeUrl: RESULT, value: json } } };
}

async function calleeOf(
  { name, module }: Call,
  [first]: unknown[],
  { host }: Request,
): Promise<(...args: unknown[]) => unknown> {
  const found = await host.findExport(name, module ?? undefined);
  if (typeof found === "function") return found as () => unknown;
  if (module === null && first instanceof Dataset && Object.hasOwn(Toolkit.prototype, name))
    return (frame, ...args) =>
      Reflect.apply(Reflect.get(Toolkit.prototype, name) as () => unknown, frame, args) as unknown;
  const problem =
    module === null ? `There is no function ${name} at the prompt` : `${module} exports no function ${name}`;
  throw new KindlingError("UNRESOLVED_ROUTINE", `${problem}. Name an export as "./file.ts:${name}".`);
}

/** A column may come before the DataFrame that it refers to, so every message is admitted before any is decoded. */
function argumentsOf({ args }: Call, request: Request): unknown[] {
  return args.map((arg) => unpack(arg, request)).map((finish) => finish());
}

function unpack(carried: Carried, request: Request): () => unknown {
  if (carried === null || typeof carried !== "object") return () => carried;
  if (Array.isArray(carried)) {
    const elements = carried.map((element) => unpack(element, request));
    return () => elements.map((finish) => finish());
  }
  const { decoder } = request;
  switch (carried.kind) {
    case "object": {
      const members = Object.entries(carried.members).map(
        ([name, member]) => [name, unpack(member, request)] as const,
      );
      return () => Object.fromEntries(members.map(([name, finish]) => [name, finish()]));
    }
    case "frame": {
      const message = decoder.admit(
        fromBinary(RelationSchema, Buffer.from(carried.text, "base64"), DEEP_PLANS),
      );
      return () => request.frame(message);
    }
    case "column": {
      const message = decoder.admit(
        fromBinary(ExpressionSchema, Buffer.from(carried.text, "base64"), DEEP_PLANS),
      );
      return () => new Column(expressionFrom(message, decoder));
    }
    case "long":
      return () => BigInt(carried.text);
    case "double":
      return () => Number(carried.text);
    case "decimal":
      return () => new Decimal(carried.text);
    case "timestamp":
      return () => new Date(carried.text);
    case "binary":
      return () => new Uint8Array(Buffer.from(carried.text, "base64"));
  }
}

function pack(value: unknown, request: Request): Carried {
  const { client, decoder, session } = request;
  if (value === null || value === undefined) return null;
  if (typeof value === "boolean" || typeof value === "string") return value;
  if (typeof value === "number")
    return Number.isFinite(value) ? value : { kind: "double", text: String(value) };
  if (typeof value === "bigint") return { kind: "long", text: String(value) };
  if (value instanceof Decimal) return { kind: "decimal", text: String(value) };
  if (value instanceof Date) return { kind: "timestamp", text: value.toISOString() };
  if (value instanceof Uint8Array) return { kind: "binary", text: Buffer.from(value).toString("base64") };
  if (value instanceof Column)
    return { kind: "column", text: client.holdColumn(value.expression, decoder.allFrames()) };
  if (value instanceof Dataset) {
    if (value.sparkSession !== session)
      throw new KindlingError("SESSION_NOT_SAME", "The DataFrame belongs to another session than Python's.");
    return { kind: "frame", text: client.hold({ relation: value.relation, frames: decoder.allFrames() }) };
  }
  if (Array.isArray(value)) return value.map((element) => pack(element, request));
  if (typeof value !== "object" || value instanceof Set)
    throw illegalArgument(
      `${showValue(value)} cannot be passed to Python. Pass DataFrames, Columns and plain data.`,
    );
  const entries = value instanceof Map ? [...(value as Map<unknown, unknown>)] : Object.entries(value);
  return {
    kind: "object",
    members: Object.fromEntries(entries.map(([name, member]) => [String(name), pack(member, request)])),
  };
}

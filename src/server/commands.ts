import type { DataFrame } from "../api/dataset.ts";
import { registerJava } from "../api/udf/registration.ts";
import { notImplemented } from "../plan/errors.ts";
import type * as Wire from "../protocol/generated/commands_pb.ts";
import type * as Expressions from "../protocol/generated/expressions_pb.ts";
import type * as Relations from "../protocol/generated/relations_pb.ts";
import { pythonFunctionFrom, typeFrom } from "../protocol/incoming/expressions.ts";
import type { ExecuteResponse } from "./messages.ts";
import type { Request } from "./request.ts";
import { runSqlCommand } from "./sql.ts";
import { mergeInto, write, writeTo } from "./writes.ts";

const FEATURES: Partial<Record<string, string>> = {
  writeStreamOperationStart: "Structured Streaming",
  streamingQueryCommand: "Structured Streaming",
  streamingQueryManagerCommand: "Structured Streaming",
  streamingQueryListenerBusCommand: "Structured Streaming",
  registerTableFunction: "A Python table function",
  registerDataSource: "A Python data source",
  mlCommand: "Spark ML",
};

export async function runCommand(
  { commandType }: Wire.Command,
  request: Request,
): Promise<ExecuteResponse | void> {
  const { case: kind, value } = commandType;
  const { backend, client, decoder, turn } = request;
  switch (kind) {
    case "sqlCommand":
      return runSqlCommand(value, request);
    case "createDataframeView": {
      const input = await request.relation(value.input);
      return turn.run(() => backend.createView(value.name, input, value));
    }
    case "registerFunction":
      return turn.run(() => register(value, request));
    case "writeOperation":
      return writing(value.input, request, (frame) => write(frame, value));
    case "writeOperationV2":
      return writing(value.input, request, (frame) => writeTo(frame, value, decoder));
    case "mergeIntoTableCommand":
      return writing(value.sourceTablePlan, request, (frame) => mergeInto(frame, value, decoder));
    case "checkpointCommand":
      return checkpoint(value, request);
    case "removeCachedRemoteRelationCommand":
      return client.release(value.relation?.relationId ?? "");
    default:
      throw notImplemented(FEATURES[kind ?? ""] ?? `The command ${kind ?? "that was sent"}`);
  }
}

function register(message: Expressions.CommonInlineUserDefinedFunction, { backend, decoder }: Request): void {
  const { functionName: name, function: content } = message;
  if (content.case !== "javaUdf")
    return backend.registerFunction(name.toLowerCase(), pythonFunctionFrom(message, decoder));
  const { className, outputType, aggregate: isAggregate } = content.value;
  registerJava(backend, name, { className, type: outputType && typeFrom(outputType, decoder), isAggregate });
}

async function writing(
  input: Relations.Relation | undefined,
  request: Request,
  save: (frame: DataFrame) => void,
): Promise<void> {
  const frame = await request.turn.call("query", () => request.frame(input));
  await request.turn.call("command", () => save(frame));
}

async function checkpoint(message: Wire.CheckpointCommand, request: Request): Promise<ExecuteResponse> {
  const { backend, client, turn } = request;
  const input = await turn.call("query", () => request.frame(message.relation));
  const copy = turn.run(() => input.localCheckpoint(false));
  const { relation } = copy;
  const relationId = client.hold({ relation, frames: new Map(), onRelease: () => backend.uncache(relation) });
  try {
    if (message.eager) await turn.call("query", () => copy.count());
  } catch (error) {
    client.release(relationId);
    throw error;
  }
  return { responseType: { case: "checkpointCommandResult", value: { relation: { relationId } } } };
}

// Errors as Spark Connect sends them: a gRPC status whose details name the error class and the exception.
import { randomUUID } from "node:crypto";
import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import { Code, ConnectError } from "@connectrpc/connect";
import { failureOf } from "../failures.ts";
import type { Failure } from "../messages.ts";

/** A status travels in headers, which a client refuses above 8 kB. It fetches the whole message by the error's id. */
const MAX_MESSAGE_BYTES = 1000;
const ERRORS_KEPT = 100;

const recent = new Map<string, Failure>();

export function findFailure(errorId: string): Failure | undefined {
  return recent.get(errorId);
}

export function statusOf(error: unknown): ConnectError {
  return error instanceof ConnectError ? error : statusOfFailure(failureOf(error));
}

export function statusOfFailure(failure: Failure): ConnectError {
  const { errorClass, exception, message } = failure;
  const errorId = randomUUID();
  recent.set(errorId, failure);
  if (recent.size > ERRORS_KEPT) recent.delete(recent.keys().next().value!);
  const status = new ConnectError(
    Buffer.from(message).subarray(0, MAX_MESSAGE_BYTES).toString(),
    Code.Internal,
  );
  const metadata = { errorClass, errorId, classes: JSON.stringify([exception]) };
  status.details.push({ type: "google.rpc.ErrorInfo", value: errorInfo(exception, metadata) });
  return status;
}

function errorInfo(reason: string, metadata: Readonly<Record<string, string>>): Uint8Array {
  const writer = new BinaryWriter();
  const member = (number: number): BinaryWriter => writer.tag(number, WireType.LengthDelimited);
  member(1).string(reason);
  member(2).string("org.apache.spark");
  for (const [key, value] of Object.entries(metadata)) {
    member(3).fork();
    member(1).string(key);
    member(2).string(value);
    writer.join();
  }
  return writer.finish();
}

// Spark Connect's calls. Those about running operations are answered here, however busy the session is.
import type { ServiceImpl } from "@connectrpc/connect";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import * as Wire from "../../protocol/generated/base_pb.ts";
import { receiveArtifacts } from "./artifacts.ts";
import { findFailure } from "./errors.ts";
import { Operation } from "./operation.ts";
import { askSession } from "./session.ts";

/** By the client's session id, and then by their own. */
const operations = new Map<string, Map<string, Operation>>();

function operationsOf(sessionId: string): Map<string, Operation> {
  if (!operations.has(sessionId)) operations.set(sessionId, new Map());
  return operations.get(sessionId)!;
}

export const service: ServiceImpl<typeof Wire.SparkConnectService> = {
  async analyzePlan(request) {
    return { sessionId: request.sessionId, result: await askSession("analyze", request) };
  },

  async config(request) {
    return { sessionId: request.sessionId, pairs: await askSession("configure", request) };
  },

  executePlan(request, { signal }) {
    const own = operationsOf(request.sessionId);
    if (own.has(request.operationId ?? ""))
      throw new KindlingError(
        "INVALID_HANDLE.OPERATION_ALREADY_EXISTS",
        "That operation has been started already.",
      );
    const operation: Operation = new Operation(request, () => own.delete(operation.id));
    own.set(operation.id, operation);
    return operation.responses(undefined, signal);
  },

  reattachExecute({ sessionId, operationId, lastResponseId }, { signal }) {
    const operation = operationsOf(sessionId).get(operationId);
    if (operation) return operation.responses(lastResponseId, signal);
    // For an operation that is "not found", a client sends the plan again, which would repeat a write.
    throw new KindlingError("INVALID_HANDLE.OPERATION_ABANDONED", "The operation is no longer running.");
  },

  releaseExecute({ sessionId, operationId, release }) {
    const operation = operations.get(sessionId)?.get(operationId);
    if (release.case === "releaseUntil") operation?.releaseUntil(release.value.responseId);
    else operation?.release();
    return { sessionId, operationId: operation?.id };
  },

  interrupt({ sessionId, interrupt: target }) {
    const isMeant = ({ id, tags }: Operation): boolean =>
      target.case === undefined ||
      (target.case === "operationId" ? id === target.value : tags.includes(target.value));
    const interrupted = [...operationsOf(sessionId).values()].filter(
      (each) => each.isRunning && isMeant(each),
    );
    for (const operation of interrupted) operation.interrupt();
    return { sessionId, interruptedIds: interrupted.map(({ id }) => id) };
  },

  releaseSession({ sessionId }) {
    for (const operation of operationsOf(sessionId).values()) operation.release();
    operations.delete(sessionId);
    void askSession("release", sessionId);
    return { sessionId };
  },

  addArtifacts: receiveArtifacts,

  async artifactStatus({ sessionId, names }) {
    const found = await askSession("hasArtifacts", sessionId, names);
    return {
      sessionId,
      statuses: Object.fromEntries(names.map((name, at) => [name, { exists: found[at] }])),
    };
  },

  fetchErrorDetails({ sessionId, errorId }) {
    const failure = findFailure(errorId);
    if (!failure) return { sessionId };
    const { errorClass, exception, message } = failure;
    const errors = [{ errorTypeHierarchy: [exception], message, sparkThrowable: { errorClass } }];
    return { sessionId, rootErrorIdx: 0, errors };
  },

  cloneSession() {
    throw notImplemented("Cloning a session");
  },

  getStatus() {
    throw notImplemented("Asking for the status of operations");
  },
};

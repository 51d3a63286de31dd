import { createHash } from "node:crypto";
import type { MessageInitShape } from "@bufbuild/protobuf";
import { illegalArgument, notImplemented } from "../../plan/errors.ts";
import type * as Wire from "../../protocol/generated/base_pb.ts";
import { askSession } from "./session.ts";

/** Where PySpark puts the rows of a large `createDataFrame`, under their SHA-256. */
const CACHE = "cache/";

export async function receiveArtifacts(
  requests: AsyncIterable<Wire.AddArtifactsRequest>,
): Promise<MessageInitShape<typeof Wire.AddArtifactsResponseSchema>> {
  const received: { name: string; chunks: (Uint8Array | undefined)[] }[] = [];
  let sessionId = "";
  for await (const { payload, sessionId: sender } of requests) {
    sessionId = sender;
    if (payload.case === "batch")
      received.push(...payload.value.artifacts.map(({ name, data }) => ({ name, chunks: [data?.data] })));
    else if (payload.case === "beginChunk")
      received.push({ name: payload.value.name, chunks: [payload.value.initialChunk?.data] });
    else received.at(-1)?.chunks.push(payload.value?.data);
  }
  for (const { name, chunks } of received) {
    if (!name.startsWith(CACHE))
      throw notImplemented("Adding a file to the session", "Put Python modules on PYTHONPATH.");
    const data = Buffer.concat(chunks.filter((chunk) => chunk !== undefined));
    if (name !== CACHE + createHash("sha256").update(data).digest("hex"))
      throw illegalArgument("The rows that were sent do not match their digest. Send them again.");
    await askSession("storeArtifact", sessionId, name, data);
  }
  return { sessionId, artifacts: received.map(({ name }) => ({ name, isCrcSuccessful: true })) };
}

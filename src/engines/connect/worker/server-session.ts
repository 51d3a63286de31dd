import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { MessageInitShape } from "@bufbuild/protobuf";
import type { AddArtifactsRequestSchema } from "../../../protocol/generated/base_pb.ts";
import { crc32 } from "../../../values/crc32.ts";
import type { Failure, Request } from "../messages.ts";
import type { Connection, Service } from "./connection.ts";
import { errorInfoOf, failureOf } from "./failures.ts";
import type { SessionFields } from "./operation.ts";
import { Interrupted, Operation } from "./operation.ts";

const CHUNK_BYTES = 1 << 20;
/** A process that is ending does not wait longer for the server. */
const CLOSE_LIMIT_MS = 3000;
const DETAILS_LIMIT_MS = 5000;

/** The calls of one session. */
export class ServerSession {
  readonly #connection: Connection;
  readonly #operations = new Map<number, Operation>();
  #fields: SessionFields;

  constructor(connection: Connection, sessionId: string) {
    const { userId, userAgent } = connection.endpoint;
    this.#connection = connection;
    this.#fields = { sessionId, userContext: { userId }, clientType: userAgent };
  }

  async handle(id: number, request: Request): Promise<unknown> {
    switch (request.kind) {
      case "analyze":
        return (
          await this.#call((service) => service.analyzePlan({ ...this.#fields, analyze: request.question }))
        ).result;
      case "config": {
        const operation = { opType: request.operation };
        return (await this.#call((service) => service.config({ ...this.#fields, operation }))).pairs;
      }
      case "upload":
        return this.#upload(request.name, request.bytes);
      case "execute":
        return void this.#operations.set(id, new Operation(this.#connection, this.#fields, request.plan));
      case "next": {
        const operation = this.#operations.get(request.operation);
        if (!operation) throw new Interrupted();
        return operation.next();
      }
      case "abandon":
        return this.#release([request.operation]);
      case "interrupt":
        return this.#release([...this.#operations.keys()]);
      case "close":
        return Promise.race([this.#close().catch(() => undefined), sleep(CLOSE_LIMIT_MS)]);
    }
  }

  /** The status of a failed call holds only the start of the message, and none of its causes. */
  async explain(error: unknown): Promise<Failure> {
    if (error instanceof Interrupted)
      return { errorClass: "OPERATION_CANCELED", message: "The job was interrupted." };
    const errorId = errorInfoOf(error).get("errorId");
    const details = async (): Promise<Awaited<ReturnType<Service["fetchErrorDetails"]>>> =>
      (await this.#connection.service()).fetchErrorDetails(
        { ...this.#fields, errorId },
        { timeoutMs: DETAILS_LIMIT_MS },
      );
    return failureOf(error, errorId ? await details().catch(() => undefined) : undefined, this.#connection);
  }

  /** From the first answer on, the server refuses our calls if it no longer has the session that gave it. */
  async #call<Answer extends { serverSideSessionId: string }>(
    call: (service: Service) => Promise<Answer>,
  ): Promise<Answer> {
    const answer = await this.#connection.retrying(call);
    if (!this.#fields.clientObservedServerSideSessionId && answer.serverSideSessionId) {
      this.#fields = { ...this.#fields, clientObservedServerSideSessionId: answer.serverSideSessionId };
    }
    return answer;
  }

  async #upload(name: string, bytes: Uint8Array): Promise<void> {
    const count = Math.max(Math.ceil(bytes.length / CHUNK_BYTES), 1);
    const requests = Array.from(
      { length: count },
      (_, at): MessageInitShape<typeof AddArtifactsRequestSchema> => {
        const data = bytes.subarray(at * CHUNK_BYTES, (at + 1) * CHUNK_BYTES);
        const chunk = { data, crc: BigInt(crc32(data)) };
        if (count === 1)
          return {
            ...this.#fields,
            payload: { case: "batch", value: { artifacts: [{ name, data: chunk }] } },
          };
        const start = {
          name,
          totalBytes: BigInt(bytes.length),
          numChunks: BigInt(count),
          initialChunk: chunk,
        };
        return {
          ...this.#fields,
          payload: at === 0 ? { case: "beginChunk", value: start } : { case: "chunk", value: chunk },
        };
      },
    );
    const { artifacts } = await this.#call((service) => service.addArtifacts(Readable.from(requests)));
    if (!artifacts.every(({ isCrcSuccessful }) => isCrcSuccessful))
      throw new Error(`${name} was damaged on its way.`);
  }

  /** A release that fails leaves the operation to the server's own timeout. */
  async #release(ids: readonly number[]): Promise<void> {
    const operations = ids.flatMap((id) => this.#operations.get(id) ?? []);
    for (const id of ids) this.#operations.delete(id);
    await Promise.allSettled(operations.map((operation) => operation.release()));
  }

  /** A session that was joined by its id belongs to whoever opened it. */
  async #close(): Promise<void> {
    await this.#release([...this.#operations.keys()]);
    if (!this.#connection.hasAnswered || this.#fields.sessionId === this.#connection.endpoint.sessionId)
      return;
    await (await this.#connection.service()).releaseSession(this.#fields);
  }
}

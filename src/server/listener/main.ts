// The listener's thread. It keeps answering, and takes interrupts, while the session's thread is blocked.
import { createHash, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import type { Http2Server, Http2ServerRequest, Http2ServerResponse } from "node:http2";
import { createServer } from "node:http2";
import type { AddressInfo } from "node:net";
import { parentPort, workerData } from "node:worker_threads";
import type { Interceptor } from "@connectrpc/connect";
import { Code } from "@connectrpc/connect";
import { connectNodeAdapter } from "@connectrpc/connect-node";
import { SparkConnectService } from "../../protocol/generated/base_pb.ts";
import type { FromListener, ListenerSetup } from "../messages.ts";
import { DEEP_PLANS } from "../messages.ts";
import { statusOf } from "./errors.ts";
import { service } from "./service.ts";

const SESSION_MEGABYTES = 1024;

const { port, token } = workerData as ListenerSetup;
const expected = digestOf(`Bearer ${token}`);

const withSparkErrors: Interceptor = (next) => async (request) => {
  try {
    const response = await next(request);
    return response.stream ? { ...response, message: streamWithSparkErrors(response.message) } : response;
  } catch (error) {
    throw statusOf(error);
  }
};

async function* streamWithSparkErrors<Message>(messages: AsyncIterable<Message>): AsyncGenerator<Message> {
  try {
    yield* messages;
  } catch (error) {
    throw statusOf(error);
  }
}

const serveCall = connectNodeAdapter({
  routes: (router) => router.service(SparkConnectService, service),
  connect: false,
  grpcWeb: false,
  acceptCompression: [],
  interceptors: [withSparkErrors],
  binaryOptions: DEEP_PLANS,
});

/** Digests have one length, so comparing them tells nothing of the token's. */
function digestOf(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

/** Nothing of a call's body is read before its token has been checked. */
function admit(request: Http2ServerRequest, response: Http2ServerResponse): void {
  if (timingSafeEqual(digestOf(request.headers.authorization ?? ""), expected))
    return serveCall(request, response);
  const refusal = {
    ":status": 200,
    "content-type": "application/grpc",
    "grpc-status": Code.Unauthenticated,
    "grpc-message": "The token is missing or wrong. Connect with the whole URL that Kindling printed.",
  };
  request.stream.respond(refusal, { endStream: true });
}

async function listen(host: string, at: number): Promise<Http2Server> {
  const server = createServer({ maxSessionMemory: SESSION_MEGABYTES }, admit).listen(at, host);
  await once(server, "listening");
  return server;
}

/** A client may take `localhost` for either address, and must not find another program at one of them. */
async function listenOnLoopback(): Promise<number> {
  const first = await listen("127.0.0.1", port);
  const { port: chosen } = first.address() as AddressInfo;
  try {
    await listen("::1", chosen);
  } catch (error) {
    const lacksIpv6 = (error as NodeJS.ErrnoException).code !== "EADDRINUSE";
    if (lacksIpv6) return chosen;
    first.close();
    if (port === 0) return listenOnLoopback();
    throw error;
  }
  return chosen;
}

parentPort!.postMessage({ kind: "listening", port: await listenOnLoopback() } satisfies FromListener);

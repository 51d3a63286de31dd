import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import type { Engine } from "../../engines/engine.ts";
import { checkInterrupt, checkQueriesAllowed } from "../../engines/query-guard.ts";
import { awaitMessage, WakeSignal } from "../../engines/wake-signals.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Endpoint } from "./endpoint.ts";
import { redacted } from "./endpoint.ts";
import type { Failure, Line, Operations, Reply, Request, Row } from "./messages.ts";

/** The drivers' thread. It starts with the first connection, and serves every session. */
let thread: Line | undefined;
let lastId = 0;
const openConnections = new Set<Connection>();

/** A database's own refusal. */
export class DatabaseError extends KindlingError {
  readonly sqlState: string | undefined;

  constructor(errorClass: string, message: string, sqlState: string | undefined) {
    super(errorClass, message);
    this.sqlState = sqlState;
  }
}

/** A connection whose calls block. An interrupt or the end of the process closes it, which rolls it back. */
export class Connection {
  /** Statements that take back what a rollback would not. They run when the connection closes. */
  undo: readonly string[] = [];
  readonly close: () => void;

  readonly #id = ++lastId;
  readonly #endpoint: Endpoint;

  constructor(endpoint: Endpoint, engine: Engine) {
    checkQueriesAllowed();
    this.#endpoint = endpoint;
    this.close = engine.guard(() => {
      openConnections.delete(this);
      if (thread) this.#exchange("close", [this.undo]);
    });
    openConnections.add(this);
    try {
      this.call("open", endpoint);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  call<Name extends keyof Operations>(
    operation: Name,
    ...args: Parameters<Operations[Name]>
  ): ReturnType<Operations[Name]> {
    const { result, failure } = this.#exchange(operation, args);
    if (failure) throw errorOf(failure, operation, this.#endpoint);
    return result as ReturnType<Operations[Name]>;
  }

  run(sql: string): Row[] {
    return this.call("run", sql);
  }

  /** Replies to other requests are those that an interrupt abandoned. */
  #exchange(operation: keyof Operations, args: readonly unknown[]): Reply {
    const { port, signals } = (thread ??= startThread());
    const request: Request = { id: ++lastId, connection: this.#id, operation, args };
    port.postMessage(request);
    for (;;) {
      const reply = awaitMessage(signals, () => {
        if (operation !== "close") checkInterrupt();
        return receiveMessageOnPort(port)?.message as Reply | undefined;
      });
      if (reply?.id === request.id) return reply;
      if (reply?.id !== undefined) continue;
      thread = undefined;
      return { failure: reply?.failure ?? { message: "the driver no longer answers" } };
    }
  }
}

export function withConnection<Result>(
  endpoint: Endpoint,
  engine: Engine,
  work: (connection: Connection) => Result,
): Result {
  const connection = new Connection(endpoint, engine);
  try {
    return work(connection);
  } finally {
    connection.close();
  }
}

function startThread(): Line {
  const { port1, port2 } = new MessageChannel();
  const signals = new Int32Array(new SharedArrayBuffer(Object.keys(WakeSignal).length * 4));
  const workerData: Line = { port: port2, signals };
  // A worker inherits Node's flags, and dies on some of them.
  const options = { workerData, transferList: [port2], execArgv: [] };
  new Worker(new URL("./jdbc-worker.js", import.meta.url), options).unref();
  process.once("exit", () => openConnections.forEach((connection) => connection.close()));
  return { port: port1, signals };
}

function errorOf(failure: Failure, operation: keyof Operations, endpoint: Endpoint): KindlingError {
  const { errorClass, sqlState } = failure;
  const reason = redacted(failure.message, endpoint).replace(/\.$/, "");
  if (errorClass) return new KindlingError(errorClass, `${reason}.`);
  if (operation === "open") {
    const message = `Cannot connect to ${endpoint.label}: ${reason}. Check the address, login and TLS options.`;
    return new DatabaseError("FAILED_JDBC.CONNECTION", message, sqlState);
  }
  return new DatabaseError("FAILED_JDBC.UNCLASSIFIED", `${endpoint.label} failed: ${reason}.`, sqlState);
}

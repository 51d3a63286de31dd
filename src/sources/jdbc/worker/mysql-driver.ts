import type { Socket } from "node:net";
import { connect } from "node:net";
import { Readable } from "node:stream";
import { promisify } from "node:util";
import mysql from "mysql2";
import type { Field } from "../../../plan/data-type.ts";
import { timeZoneOf } from "../../../values/datetime/time-zones.ts";
import { FormatOptions } from "../../../values/format-options.ts";
import type { Endpoint } from "../endpoint.ts";
import type { RemoteColumn, Row } from "../messages.ts";
import { literalWriter, quote } from "../mysql/sql.ts";
import { mysqlColumn } from "../mysql/types.ts";
import { serverPublicKey, socketOptions } from "../tls.ts";
import type { Cell, Driver, Loader } from "./driver.ts";

const GROUP_ROWS = 256;
/** In characters. Even at three bytes each, this is under the smallest usual max_allowed_packet. */
const STATEMENT_LENGTH = 2 ** 20;
const TYPE_NAMES = mysql.Types as unknown as Readonly<Record<number, string>>;

/** Without strict mode, a value that does not fit is cut. The server must also wait for a slow reader. */
const SESSION = `SET NAMES utf8mb4, net_write_timeout = 86400,
  sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_ALL_TABLES')`;

export class MysqlDriver implements Driver {
  readonly #endpoint: Endpoint;
  readonly #options: FormatOptions;
  #socket!: Socket;
  #client!: mysql.Connection;

  constructor(endpoint: Endpoint) {
    this.#endpoint = endpoint;
    this.#options = new FormatOptions(endpoint.options);
  }

  async connect(usesTls: boolean): Promise<void> {
    const { host, port, user, database, password, tls, connectTimeoutMs } = this.#endpoint;
    const login = {
      user,
      password,
      serverPublicKey: serverPublicKey(this.#options),
      allowPublicKeyRetrieval: this.#options.flag("allowPublicKeyRetrieval"),
    };
    // mysql2 gives TLS no name for an IP address, and Node would then check the certificate against "localhost".
    this.#socket = Object.assign(connect({ host, port, noDelay: true, keepAlive: true }), { _host: host });
    const ssl = { ...(socketOptions(tls) as mysql.SslOptions), verifyIdentity: tls.mode === "verify-full" };
    this.#client = mysql.createConnection({
      stream: this.#socket,
      host,
      port,
      database,
      ...login,
      ssl: usesTls ? ssl : undefined,
      connectTimeout: connectTimeoutMs,
      charset: "utf8mb4",
      rowsAsArray: true,
      jsonStrings: true,
      flags: ["-LOCAL_FILES"],
    });
    // A lost connection also fails the statement that runs on it, or the next.
    this.#client.on("error", () => {});
    try {
      await promisify(this.#client.connect.bind(this.#client))();
    } catch (cause) {
      // mysql2's message names its own options.
      if ((cause as mysql.QueryError).code !== "PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED") throw cause;
      throw new Error("the login needs TLS, serverRSAPublicKeyFile or allowPublicKeyRetrieval=true", {
        cause,
      });
    }
  }

  objectsToTlsChoice(error: unknown): boolean {
    return (error as mysql.QueryError).code === "HANDSHAKE_NO_SSL_SUPPORT";
  }

  async prepare(initStatement: string | undefined): Promise<void> {
    const variables = this.#options.get("sessionVariables");
    if (variables !== undefined) await this.run(`SET ${variables}`);
    if (initStatement !== undefined) await this.run(initStatement);
    await this.run(SESSION);
  }

  async run(sql: string): Promise<Row[]> {
    const [result] = await this.#client.promise().query({ sql, typeCast: (field) => field.string("utf8") });
    return Array.isArray(result) ? (result as unknown as Row[]) : [];
  }

  async describe(sql: string): Promise<RemoteColumn[]> {
    const [, fields] = await this.#client.promise().query(sql);
    return fields.map(({ name, columnType, columnLength, decimals, flags, characterSet }) => {
      const typeName = TYPE_NAMES[columnType!]!;
      const column = {
        name,
        typeName,
        length: columnLength!,
        decimals,
        flags: flags as number,
        characterSet: characterSet!,
      };
      return mysqlColumn(column, this.#options);
    });
  }

  /** mysql2's own stream hands over one row at a time, which is several times slower. */
  select(sql: string): AsyncIterable<Cell[][]> {
    const groups = new Readable({ objectMode: true, highWaterMark: 2, read: () => this.#client.resume() });
    let rows: Cell[][] = [];
    const fail = (error: Error): void => void groups.destroy(error);
    this.#client.once("error", fail);
    this.#client
      .query(sql)
      .on("error", fail)
      .on("result", (row) => {
        if (rows.push(row as unknown as Cell[]) < GROUP_ROWS) return;
        const group = rows;
        rows = [];
        if (!groups.push(group)) this.#client.pause();
      })
      .on("end", () => {
        groups.push(rows);
        groups.push(null);
      });
    return groups;
  }

  /** INSERTs of many rows. LOAD DATA LOCAL would turn errors into warnings, and servers often forbid it. */
  startLoad(table: string, columns: readonly Field[], statementRows: number): Loader {
    const zone = timeZoneOf(this.#endpoint.timeZone);
    const writers = columns.map(({ type }) => literalWriter(type, zone));
    const head = `INSERT INTO ${table} (${columns.map(({ name }) => quote(name)).join(", ")}) VALUES `;
    let tuples: string[] = [];
    let size = 0;
    let running: Promise<unknown> = Promise.resolve();
    // The next statement is put together while the server runs this one.
    const send = async (): Promise<void> => {
      await running;
      if (tuples.length > 0) running = this.run(head + tuples.join(","));
      running.catch(() => {});
      [tuples, size] = [[], 0];
    };
    return {
      async write(values, length) {
        for (let row = 0; row < length; row++) {
          let tuple = "";
          for (let at = 0; at < writers.length; at++) {
            const value = values[at]![row]!;
            tuple += (at > 0 ? "," : "(") + (value === null ? "NULL" : writers[at]!(value));
          }
          size += tuple.length;
          if (tuples.push(`${tuple})`) >= statementRows || size >= STATEMENT_LENGTH) await send();
        }
      },
      async finish() {
        await send();
        await running;
      },
    };
  }

  async stopWork(connectAgain: () => Promise<Driver>): Promise<void> {
    // After a restart of the server, the id may be someone else's.
    if (this.#socket.destroyed) return;
    const other = await connectAgain();
    await other.run(`KILL ${this.#client.threadId}`).finally(() => other.end());
  }

  end(): Promise<void> {
    return this.#client.promise().end();
  }

  destroy(): void {
    this.#client.destroy();
    this.#socket.destroy();
  }
}

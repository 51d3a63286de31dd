import { once } from "node:events";
import { connect } from "node:net";
import { finished } from "node:stream/promises";
import { checkServerIdentity } from "node:tls";
import pg from "pg";
import copyStreams from "pg-copy-streams";
import type { Field } from "../../../plan/data-type.ts";
import { timeZoneOf } from "../../../values/datetime/time-zones.ts";
import { FormatOptions } from "../../../values/format-options.ts";
import type { Endpoint } from "../endpoint.ts";
import type { RemoteColumn, Row } from "../messages.ts";
import { cellsOfLine, cellWriter } from "../postgres/copy-text.ts";
import { quote, text } from "../postgres/sql.ts";
import { postgresColumn } from "../postgres/types.ts";
import { socketOptions } from "../tls.ts";
import type { Cell, Driver, Loader } from "./driver.ts";

const AS_TEXT = { getTypeParser: () => String };
const CANCEL_REQUEST = 80_877_102;
const NO_RULE_FOR_CLIENT = "28000";

export class PostgresDriver implements Driver {
  readonly #endpoint: Endpoint;
  readonly #options: FormatOptions;
  #client!: pg.Client;

  constructor(endpoint: Endpoint) {
    this.#endpoint = endpoint;
    this.#options = new FormatOptions(endpoint.options);
  }

  async connect(usesTls: boolean): Promise<void> {
    const { host, port, user, database = user, password, tls, connectTimeoutMs } = this.#endpoint;
    this.#client = new pg.Client({
      host,
      port,
      user,
      database,
      password: () => password ?? Promise.reject(new Error("it asks for a password, and none is set")),
      ssl: usesTls && {
        ...socketOptions(tls),
        checkServerIdentity: (_, certificate) =>
          tls.mode === "verify-full" ? checkServerIdentity(host, certificate) : undefined,
      },
      application_name: this.#options.get("ApplicationName") ?? "Kindling",
      options: this.#options.get("options"),
      connectionTimeoutMillis: connectTimeoutMs,
      keepAlive: true,
    });
    // A lost connection also fails the statement that runs on it, or the next.
    this.#client.on("error", () => {});
    await this.#client.connect();
  }

  objectsToTlsChoice(error: unknown): boolean {
    const { code, message } = error as pg.DatabaseError;
    return code === NO_RULE_FOR_CLIENT || message.includes("does not support SSL");
  }

  async prepare(initStatement: string | undefined): Promise<void> {
    const schema = this.#options.get("currentSchema");
    const { fixedOffset, id } = timeZoneOf(this.#endpoint.timeZone);
    const zone = fixedOffset === undefined ? text(id) : fixedOffset / 3600;
    await this.#client.query(`SET TIME ZONE ${zone}`);
    if (schema !== undefined) await this.run(`SELECT set_config('search_path', ${text(schema)}, false)`);
    if (initStatement !== undefined) await this.#client.query(initStatement);
    await this.#client.query(
      "SET client_encoding = UTF8; SET DateStyle = ISO; SET extra_float_digits = 3; SET bytea_output = hex",
    );
    // Lets the server end the query of a client that was killed. Before version 14, and on Windows, it cannot.
    await this.#client.query("SET client_connection_check_interval = 1000").catch(() => {});
  }

  async run(sql: string): Promise<Row[]> {
    return (await this.#query(sql)).rows;
  }

  async describe(sql: string): Promise<RemoteColumn[]> {
    const { fields } = await this.#query(sql);
    if (fields.length === 0) return [];
    const places = fields.map((each, at) => `(${at}, ${each.dataTypeID}, ${each.tableID}, ${each.columnID})`);
    const facts = await this.run(
      `SELECT coalesce(element.typname, own.typname), coalesce(element.typtype, own.typtype),
         CASE WHEN element.oid IS NULL THEN 0 ELSE greatest(attndims, 1) END, current_setting('server_encoding')
       FROM (VALUES ${places.join(", ")}) AS given (place, type_id, table_id, column_id)
       JOIN pg_type own ON own.oid = type_id::oid
       LEFT JOIN pg_type element ON element.typarray = own.oid AND element.typdelim = ','
       LEFT JOIN pg_attribute ON attrelid = table_id::oid AND attnum = column_id
       ORDER BY place`,
    );
    const prefersNtz = this.#options.flag("preferTimestampNTZ");
    return fields.map(({ name, dataTypeModifier: modifier }, at) => {
      const [typeName, typeKind, dimensions, encoding] = facts[at] as [string, string, string, string];
      const column = { name, typeName, typeKind, modifier, dimensions: Number(dimensions) };
      return postgresColumn(column, { prefersNtz, isUtf8: encoding === "UTF8" });
    });
  }

  async *select(sql: string): AsyncGenerator<Cell[][]> {
    const copy = `COPY (${sql}\n) TO STDOUT`;
    // COPY travels by the protocol that takes several statements. The other one refuses them.
    await this.#query(`SELECT FROM (${sql}\n) AS checked LIMIT 0`);
    const stream = this.#client.query(copyStreams.to(copy)).setEncoding("utf8");
    let rest = "";
    for await (const chunk of stream as AsyncIterable<string>) {
      const lines = chunk.split("\n");
      lines[0] = rest + lines[0];
      rest = lines.pop()!;
      yield lines.map(cellsOfLine);
    }
  }

  startLoad(table: string, columns: readonly Field[]): Loader {
    const zone = timeZoneOf(this.#endpoint.timeZone);
    const writers = columns.map(({ type }) => cellWriter(type, zone));
    const names = columns.map(({ name }) => quote(name)).join(", ");
    const stream = this.#client.query(copyStreams.from(`COPY ${table} (${names}) FROM STDIN`));
    const done = finished(stream);
    let failure: Error | undefined;
    let wake = (): void => {};
    done.catch((error: Error) => {
      failure = error;
      wake();
    });
    return {
      async write(values, length) {
        if (failure) throw failure;
        let lines = "";
        for (let row = 0; row < length; row++) {
          for (let at = 0; at < writers.length; at++)
            lines += (at > 0 ? "\t" : "") + writers[at]!(values[at]![row]!);
          lines += "\n";
        }
        await new Promise<void>((resolve) => stream.write(lines, (wake = () => resolve())));
      },
      finish() {
        if (!failure) stream.end();
        return done;
      },
    };
  }

  /** The protocol's own request needs no login, and finds the right process even through a pooler. */
  async stopWork(): Promise<void> {
    const { host, port, connectTimeoutMs: timeout } = this.#endpoint;
    const { processID, secretKey } = this.#client as pg.Client & { processID: number; secretKey: number };
    const request = Buffer.alloc(16);
    [request.length, CANCEL_REQUEST, processID, secretKey].forEach((word, at) =>
      request.writeInt32BE(word, at * 4),
    );
    const socket = connect({ host, port, timeout });
    socket
      .on("timeout", () => socket.destroy())
      .resume()
      .write(request);
    await once(socket, "close");
  }

  end(): Promise<void> {
    return this.#client.end();
  }

  destroy(): void {
    this.#client.connection.stream.destroy();
  }

  #query(sql: string): Promise<pg.QueryArrayResult<(string | null)[]>> {
    const query = { text: sql, rowMode: "array", types: AS_TEXT, queryMode: "extended" } as const;
    return this.#client.query(query);
  }
}

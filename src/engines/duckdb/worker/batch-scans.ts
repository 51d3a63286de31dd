import duckdb from "@duckdb/node-bindings";
import type { Batch, StructVector } from "../../../plan/vector.ts";
import type { Caller } from "./caller.ts";
import { writeVector } from "./vector-writer.ts";

interface PreparedScan {
  readonly requestId: number;
  readonly rowType: duckdb.LogicalType;
}

interface Run {
  readonly requestId: number;
  readonly slot: number;
  /** Names this run of the scan to the caller. */
  readonly call: Batch;
}

/** The table function `batch_scan(slot)`, which pulls its rows from the closure in that slot. */
export class BatchScans {
  readonly #caller: Caller;
  /** The caller blocks on one request at a time, so only the newest one's scans can still be bound. */
  readonly #prepared = new Map<number, PreparedScan>();
  #isRegistered = false;
  #lastRun = 0;

  constructor(caller: Caller) {
    this.#caller = caller;
  }

  async prepare(
    connection: duckdb.Connection,
    rowTypes: ReadonlyMap<number, string> | undefined,
    requestId: number,
  ): Promise<void> {
    if (!rowTypes?.size) return;
    if (!this.#isRegistered) duckdb.register_table_function(connection, this.#create());
    this.#isRegistered = true;
    this.#prepared.clear();
    for (const [slot, rowType] of rowTypes) {
      const sample = await duckdb.query(connection, `SELECT CAST(NULL AS ${rowType})`);
      this.#prepared.set(slot, { requestId, rowType: duckdb.column_logical_type(sample, 0) });
    }
  }

  #create(): duckdb.TableFunction {
    const created = duckdb.create_table_function();
    duckdb.table_function_set_name(created, "batch_scan");
    duckdb.table_function_add_parameter(created, duckdb.create_logical_type(duckdb.Type.INTEGER));
    duckdb.table_function_set_bind(created, (info) => this.#bind(info));
    duckdb.table_function_set_init(created, (info) => this.#start(info));
    duckdb.table_function_set_function(created, (info, output) => {
      try {
        this.#pull(duckdb.function_get_init_data(info) as Run, output);
      } catch (error) {
        duckdb.function_set_error(info, (error as Error).message);
      }
    });
    return created;
  }

  #bind(info: duckdb.TableFunctionBindInfo): void {
    const slot = duckdb.get_int32(duckdb.bind_get_parameter(info, 0));
    const scan = this.#prepared.get(slot);
    if (!scan) return duckdb.bind_set_error(info, "The scan was abandoned.");
    for (let at = 0; at < duckdb.struct_type_child_count(scan.rowType); at++) {
      duckdb.bind_add_result_column(info, `o${at}`, duckdb.struct_type_child_type(scan.rowType, at));
    }
    duckdb.bind_set_bind_data(info, { requestId: scan.requestId, slot });
  }

  #start(info: duckdb.TableFunctionInitInfo): void {
    const data = new Uint8Array(Int32Array.of(++this.#lastRun).buffer);
    const call: Batch = { length: 1, columns: [{ layout: "fixed", length: 1, validity: null, data }] };
    duckdb.init_set_init_data(info, { ...duckdb.init_get_bind_data(info), call });
    duckdb.init_set_max_threads(info, 1);
  }

  #pull({ requestId, slot, call }: Run, output: duckdb.DataChunk): void {
    const { length, fields } = this.#caller.runClosure(requestId, slot, call) as StructVector;
    fields.forEach((column, at) => writeVector(duckdb.data_chunk_get_vector(output, at), column));
    duckdb.data_chunk_set_size(output, length);
  }
}

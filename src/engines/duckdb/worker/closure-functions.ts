import duckdb from "@duckdb/node-bindings";
import { dataViewOf } from "../../../plan/vector.ts";
import { concatVectors } from "../../../values/vectors/concat.ts";
import type { ClosureFunction } from "../messages.ts";
import type { Caller } from "./caller.ts";
import type { Overlaps } from "./overlaps.ts";
import { readChunk } from "./vector-reader.ts";
import { writeAsFirstList, writeVector } from "./vector-writer.ts";

/** The SQL functions through which queries reach closures: one for each result type, shared by all closures of it. */
export class ClosureFunctions {
  readonly #caller: Caller;
  readonly #overlaps: Overlaps;
  readonly #registered = new Set<string>();
  /** The caller blocks on one request at a time, so closures can only belong to the newest. */
  #requestId = 0;

  constructor(caller: Caller, overlaps: Overlaps) {
    this.#caller = caller;
    this.#overlaps = overlaps;
  }

  async prepare(
    connection: duckdb.Connection,
    functions: readonly ClosureFunction[],
    requestId: number,
  ): Promise<void> {
    if (functions.length > 0) this.#requestId = requestId;
    for (const definition of functions) {
      if (this.#registered.has(definition.name)) continue;
      const sample = await duckdb.query(connection, `SELECT CAST(NULL AS ${definition.returnType})`);
      duckdb.register_scalar_function(
        connection,
        this.#create(definition, duckdb.column_logical_type(sample, 0)),
      );
      this.#registered.add(definition.name);
    }
  }

  #create(
    { name, isVolatile, role }: ClosureFunction,
    returnType: duckdb.LogicalType,
  ): duckdb.ScalarFunction {
    const created = duckdb.create_scalar_function();
    duckdb.scalar_function_set_name(created, name);
    duckdb.scalar_function_set_varargs(created, duckdb.create_logical_type(duckdb.Type.ANY));
    duckdb.scalar_function_set_return_type(created, returnType);
    // Otherwise DuckDB answers NULL for a NULL argument without calling.
    duckdb.scalar_function_set_special_handling(created);
    if (isVolatile) duckdb.scalar_function_set_volatile(created);
    duckdb.scalar_function_set_function(created, (info, input, output) => {
      try {
        this.#run(input, output, role);
      } catch (error) {
        duckdb.scalar_function_set_error(info, (error as Error).message);
      }
    });
    return created;
  }

  #run(input: duckdb.DataChunk, output: duckdb.Vector, role: ClosureFunction["role"]): void {
    const length = duckdb.data_chunk_get_size(input);
    if (length === 0) return;
    if (role === "echo") return writeVector(output, readChunk(input).columns[0]!);
    const slotBytes = duckdb.vector_get_data(duckdb.data_chunk_get_vector(input, 0), 4);
    const slot = dataViewOf(slotBytes).getInt32(0, true);
    const batch = readChunk(input, 1);
    if (role === "call") return writeVector(output, this.#caller.runClosure(this.#requestId, slot, batch));
    const answers = role === "rest" ? this.#overlaps.end(slot) : this.#overlaps.exchange(slot, batch);
    writeAsFirstList(output, length, answers.length > 0 ? concatVectors(answers) : undefined);
  }
}

import { call } from "../plan/expression.ts";
import type { Column, Operand } from "./column.ts";
import { toOperand } from "./column-arguments.ts";
import type { DataFrame } from "./dataset.ts";
import type { SparkSession } from "./session.ts";

/** `spark.tvf`: functions that give a table. In a `lateralJoin`, their arguments may use `Column.outer()`. */
export class TableValuedFunction {
  readonly #session: SparkSession;

  /** @internal */
  constructor(session: SparkSession) {
    this.#session = session;
  }

  /** The same as `spark.range`. */
  get range(): SparkSession["range"] {
    return this.#session.range.bind(this.#session);
  }

  /** A row for each element of an array, or each entry of a map. */
  explode(collection: Operand): DataFrame {
    return this.#call("explode", collection);
  }

  /** Like `explode`, with a row of nulls for an empty or null collection. */
  explode_outer(collection: Operand): DataFrame {
    return this.#call("explode_outer", collection);
  }

  /** Like `explode`, with each element's position. */
  posexplode(collection: Operand): DataFrame {
    return this.#call("posexplode", collection);
  }

  /** Like `posexplode`, with a row of nulls for an empty or null collection. */
  posexplode_outer(collection: Operand): DataFrame {
    return this.#call("posexplode_outer", collection);
  }

  /** A row for each struct of an array. */
  inline(structs: Column): DataFrame {
    return this.#call("inline", structs);
  }

  /** Like `inline`, with a row of nulls for an empty or null array. */
  inline_outer(structs: Column): DataFrame {
    return this.#call("inline_outer", structs);
  }

  /** One row, with the values of these fields of a JSON object. */
  json_tuple(json: Operand, ...fields: Operand[]): DataFrame {
    return this.#call("json_tuple", json, ...fields);
  }

  /** The values, laid out in this many rows. */
  stack(rows: Column | number, ...values: Operand[]): DataFrame {
    return this.#call("stack", rows, ...values);
  }

  /** A row for each member of a variant object or array. */
  variant_explode(variant: Column): DataFrame {
    return this.#call("variant_explode", variant);
  }

  /** Like `variant_explode`, with a row of nulls where there is no member. */
  variant_explode_outer(variant: Column): DataFrame {
    return this.#call("variant_explode_outer", variant);
  }

  /** A cluster's collations. */
  collations(): DataFrame {
    return this.#call("collations");
  }

  /** Spark SQL's keywords. */
  sql_keywords(): DataFrame {
    return this.#call("sql_keywords");
  }

  /** What a cluster's Python workers have logged. */
  python_worker_logs(): DataFrame {
    return this.#call("python_worker_logs");
  }

  #call(name: string, ...args: Operand[]): DataFrame {
    return this.#session.datasetOf({
      relation: { kind: "tableFunction", call: call(name, ...args.map(toOperand)) },
      encoding: { kind: "row" },
    });
  }
}

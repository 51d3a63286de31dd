import type { DataType, Field, StructType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Value } from "../../plan/value.ts";
import { jsonTypeInferrer, mergeJsonTypes, settleJsonType } from "../../values/json/inference.ts";
import type { JsonOptions } from "../../values/json/options.ts";
import type { Outcome } from "../../values/json/reader.ts";
import { jsonConverter } from "../../values/json/reader.ts";
import type { OnMalformed } from "../lines/malformed-records.ts";
import { malformedRecord, recordJudge } from "../lines/malformed-records.ts";
import type { JsonRecord } from "./records.ts";

const NOT_AN_OBJECT = "it is not a JSON object";

/** The schema of the records seen so far. */
export class SchemaInference {
  readonly #options: JsonOptions;
  readonly #typeOf: ReturnType<typeof jsonTypeInferrer>;
  #merged: DataType = types.struct([]);

  constructor(options: JsonOptions) {
    this.#options = options;
    this.#typeOf = jsonTypeInferrer(options);
  }

  /** `origin` names the file. A record that has no line number gets it from `findLine`, if an error needs it. */
  add({ node, problem, line }: JsonRecord, origin: string, findLine = (): number => line): void {
    const { mode, corruptColumn } = this.#options;
    let type = node === undefined ? undefined : this.#typeOf(node);
    while (type?.kind === "array") type = type.element;
    if (type?.kind !== "struct" && type?.kind !== "null") {
      if (mode === "FAILFAST") {
        const errorClass = problem
          ? "MALFORMED_RECORD_IN_PARSING.WITHOUT_SUGGESTION"
          : "INVALID_JSON_RECORD_TYPE";
        throw new KindlingError(
          errorClass,
          malformedRecord(origin, findLine(), problem ?? NOT_AN_OBJECT).message,
        );
      }
      type = mode === "PERMISSIVE" ? types.struct([field(corruptColumn, types.string)]) : types.null;
    }
    this.#merged = mergeJsonTypes(this.#merged, type);
  }

  schema(): StructType {
    return (settleJsonType(this.#merged, this.#options) as StructType | undefined) ?? types.struct([]);
  }
}

/** An array at the top is a row for each of its objects. */
export function* jsonRows(
  records: Iterable<JsonRecord>,
  origin: string,
  columns: readonly Field[],
  options: JsonOptions,
  onMalformed?: OnMalformed,
): Generator<Value[]> {
  const fields = columns.filter(({ name }) => name !== options.corruptColumn);
  const convert = jsonConverter(types.struct(fields), options);
  const judge = recordJudge(origin, columns, options, onMalformed);
  for (const record of records) {
    const { node = null, problem } = record;
    const outcome: Outcome = { problem };
    const items = typeof node === "object" && node?.kind === "array" ? node.items : [node];
    let rows = items.map((item) => convert(item, outcome) as Value[] | null | undefined);
    if (rows.some((values) => !values)) {
      outcome.problem = problem ?? NOT_AN_OBJECT;
      rows = [fields.map(() => null)];
    }
    for (const values of rows) {
      const row = judge(values!, outcome.problem, record);
      if (row) yield row;
    }
  }
}

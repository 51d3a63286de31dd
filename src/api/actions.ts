import type { StructType } from "../plan/data-type.ts";
import { isNumeric, types } from "../plan/data-type.ts";
import { illegalArgument } from "../plan/errors.ts";
import type { Literal } from "../plan/expression.ts";
import { call, literalOf, star } from "../plan/expression.ts";
import type { Relation } from "../plan/relation.ts";
import { project } from "../plan/relation.ts";
import { simpleString } from "../plan/type-text.ts";
import type { Value } from "../plan/value.ts";
import type { TableView } from "../values/table-text.ts";
import { valueText } from "../values/value-text.ts";
import { decodeRows } from "../values/vectors/decoder.ts";
import type { Backend } from "./backend.ts";

const MAX_INT = 2 ** 31 - 1;

export function rowCount(count: number): Literal {
  if (!Number.isInteger(count) && count !== Infinity)
    throw illegalArgument(`A number of rows must be whole, not ${String(count)}.`);
  return literalOf(types.int, Math.min(count, MAX_INT));
}

export function limited(input: Relation, count: number): Relation {
  return { kind: "limit", input, count: rowCount(count) };
}

/** The rows with nothing rounded or converted, to use again in a plan. */
export function collectValues(backend: Backend, relation: Relation): Value[][] {
  const columnTypes = backend.schemaOf(relation).fields.map(({ type }) => type);
  return [...backend.execute(relation)].flatMap((batch) => decodeRows(batch, columnTypes));
}

export function countRows(backend: Backend, input: Relation): number {
  const [row] = collectValues(backend, project(input, [call("count", star)]));
  return Number(row![0]);
}

export interface ShowOptions {
  readonly rows: number;
  readonly truncate: number;
  readonly vertical: boolean;
}

const DEFAULT_ROWS = 20;
const DEFAULT_WIDTH = 20;

/** Reads Scala's overloads of `show`, in which the number of rows may be left out. */
export function showOptions(
  first?: number | boolean,
  truncate?: number | boolean,
  vertical = false,
): ShowOptions {
  const [rows = DEFAULT_ROWS, cut = true] =
    typeof first === "boolean" ? [undefined, first] : [first, truncate];
  return { rows: Math.max(rows, 0), truncate: cut === true ? DEFAULT_WIDTH : Number(cut), vertical };
}

export function tableView(
  backend: Backend,
  relation: Relation,
  options: ShowOptions,
  timeZone: string,
): TableView {
  const schema = backend.schemaOf(relation);
  return viewOf(schema, collectValues(backend, limited(relation, options.rows + 1)), options, timeZone);
}

/** One row more than is shown tells that there are others. */
export function viewOf(
  { fields }: StructType,
  values: readonly (readonly Value[])[],
  { rows, truncate, vertical }: ShowOptions,
  timeZone: string,
): TableView {
  const text = (value: Value, at: number): string | null =>
    value === null ? null : valueText(value, fields[at]!.type, { timeZone, purpose: "show" });
  return {
    columns: fields.map(({ name, type }) => ({ name, type: simpleString(type), isNumeric: isNumeric(type) })),
    rows: values.slice(0, rows).map((row) => row.map(text)),
    hasMoreRows: values.length > rows,
    truncate,
    vertical,
  };
}

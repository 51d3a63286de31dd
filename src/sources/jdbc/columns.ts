// What the databases' mappings of types have in common.
import { CHAR_TYPE_KEY } from "../../plan/column-metadata.ts";
import type { DataType, Metadata } from "../../plan/data-type.ts";
import { MAX_PRECISION, types } from "../../plan/data-type.ts";
import type { RemoteColumn } from "./messages.ts";

/** What a database's type decides about a column. */
export type Mapping = Pick<RemoteColumn, "type"> & Partial<RemoteColumn>;

export const ASCII = /^[\0-\x7f]*$/;

/** A decimal that is too wide for Spark gives up digits after the point first. */
export function boundedDecimal(precision: number, scale: number): DataType {
  if (scale < 0) return types.decimal(Math.min(precision - scale, MAX_PRECISION), 0);
  const digits = Math.max(precision, scale);
  if (digits <= MAX_PRECISION) return types.decimal(digits, scale);
  const room = MAX_PRECISION - (digits - scale);
  return types.decimal(MAX_PRECISION, Math.max(room, 0));
}

export function lengthMetadata(kind: "char" | "varchar", length: number): Metadata {
  return { [CHAR_TYPE_KEY]: `${kind}(${length})` };
}

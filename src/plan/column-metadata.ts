// What a table's column keeps in its metadata, under the keys that Spark uses.
import type { Metadata } from "./data-type.ts";

/** `char(3)` or `varchar(3)`, for a column whose type is otherwise STRING. */
export const CHAR_TYPE_KEY = "__CHAR_VARCHAR_TYPE_STRING";
/** The SQL text of a column's DEFAULT. */
export const DEFAULT_KEY = "CURRENT_DEFAULT";

interface Annotated {
  readonly metadata?: Metadata;
}

export function metadataText({ metadata }: Annotated, key: string): string | undefined {
  const value = metadata?.[key];
  return typeof value === "string" ? value : undefined;
}

export interface LengthLimit {
  readonly length: number;
  /** CHAR pads with spaces, and VARCHAR does not. */
  readonly isPadded: boolean;
}

export function lengthLimitOf(column: Annotated): LengthLimit | undefined {
  const match = /^(var)?char\((\d+)\)$/.exec(metadataText(column, CHAR_TYPE_KEY) ?? "");
  return match ? { length: Number(match[2]), isPadded: !match[1] } : undefined;
}

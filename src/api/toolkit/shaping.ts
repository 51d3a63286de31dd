import { illegalArgument } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import type { Column } from "../column.ts";
import type { DataFrame } from "../dataset.ts";
import { display } from "../display.ts";
import { call_function } from "../functions/columns.ts";

/** The key of a column's metadata that holds its description. */
export const DESCRIPTION = "desc";
const MAX_EXPLODED = 10_000;

export function flattened(frame: DataFrame, name: string): DataFrame {
  const struct = frame.col(quoteName(name));
  return frame.select("*", `${quoteName(name)}.*`).drop(struct);
}

export function withElementColumns(frame: DataFrame, array: Column, prefix: string): DataFrame {
  const longest =
    frame
      .agg(call_function("max", call_function("array_size", array)))
      .first()
      .getAs<number | null>(0) ?? 0;
  if (longest > MAX_EXPLODED)
    throw illegalArgument(`The longest array has ${longest} elements, too many for columns. Use posexplode.`);
  const elements = Array.from({ length: longest }, (_, at) =>
    call_function("get", array, at).as(`${prefix}${at}`),
  );
  return frame.select("*", elements);
}

export function withDescriptions(
  frame: DataFrame,
  descriptions: Iterable<readonly [name: string, text: string]>,
): DataFrame {
  const described = Array.from(descriptions, ([name, text]) => {
    const column = frame.col(quoteName(name));
    const field = frame.select(column).schema.fields[0]!;
    return [name, column.as(name, { ...field.metadata, [DESCRIPTION]: text })] as const;
  });
  return frame.withColumns(new Map(described));
}

export function printDescriptions(frame: DataFrame): void {
  const lines = frame.schema.fields.map(({ name, metadata }) => {
    const text = metadata[DESCRIPTION] ?? metadata.comment;
    return `${name}: ${typeof text === "string" ? text : ""}`.replace(/[\r\n]+/g, " ").trimEnd();
  });
  display().text(lines.map((line) => `${line}\n`).join(""));
}

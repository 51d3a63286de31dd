import { METADATA_TYPE } from "../../plan/scan.ts";
import type { RowProperty, TypedExpression } from "../../plan/typed-expression.ts";
import { derived } from "../core/definition.ts";
import { native, structField } from "../core/expressions.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";

/** The metadata of the row's file. It is null for rows that come from no one file. */
const FILE: RowProperty = { kind: "rowProperty", property: "file", type: METADATA_TYPE, nullable: true };

function fileDetail(name: string, convert: (detail: TypedExpression) => Sql): TypedExpression {
  const detail = structField(
    FILE,
    METADATA_TYPE.fields.findIndex((member) => member.name === name),
  );
  return native(detail.type, convert(detail), false);
}

export const inputFileFunctions = {
  input_file_name: derived(
    [],
    () => fileDetail("file_path", (path) => sql`coalesce('file://' || substr(${path}, 6), '')`),
    {
      help: "The URI of the file that the row was read from, or an empty string.",
      example: ["input_file_name()", ""],
    },
  ),
  input_file_block_start: derived(
    [],
    () => fileDetail("file_block_start", (start) => sql`coalesce(${start}, -1)`),
    {
      help: "Where the row's block starts in its file, or -1. A file is one block.",
      example: ["input_file_block_start()", "-1"],
    },
  ),
  input_file_block_length: derived(
    [],
    () => fileDetail("file_block_length", (length) => sql`coalesce(${length}, -1)`),
    {
      help: "The length of the row's block in its file, or -1. A file is one block.",
      example: ["input_file_block_length()", "-1"],
    },
  ),
};

import type { MessageInitShape } from "@bufbuild/protobuf";
import type { Write } from "../../plan/write.ts";
import type { CommandSchema } from "../generated/commands_pb.ts";
import {
  WriteOperation_SaveMode,
  WriteOperation_SaveTable_TableSaveMethod,
} from "../generated/commands_pb.ts";
import type { RelationMessage } from "./context.ts";
import { identifierOf } from "./expressions.ts";

export type CommandContent = NonNullable<MessageInitShape<typeof CommandSchema>["commandType"]>;

const SAVE_MODES = {
  errorifexists: WriteOperation_SaveMode.ERROR_IF_EXISTS,
  append: WriteOperation_SaveMode.APPEND,
  overwrite: WriteOperation_SaveMode.OVERWRITE,
  ignore: WriteOperation_SaveMode.IGNORE,
};

const SAVE_METHODS = {
  saveAsTable: WriteOperation_SaveTable_TableSaveMethod.SAVE_AS_TABLE,
  insertInto: WriteOperation_SaveTable_TableSaveMethod.INSERT_INTO,
};

export function writeCommand(write: Write, input: RelationMessage): CommandContent {
  const { format, mode, options, partitionBy, clusterBy, bucketBy, path, table } = write;
  const toPath = path === undefined ? undefined : ({ case: "path", value: path } as const);
  const toTable = table && { tableName: identifierOf(table.name), saveMethod: SAVE_METHODS[table.method] };
  return {
    case: "writeOperation",
    value: {
      input,
      source: format,
      mode: SAVE_MODES[mode],
      options: Object.fromEntries(options),
      partitioningColumns: [...partitionBy],
      clusteringColumns: clusterBy?.slice(),
      bucketBy: bucketBy && { numBuckets: bucketBy.count, bucketColumnNames: [...bucketBy.columns] },
      sortColumnNames: bucketBy?.sortBy.slice(),
      saveType: toTable ? { case: "table", value: toTable } : toPath,
    },
  };
}

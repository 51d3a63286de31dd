import type { DataFrameWriter } from "../api/io/writer.ts";
import { KindlingError, notImplemented } from "../plan/errors.ts";
import * as Wire from "../protocol/generated/commands_pb.ts";
import { expressionsFrom, pythonFunctionFrom } from "../protocol/incoming/expressions.ts";
import type { ExecuteResponse } from "./messages.ts";
import type { Request } from "./request.ts";
import { runSqlCommand } from "./sql.ts";

const FEATURES: Partial<Record<string, string>> = {
  writeStreamOperationStart: "Structured Streaming",
  streamingQueryCommand: "Structured Streaming",
  streamingQueryManagerCommand: "Structured Streaming",
  streamingQueryListenerBusCommand: "Structured Streaming",
  registerTableFunction: "A Python table function",
  registerDataSource: "A Python data source",
  mergeIntoTableCommand: "mergeInto",
  mlCommand: "Spark ML",
};

export function runCommand({ commandType }: Wire.Command, request: Request): ExecuteResponse | void {
  const { case: kind, value } = commandType;
  const { backend, client, decoder } = request;
  switch (kind) {
    case "sqlCommand":
      return runSqlCommand(value, request);
    case "createDataframeView":
      return backend.createView(value.name, decoder.relation(value.input), value);
    case "registerFunction":
      return backend.registerFunction(value.functionName.toLowerCase(), pythonFunctionFrom(value, decoder));
    case "writeOperation":
      return write(value, request);
    case "writeOperationV2":
      return writeTo(value, request);
    case "checkpointCommand": {
      const { relation } = request.frame(value.relation).localCheckpoint(value.eager);
      const relationId = client.hold({
        relation,
        frames: new Map(),
        onRelease: () => backend.uncache(relation),
      });
      return { responseType: { case: "checkpointCommandResult", value: { relation: { relationId } } } };
    }
    case "removeCachedRemoteRelationCommand":
      return client.release(value.relation?.relationId ?? "");
    default:
      throw notImplemented(FEATURES[kind ?? ""] ?? `The command ${kind ?? "that was sent"}`);
  }
}

function writerFor(message: Wire.WriteOperation | Wire.WriteOperationV2, request: Request): DataFrameWriter {
  if (message.withSchemaEvolution) throw notImplemented("Schema evolution");
  const writer = request.frame(message.input).write.options(message.options);
  return message.clusteringColumns.length > 0 ? writer.clusterBy(message.clusteringColumns) : writer;
}

function write(message: Wire.WriteOperation, request: Request): void {
  const { source, mode, partitioningColumns, sortColumnNames, bucketBy, saveType: target } = message;
  const writer = writerFor(message, request).partitionBy(partitioningColumns).sortBy(sortColumnNames);
  if (source) writer.format(source);
  if (mode !== Wire.WriteOperation_SaveMode.UNSPECIFIED)
    writer.mode(Wire.WriteOperation_SaveMode[mode].replaceAll("_", ""));
  if (bucketBy) writer.bucketBy(bucketBy.numBuckets, bucketBy.bucketColumnNames);
  if (target.case !== "table") return writer.save(target.value);
  const inserts = target.value.saveMethod === Wire.WriteOperation_SaveTable_TableSaveMethod.INSERT_INTO;
  return inserts ? writer.insertInto(target.value.tableName) : writer.saveAsTable(target.value.tableName);
}

/** Of `df.writeTo`, the forms that mean the same as `saveAsTable`. */
function writeTo(message: Wire.WriteOperationV2, request: Request): void {
  const { tableName, provider, mode, tableProperties } = message;
  const Mode = Wire.WriteOperationV2_Mode;
  if (Object.keys(tableProperties).length > 0)
    throw notImplemented("writeTo with table properties", "Use CREATE TABLE.");
  if (mode !== Mode.CREATE && mode !== Mode.APPEND)
    throw notImplemented(`writeTo in the mode ${Mode[mode].toLowerCase()}`, "Use df.write.saveAsTable.");
  const partitions = expressionsFrom(message.partitioningColumns, request.decoder).map((column) => {
    if (column.kind === "unresolvedAttribute") return column.parts.join(".");
    throw notImplemented("Partitioning by a transform", "Add it as a column, and partition by that.");
  });
  if (mode === Mode.APPEND && !request.session.catalog.tableExists(tableName))
    throw new KindlingError("TABLE_OR_VIEW_NOT_FOUND", `There is no table ${tableName}. Create it first.`);
  const writer = writerFor(message, request)
    .partitionBy(partitions)
    .mode(mode === Mode.APPEND ? "append" : "error");
  (provider ? writer.format(provider) : writer).saveAsTable(tableName);
}

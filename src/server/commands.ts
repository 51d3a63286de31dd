import { Column } from "../api/column.ts";
import type { DataFrameWriter } from "../api/io/writer.ts";
import { illegalArgument, notImplemented } from "../plan/errors.ts";
import * as Wire from "../protocol/generated/commands_pb.ts";
import { expressionFrom, expressionsFrom, pythonFunctionFrom } from "../protocol/incoming/expressions.ts";
import { parseMultipartName } from "../sql/index.ts";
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
    case "mergeIntoTableCommand":
      return mergeInto(value, request);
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

function writerFor(message: Wire.WriteOperation, request: Request): DataFrameWriter {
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

function writeTo(message: Wire.WriteOperationV2, request: Request): void {
  const Mode = Wire.WriteOperationV2_Mode;
  const writer = request
    .frame(message.input)
    .writeTo(message.tableName)
    .options(message.options)
    .partitionedBy(
      expressionsFrom(message.partitioningColumns, request.decoder).map((key) => new Column(key)),
    )
    .clusterBy(message.clusteringColumns);
  if (message.provider) writer.using(message.provider);
  for (const [name, value] of Object.entries(message.tableProperties)) writer.tableProperty(name, value);
  switch (message.mode) {
    case Mode.CREATE:
      return writer.create();
    case Mode.REPLACE:
      return writer.replace();
    case Mode.CREATE_OR_REPLACE:
      return writer.createOrReplace();
    case Mode.APPEND:
      return writer.append();
    case Mode.OVERWRITE:
      return writer.overwrite(new Column(expressionFrom(message.overwriteCondition, request.decoder)));
    case Mode.OVERWRITE_PARTITIONS:
      return writer.overwritePartitions();
    case Mode.UNSPECIFIED:
      throw illegalArgument("writeTo was sent without a mode.");
  }
}

/** No table here takes a merge, so only the table and the condition are read. */
function mergeInto(message: Wire.MergeIntoTableCommand, { backend, decoder }: Request): void {
  backend.changeTable({
    kind: "merge",
    input: decoder.relation(message.sourceTablePlan),
    table: parseMultipartName(message.targetTableName),
    condition: expressionFrom(message.mergeCondition, decoder),
    actions: [],
    evolvesSchema: message.withSchemaEvolution,
  });
}

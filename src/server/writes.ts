// A client's writes, as the calls that TypeScript would make.
import { Column } from "../api/column.ts";
import type { DataFrame } from "../api/dataset.ts";
import { illegalArgument, notImplemented } from "../plan/errors.ts";
import type { MergeAction } from "../plan/write.ts";
import * as Wire from "../protocol/generated/commands_pb.ts";
import type * as Expressions from "../protocol/generated/expressions_pb.ts";
import { MergeAction_ActionType as ActionType } from "../protocol/generated/expressions_pb.ts";
import type { Decoding } from "../protocol/incoming/decoding.ts";
import { expressionFrom, expressionsFrom } from "../protocol/incoming/expressions.ts";
import { parseMultipartName } from "../sql/index.ts";

const ACTIONS = new Map<ActionType, { change: MergeAction["change"]; assigns: boolean }>([
  [ActionType.DELETE, { change: "delete", assigns: false }],
  [ActionType.INSERT, { change: "insert", assigns: true }],
  [ActionType.INSERT_STAR, { change: "insert", assigns: false }],
  [ActionType.UPDATE, { change: "update", assigns: true }],
  [ActionType.UPDATE_STAR, { change: "update", assigns: false }],
]);

export function write(frame: DataFrame, message: Wire.WriteOperation): void {
  if (message.withSchemaEvolution) throw notImplemented("Schema evolution");
  const { source, mode, partitioningColumns, sortColumnNames, bucketBy, saveType: target } = message;
  const writer = frame.write
    .options(message.options)
    .partitionBy(partitioningColumns)
    .sortBy(sortColumnNames);
  if (message.clusteringColumns.length > 0) writer.clusterBy(message.clusteringColumns);
  if (source) writer.format(source);
  if (mode !== Wire.WriteOperation_SaveMode.UNSPECIFIED)
    writer.mode(Wire.WriteOperation_SaveMode[mode].replaceAll("_", ""));
  if (bucketBy) writer.bucketBy(bucketBy.numBuckets, bucketBy.bucketColumnNames);
  if (target.case !== "table") return writer.save(target.value);
  const inserts = target.value.saveMethod === Wire.WriteOperation_SaveTable_TableSaveMethod.INSERT_INTO;
  return inserts ? writer.insertInto(target.value.tableName) : writer.saveAsTable(target.value.tableName);
}

export function writeTo(frame: DataFrame, message: Wire.WriteOperationV2, decoder: Decoding): void {
  const Mode = Wire.WriteOperationV2_Mode;
  const writer = frame
    .writeTo(message.tableName)
    .options(message.options)
    .partitionedBy(expressionsFrom(message.partitioningColumns, decoder).map((key) => new Column(key)))
    .clusterBy(message.clusteringColumns);
  if (message.withSchemaEvolution) writer.withSchemaEvolution();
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
      return writer.overwrite(new Column(expressionFrom(message.overwriteCondition, decoder)));
    case Mode.OVERWRITE_PARTITIONS:
      return writer.overwritePartitions();
    case Mode.UNSPECIFIED:
      throw illegalArgument("writeTo was sent without a mode.");
  }
}

export function mergeInto(frame: DataFrame, message: Wire.MergeIntoTableCommand, decoder: Decoding): void {
  frame.sparkSession.backend.changeTable({
    kind: "merge",
    input: frame.relation,
    table: parseMultipartName(message.targetTableName),
    condition: expressionFrom(message.mergeCondition, decoder),
    actions: [
      ...message.matchActions.map((action) => actionFrom(action, "matched", decoder)),
      ...message.notMatchedActions.map((action) => actionFrom(action, "notMatched", decoder)),
      ...message.notMatchedBySourceActions.map((action) => actionFrom(action, "notMatchedBySource", decoder)),
    ],
    evolvesSchema: message.withSchemaEvolution,
  });
}

function actionFrom(
  { exprType }: Expressions.Expression,
  when: MergeAction["when"],
  decoder: Decoding,
): MergeAction {
  const form = exprType.case === "mergeAction" ? ACTIONS.get(exprType.value.actionType) : undefined;
  if (!form || exprType.case !== "mergeAction")
    throw illegalArgument("A merge was sent with an unknown action.");
  const { condition, assignments } = exprType.value;
  const pairs = assignments.map(
    ({ key, value }) => [expressionFrom(key, decoder), expressionFrom(value, decoder)] as const,
  );
  return {
    when,
    change: form.change,
    condition: condition && expressionFrom(condition, decoder),
    assignments: form.assigns ? pairs : undefined,
  };
}

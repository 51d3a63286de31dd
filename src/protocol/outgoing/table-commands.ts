import type { Expression } from "../../plan/expression.ts";
import type { Merge, MergeAction, TableCommand, WriteTo } from "../../plan/write.ts";
import { WriteOperationV2_Mode as Mode } from "../generated/commands_pb.ts";
import { MergeAction_ActionType as ActionType } from "../generated/expressions_pb.ts";
import type { CommandContent } from "./commands.ts";
import type { ExpressionMessage, RelationMessage } from "./context.ts";
import { identifierOf } from "./expressions.ts";

type Lower = (expression: Expression) => ExpressionMessage;

const WRITE_TO_MODES: Readonly<Record<WriteTo["mode"], Mode>> = {
  create: Mode.CREATE,
  replace: Mode.REPLACE,
  createOrReplace: Mode.CREATE_OR_REPLACE,
  append: Mode.APPEND,
  overwrite: Mode.OVERWRITE,
  overwritePartitions: Mode.OVERWRITE_PARTITIONS,
};

const ACTION_TYPES = {
  insert: { named: ActionType.INSERT, all: ActionType.INSERT_STAR },
  update: { named: ActionType.UPDATE, all: ActionType.UPDATE_STAR },
  delete: { named: ActionType.DELETE, all: ActionType.DELETE },
};

export function tableCommand(command: TableCommand, input: RelationMessage, lower: Lower): CommandContent {
  return command.kind === "merge"
    ? mergeCommand(command, input, lower)
    : writeToCommand(command, input, lower);
}

function writeToCommand(write: WriteTo, input: RelationMessage, lower: Lower): CommandContent {
  return {
    case: "writeOperationV2",
    value: {
      input,
      tableName: identifierOf(write.table),
      provider: write.format,
      mode: WRITE_TO_MODES[write.mode],
      overwriteCondition: write.condition && lower(write.condition),
      options: Object.fromEntries(write.options),
      tableProperties: write.properties,
      partitioningColumns: write.partitionBy.map(lower),
      clusteringColumns: [...write.clusterBy],
      withSchemaEvolution: write.evolvesSchema,
    },
  };
}

function mergeCommand(merge: Merge, input: RelationMessage, lower: Lower): CommandContent {
  const actions = (when: MergeAction["when"]): ExpressionMessage[] =>
    merge.actions.filter((action) => action.when === when).map((action) => actionMessage(action, lower));
  return {
    case: "mergeIntoTableCommand",
    value: {
      targetTableName: identifierOf(merge.table),
      sourceTablePlan: input,
      mergeCondition: lower(merge.condition),
      matchActions: actions("matched"),
      notMatchedActions: actions("notMatched"),
      notMatchedBySourceActions: actions("notMatchedBySource"),
      withSchemaEvolution: merge.evolvesSchema,
    },
  };
}

function actionMessage({ change, condition, assignments }: MergeAction, lower: Lower): ExpressionMessage {
  const value = {
    actionType: ACTION_TYPES[change][assignments ? "named" : "all"],
    condition: condition && lower(condition),
    assignments: assignments?.map(([target, given]) => ({ key: lower(target), value: lower(given) })),
  };
  return { exprType: { case: "mergeAction", value } };
}

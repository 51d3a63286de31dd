import { types } from "../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import type { Expression, Literal } from "../../plan/expression.ts";
import { literalOf, withOrdinal } from "../../plan/expression.ts";
import type { Grouping, Join, JoinType, Relation, SetOperator } from "../../plan/relation.ts";
import type * as Expressions from "../generated/expressions_pb.ts";
import * as Wire from "../generated/relations_pb.ts";
import { literalFromMessage } from "../literals.ts";
import { callOf } from "./calls.ts";
import type { Decoding } from "./decoding.ts";
import { required } from "./decoding.ts";
import {
  aliasFrom,
  expressionFrom,
  expressionsFrom,
  pythonFunctionFrom,
  sortOrderFrom,
  typeFrom,
} from "./expressions.ts";
import { localRelationFrom, parseFrom, readFrom, structFrom } from "./sources.ts";

const JOIN_TYPES: Readonly<Record<Wire.Join_JoinType, JoinType>> = {
  [Wire.Join_JoinType.UNSPECIFIED]: "inner",
  [Wire.Join_JoinType.INNER]: "inner",
  [Wire.Join_JoinType.CROSS]: "cross",
  [Wire.Join_JoinType.FULL_OUTER]: "fullOuter",
  [Wire.Join_JoinType.LEFT_OUTER]: "leftOuter",
  [Wire.Join_JoinType.RIGHT_OUTER]: "rightOuter",
  [Wire.Join_JoinType.LEFT_SEMI]: "leftSemi",
  [Wire.Join_JoinType.LEFT_ANTI]: "leftAnti",
};

const SET_OPERATORS: Readonly<Record<Wire.SetOperation_SetOpType, SetOperator | undefined>> = {
  [Wire.SetOperation_SetOpType.UNSPECIFIED]: undefined,
  [Wire.SetOperation_SetOpType.UNION]: "union",
  [Wire.SetOperation_SetOpType.INTERSECT]: "intersect",
  [Wire.SetOperation_SetOpType.EXCEPT]: "except",
};

export function relationFrom({ relType: content }: Wire.Relation, decoding: Decoding): Relation {
  const { case: kind, value } = content;
  const inputOf = (message: { readonly input?: Wire.Relation }): Relation => decoding.relation(message.input);
  const one = (message?: Expressions.Expression): Expression => expressionFrom(message, decoding);
  const all = (messages: readonly Expressions.Expression[]): Expression[] => messages.map(one);
  switch (kind) {
    case "read":
      return readFrom(value, decoding);
    case "parse":
      return parseFrom(value, decoding);
    case "localRelation":
      return localRelationFrom(value.data ? [value.data] : [], value.schema, decoding);
    case "range":
      return {
        kind,
        start: value.start ?? 0n,
        end: value.end,
        step: value.step,
        partitions: value.numPartitions,
      };
    case "unresolvedTableValuedFunction":
      return { kind: "tableFunction", call: callOf(value.functionName, all(value.arguments)) };
    case "project":
      return {
        kind,
        input: value.input ? inputOf(value) : { kind: "oneRow" },
        expressions: all(value.expressions),
      };
    case "withColumns":
      return { kind, input: inputOf(value), aliases: value.aliases.map((each) => aliasFrom(each, decoding)) };
    case "withColumnsRenamed": {
      const listed = value.renames.map(({ colName, newColName }) => [colName, newColName] as const);
      return { kind, input: inputOf(value), renames: [...Object.entries(value.renameColumnsMap), ...listed] };
    }
    case "drop":
      return { kind, input: inputOf(value), names: value.columnNames, columns: all(value.columns) };
    case "toDf":
      return { kind: "toDF", input: inputOf(value), names: value.columnNames };
    case "toSchema":
      return { kind, input: inputOf(value), schema: structFrom(typeFrom(value.schema, decoding)) };
    case "filter":
      return { kind, input: inputOf(value), condition: one(value.condition) };
    case "join":
      if (value.joinDataType) throw notImplemented("joinWith from a client");
      return { ...joinFrom(value, decoding), using: noneIfEmpty(value.usingColumns) };
    case "lateralJoin":
      return lateralJoinFrom(value, decoding);
    case "setOp":
      return {
        kind: "setOperation",
        operator: required(SET_OPERATORS[value.setOpType], "a set operator"),
        left: decoding.relation(value.leftInput),
        right: decoding.relation(value.rightInput),
        isAll: value.isAll ?? false,
        byName: value.byName,
        allowMissingColumns: value.allowMissingColumns,
      };
    case "aggregate":
      return aggregateFrom(value, decoding);
    case "unpivot":
      return {
        kind,
        input: inputOf(value),
        ids: all(value.ids),
        values: value.values && all(value.values.values).map((column) => ({ columns: [column] })),
        variableName: value.variableColumnName,
        valueNames: [value.valueColumnName],
        includeNulls: true,
      };
    case "sort": {
      const order = value.order.map((each) => withOrdinal(sortOrderFrom(each, decoding)));
      return { kind, input: inputOf(value), order, isGlobal: value.isGlobal ?? false };
    }
    case "limit":
      return { kind, input: inputOf(value), count: literalOf(types.int, value.limit) };
    case "offset":
      return { kind, input: inputOf(value), count: literalOf(types.int, value.offset) };
    case "tail":
      return { kind, input: inputOf(value), count: value.limit };
    case "deduplicate":
      if (value.withinWatermark) throw notImplemented("Structured Streaming");
      if (!value.allColumnsAsKeys) required(value.columnNames[0], "the columns that make rows duplicates");
      return { kind, input: inputOf(value), keys: value.allColumnsAsKeys ? undefined : value.columnNames };
    case "subqueryAlias":
      if (value.qualifier.length > 0) throw notImplemented("An alias with a qualifier");
      return { kind, input: inputOf(value), alias: value.alias };
    case "sample": {
      const { lowerBound, upperBound, withReplacement = false, seed } = value;
      return {
        kind,
        input: inputOf(value),
        lowerBound,
        upperBound,
        withReplacement,
        seed: required(seed, "a seed"),
      };
    }
    case "repartition":
      return {
        kind,
        input: inputOf(value),
        partitions: value.numPartitions,
        keys: [],
        shuffle: value.shuffle ?? false,
      };
    case "repartitionByExpression": {
      const keys = all(value.partitionExprs);
      return {
        kind: "repartition",
        input: inputOf(value),
        partitions: value.numPartitions,
        keys,
        shuffle: true,
      };
    }
    case "hint":
      return { kind, input: inputOf(value), name: value.name, parameters: all(value.parameters) };
    case "fillNa": {
      const values = value.values.map(literalFromMessage);
      return {
        kind: "naFill",
        input: inputOf(value),
        columns: value.cols,
        values,
        isPerColumn: values.length > 1,
      };
    }
    case "dropNa":
      return {
        kind: "naDrop",
        input: inputOf(value),
        columns: noneIfEmpty(value.cols),
        minNonNulls: value.minNonNulls,
      };
    case "replace": {
      const replacements = value.replacements.map(
        ({ oldValue, newValue }) => [literalFrom(oldValue), literalFrom(newValue)] as const,
      );
      return { kind: "naReplace", input: inputOf(value), columns: noneIfEmpty(value.cols), replacements };
    }
    case "mapPartitions":
      if (value.profileId !== undefined) throw notImplemented("A resource profile");
      return { kind: "pythonMap", input: inputOf(value), function: pythonFunctionFrom(value.func, decoding) };
    case "groupMap":
      if (value.sortingExpressions.length > 0 || value.outputMode !== undefined)
        throw notImplemented("Mapping groups with an order or a state");
      return {
        kind: "pythonMap",
        input: inputOf(value),
        function: pythonFunctionFrom(value.func, decoding),
        keys: all(value.groupingExpressions),
      };
    case "coGroupMap":
      if (value.inputSortingExpressions.length + value.otherSortingExpressions.length > 0)
        throw notImplemented("Mapping groups with an order");
      return {
        kind: "pythonMap",
        input: inputOf(value),
        function: pythonFunctionFrom(value.func, decoding),
        keys: all(value.inputGroupingExpressions),
        other: { input: decoding.relation(value.other), keys: all(value.otherGroupingExpressions) },
      };
    default:
      return decoding.host.sessionRelation(content, decoding);
  }
}

export function literalFrom(message: Expressions.Expression_Literal | undefined): Literal {
  return literalFromMessage(required(message, "a value"));
}

function noneIfEmpty(names: readonly string[]): readonly string[] | undefined {
  return names.length > 0 ? names : undefined;
}

function joinFrom(
  { left, right, joinType, joinCondition }: Wire.Join | Wire.LateralJoin,
  decoding: Decoding,
): Join {
  return {
    kind: "join",
    left: decoding.relation(left),
    right: decoding.relation(right),
    joinType: JOIN_TYPES[joinType],
    condition: joinCondition && expressionFrom(joinCondition, decoding),
  };
}

function lateralJoinFrom(message: Wire.LateralJoin, decoding: Decoding): Join {
  const join = joinFrom(message, decoding);
  if (["inner", "cross", "leftOuter"].includes(join.joinType)) return { ...join, isLateral: true };
  throw new KindlingError("INVALID_LATERAL_JOIN_TYPE", "A lateral join must be inner, left or cross.");
}

function aggregateFrom(message: Wire.Aggregate, decoding: Decoding): Relation {
  const input = decoding.relation(message.input);
  const keys = expressionsFrom(message.groupingExpressions, decoding);
  const aggregates = expressionsFrom(message.aggregateExpressions, decoding);
  const expressions = [...keys, ...aggregates];
  const withTotals = (
    kind: Exclude<Grouping["kind"], "expression">,
    sets = keys.map((key) => [key]),
  ): Relation => ({
    kind: "aggregate",
    input,
    groupBy: [{ kind, sets }],
    keys,
    expressions,
  });
  switch (message.groupType) {
    case Wire.Aggregate_GroupType.UNSPECIFIED:
    case Wire.Aggregate_GroupType.GROUPBY: {
      const groupBy = keys.map((expression) => ({ kind: "expression", expression }) as const);
      return { kind: "aggregate", input, groupBy, expressions };
    }
    case Wire.Aggregate_GroupType.ROLLUP:
      return withTotals("rollup");
    case Wire.Aggregate_GroupType.CUBE:
      return withTotals("cube");
    case Wire.Aggregate_GroupType.GROUPING_SETS:
      return withTotals(
        "groupingSets",
        message.groupingSets.map(({ groupingSet }) => expressionsFrom(groupingSet, decoding)),
      );
    case Wire.Aggregate_GroupType.PIVOT: {
      const { col, values: listed } = required(message.pivot, "the column to pivot on");
      const column = expressionFrom(col, decoding);
      const values =
        listed.length > 0 ? listed.map(literalFromMessage) : decoding.host.pivotValues(input, column);
      return { kind: "pivot", input, groupBy: keys, column, values, aggregates };
    }
  }
}

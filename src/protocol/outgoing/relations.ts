// Our plans as Spark Connect's relations.
import { LAMBDA_HINT } from "../../plan/closure.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression } from "../../plan/expression.ts";
import { alias, attribute } from "../../plan/expression.ts";
import type { PythonMap } from "../../plan/python.ts";
import type { Join, Read, Relation, Repartition, SubqueryAlias, Unpivot } from "../../plan/relation.ts";
import { typeToJson } from "../../plan/type-json.ts";
import { Join_JoinType, Parse_ParseFormat, SetOperation_SetOpType } from "../generated/relations_pb.ts";
import { typeToMessage } from "../types.ts";
import { aggregateContent, constantOf, keysOf, pivotContent, refused, unaliased } from "./aggregates.ts";
import type { CallSite, LoweringContext, RelationContent, RelationMessage } from "./context.ts";
import { newPlanId, planIdOf, REPORT_FIELD } from "./context.ts";
import { ExpressionLowering, identifierOf } from "./expressions.ts";
import { missingValuesContent } from "./missing-values.ts";
import { overColumns, pythonCall } from "./python.ts";
import { reporting } from "./reports.ts";

type Unary = Extract<Relation, { input: Relation }>;

interface ColumnAhead {
  readonly name: string;
  readonly lowered: ReturnType<ExpressionLowering["lowerAlias"]>;
  readonly reports: boolean;
}

const JOIN_TYPES = {
  inner: Join_JoinType.INNER,
  cross: Join_JoinType.CROSS,
  leftOuter: Join_JoinType.LEFT_OUTER,
  rightOuter: Join_JoinType.RIGHT_OUTER,
  fullOuter: Join_JoinType.FULL_OUTER,
  leftSemi: Join_JoinType.LEFT_SEMI,
  leftAnti: Join_JoinType.LEFT_ANTI,
};

const SET_OPERATORS = {
  union: SetOperation_SetOpType.UNION,
  intersect: SetOperation_SetOpType.INTERSECT,
  except: SetOperation_SetOpType.EXCEPT,
};

const PARSED_FORMATS = new Map([
  ["csv", Parse_ParseFormat.CSV],
  ["json", Parse_ParseFormat.JSON],
  ["xml", Parse_ParseFormat.XML],
]);

export function relationToMessage(relation: Relation, context: LoweringContext): RelationMessage {
  return context.relation(relation, () => new OperatorLowering(relation, context).message());
}

/** Lowers one operator, and through it those beneath. */
class OperatorLowering {
  readonly #relation: Relation;
  readonly #context: LoweringContext;
  readonly #expressions: ExpressionLowering;
  /** What `CallSite.ahead` was given. */
  readonly #ahead: ColumnAhead[] = [];
  #aheadCount = 0;

  constructor(relation: Relation, context: LoweringContext) {
    this.#relation = relation;
    this.#context = context;
    this.#expressions = new ExpressionLowering(context, this.#site());
  }

  message(): RelationMessage {
    const relation = this.#relation;
    let relType = "input" in relation ? this.#unary(relation) : this.#other(relation);
    const columnNames = this.#ahead.map(({ name }) => name);
    if (columnNames.length > 0) relType = { case: "drop", value: { input: { relType }, columnNames } };
    const references = this.#expressions.subqueries.map((query) => this.#lower(query));
    if (references.length > 0) {
      relType = {
        case: "withRelations",
        value: { root: { common: { planId: newPlanId() }, relType }, references },
      };
    }
    return { common: { planId: planIdOf(relation) }, relType };
  }

  #lower(relation: Relation): RelationMessage {
    return relationToMessage(relation, this.#context);
  }

  #site(): CallSite {
    const operator = this.#relation;
    const from = (input: Relation): CallSite => ({
      operator,
      select: (expressions) => ({ kind: "project", input, expressions }),
    });
    const ahead: CallSite["ahead"] = (value, { reports } = { reports: false }) => {
      const name = `kindling ahead ${planIdOf(operator)} ${this.#aheadCount++}`;
      // Lowered first, since it may need other columns ahead of it.
      const lowered = this.#expressions.lowerAlias(alias(value, name));
      this.#ahead.push({ name, lowered, reports });
      return attribute(name);
    };
    switch (operator.kind) {
      case "project":
        return { ...from(operator.input), ahead, keys: [] };
      case "filter":
      case "withColumns":
        return { ...from(operator.input), ahead };
      case "join":
        return from({ ...operator, joinType: "cross", condition: undefined });
      case "aggregate":
        return { ...from(operator.input), ahead, keys: keysOf(operator, this.#context).map(unaliased) };
      case "pivot": {
        const keys = operator.groupBy && [...operator.groupBy, operator.column].map(unaliased);
        return { ...from(operator.input), keys };
      }
      default:
        return from("input" in operator ? operator.input : { kind: "oneRow" });
    }
  }

  /** To be called after the operator's expressions are lowered. */
  #withColumnsAhead(input: RelationMessage): RelationMessage {
    return this.#ahead.reduce((below, { name, lowered, reports }) => {
      const computed: RelationMessage = {
        relType: { case: "withColumns", value: { input: below, aliases: [lowered] } },
      };
      return reports ? reporting(computed, [name, REPORT_FIELD]) : computed;
    }, input);
  }

  #other(relation: Exclude<Relation, Unary>): RelationContent {
    const { lower } = this.#expressions;
    switch (relation.kind) {
      case "oneRow":
        return { case: "project", value: {} };
      case "range": {
        const { start, end, step, partitions } = relation;
        return { case: "range", value: { start, end, step, numPartitions: partitions } };
      }
      case "localRelation":
        return this.#context.localData(relation);
      case "remote":
        return relation.message as RelationContent;
      case "namedTable": {
        const value = {
          unparsedIdentifier: identifierOf(relation.name),
          options: Object.fromEntries(relation.options ?? []),
        };
        return { case: "read", value: { readType: { case: "namedTable", value } } };
      }
      case "read":
        return this.#read(relation);
      case "tableFunction": {
        const value = { functionName: relation.call.name, arguments: relation.call.args.map(lower) };
        return { case: "unresolvedTableValuedFunction", value };
      }
      case "join":
        return this.#join(relation);
      case "setOperation": {
        const { left, right, operator, isAll, byName, allowMissingColumns } = relation;
        const inputs = { leftInput: this.#lower(left), rightInput: this.#lower(right) };
        return {
          case: "setOp",
          value: { ...inputs, setOpType: SET_OPERATORS[operator], isAll, byName, allowMissingColumns },
        };
      }
      case "inlineTable": {
        const rows = relation.rows.map((row): Expression => ({
          kind: "unresolvedFunction",
          name: "struct",
          args: row,
        }));
        const table: Expression = { kind: "unresolvedFunction", name: "array", args: rows };
        return {
          case: "unresolvedTableValuedFunction",
          value: { functionName: "inline", arguments: [lower(table)] },
        };
      }
      case "sourceScan":
        throw refused(relation.source.description);
    }
  }

  #read({ format, paths, options: given, schema, strings, predicates }: Read): RelationContent {
    const options = Object.fromEntries(given);
    if (!strings) {
      const value = {
        format,
        paths: [...paths],
        options,
        predicates: predicates?.slice(),
        schema: schema && JSON.stringify(typeToJson(schema)),
      };
      return { case: "read", value: { readType: { case: "dataSource", value } } };
    }
    const parsed = PARSED_FORMATS.get(format.toLowerCase());
    if (!parsed) throw refused(`Reading ${format} from a Dataset`);
    return {
      case: "parse",
      value: {
        input: this.#lower(strings),
        format: parsed,
        options,
        schema: schema && typeToMessage(schema),
      },
    };
  }

  #join({ left, right, joinType, condition, using = [], isLateral, nearest }: Join): RelationContent {
    if (nearest) {
      const { ranking, count: numResults, mode, direction } = nearest;
      const sides = { left: this.#lower(left), right: this.#lower(nearest.right) };
      const rankingExpression = this.#expressions.lower(ranking);
      return {
        case: "nearestByJoin",
        value: { ...sides, rankingExpression, numResults, joinType, mode, direction },
      };
    }
    if (using === "natural") throw refused("NATURAL JOIN");
    const value = {
      left: this.#lower(left),
      right: this.#lower(right),
      joinType: JOIN_TYPES[joinType],
      joinCondition: condition && this.#expressions.lower(condition),
    };
    return isLateral
      ? { case: "lateralJoin", value }
      : { case: "join", value: { ...value, usingColumns: [...using] } };
  }

  #unary(relation: Unary): RelationContent {
    const { lower, lowerNamed, lowerAlias, lowerOrder } = this.#expressions;
    const input = this.#lower(relation.input);
    switch (relation.kind) {
      case "project":
        return {
          case: "project",
          value: { expressions: relation.expressions.map(lowerNamed), input: this.#withColumnsAhead(input) },
        };
      case "withColumns":
        if (relation.onlyReplaces) throw refused("|> SET");
        return {
          case: "withColumns",
          value: { aliases: relation.aliases.map(lowerAlias), input: this.#withColumnsAhead(input) },
        };
      case "filter":
        return {
          case: "filter",
          value: { condition: lower(relation.condition), input: this.#withColumnsAhead(input) },
        };
      case "withColumnsRenamed": {
        const renames = relation.renames.map(([colName, newColName]) => ({ colName, newColName }));
        return { case: "withColumnsRenamed", value: { input, renames } };
      }
      case "drop":
        return {
          case: "drop",
          value: { input, columnNames: [...relation.names], columns: relation.columns.map(lower) },
        };
      case "toDF":
        return { case: "toDf", value: { input, columnNames: [...relation.names] } };
      case "toSchema":
        return { case: "toSchema", value: { input, schema: typeToMessage(relation.schema) } };
      case "aggregate":
        return aggregateContent(
          relation,
          () => this.#withColumnsAhead(input),
          this.#expressions,
          this.#context,
        );
      case "pivot":
        return pivotContent(relation, input, this.#expressions);
      case "unpivot":
        return this.#unpivot(relation, input);
      case "sort":
        return {
          case: "sort",
          value: { input, order: relation.order.map(lowerOrder), isGlobal: relation.isGlobal },
        };
      case "limit":
        return { case: "limit", value: { input, limit: Number(constantOf(relation.count).value) } };
      case "offset":
        return { case: "offset", value: { input, offset: Number(constantOf(relation.count).value) } };
      case "tail":
        return { case: "tail", value: { input, limit: relation.count } };
      case "deduplicate":
        return {
          case: "deduplicate",
          value: { input, columnNames: relation.keys?.slice(), allColumnsAsKeys: !relation.keys },
        };
      case "subqueryAlias":
        return aliasContent(relation, input);
      case "sample": {
        const { lowerBound, upperBound, withReplacement, seed, isSplit } = relation;
        return {
          case: "sample",
          value: { input, lowerBound, upperBound, withReplacement, seed, deterministicOrder: isSplit },
        };
      }
      case "repartition":
        return this.#repartition(relation, input);
      case "mapPartitions":
        return this.#context.mapPartitions(relation, input);
      case "pythonMap":
        return this.#pythonMap(relation, input);
      case "hint":
        if (relation.name === LAMBDA_HINT) return unchanged(input);
        return {
          case: "hint",
          value: { input, name: relation.name, parameters: relation.parameters.map(lower) },
        };
      case "naFill":
      case "naDrop":
      case "naReplace":
        return missingValuesContent(relation, input);
      case "statSummary":
        return { case: "summary", value: { input, statistics: [...relation.statistics] } };
      case "qualify":
        throw refused("QUALIFY");
      case "lateralView":
        throw refused("LATERAL VIEW");
      case "with":
        throw refused("WITH");
    }
  }

  #pythonMap(
    { input: source, function: fn, keys, other }: PythonMap,
    input: RelationMessage,
  ): RelationContent {
    // Spark gives a cogroup's function the columns of both sides by itself.
    const names = other ? [] : this.#context.schemaOf(source).fields.map(({ name }) => name);
    const func = overColumns(pythonCall(fn), names);
    if (!keys) return { case: "mapPartitions", value: { input, func } };
    const groupingExpressions = keys.map(this.#expressions.lower);
    if (!other) return { case: "groupMap", value: { input, func, groupingExpressions } };
    const second = {
      other: this.#lower(other.input),
      otherGroupingExpressions: other.keys.map(this.#expressions.lower),
    };
    return {
      case: "coGroupMap",
      value: { input, func, inputGroupingExpressions: groupingExpressions, ...second },
    };
  }

  #unpivot(
    { ids, values, variableName, valueNames, includeNulls }: Unpivot,
    input: RelationMessage,
  ): RelationContent {
    const { lowerNamed } = this.#expressions;
    if (!ids || !includeNulls || valueNames.length > 1) throw refused("SQL's UNPIVOT");
    const columns = values?.map(({ columns: [column], name }) =>
      lowerNamed(name === undefined ? column! : alias(column!, name)),
    );
    const names = { variableColumnName: variableName, valueColumnName: valueNames[0] };
    return {
      case: "unpivot",
      value: { input, ids: ids.map(lowerNamed), values: columns && { values: columns }, ...names },
    };
  }

  #repartition(
    { partitions: numPartitions, keys, shuffle }: Repartition,
    input: RelationMessage,
  ): RelationContent {
    if (numPartitions !== undefined && !(Number.isInteger(numPartitions) && numPartitions < 2 ** 31)) {
      throw new KindlingError("ILLEGAL_ARGUMENT", `${numPartitions} is not a number of partitions.`);
    }
    if (keys.length === 0 && numPartitions !== undefined)
      return { case: "repartition", value: { input, numPartitions, shuffle } };
    const partitionExprs = keys.map(this.#expressions.lower);
    return { case: "repartitionByExpression", value: { input, numPartitions, partitionExprs } };
  }
}

/** Keeps the input's own plan id, and its qualifiers and hidden columns. */
function unchanged(input: RelationMessage): RelationContent {
  const condition = {
    exprType: { case: "literal", value: { literalType: { case: "boolean", value: true } } },
  } as const;
  return { case: "filter", value: { input, condition } };
}

function aliasContent(
  { alias: name = "__auto_generated_subquery_name", columns }: SubqueryAlias,
  given: RelationMessage,
): RelationContent {
  const input: RelationMessage = columns
    ? { relType: { case: "toDf", value: { input: given, columnNames: [...columns] } } }
    : given;
  return { case: "subqueryAlias", value: { input, alias: name } };
}

import type { Expression } from "../plan/expression.ts";
import type { Relation } from "../plan/relation.ts";
import type { TypedExpression } from "../plan/typed-expression.ts";
import type { Analysis, Binding } from "./analysis.ts";
import { emptyScope, resolveInput } from "./analysis.ts";
import type { Environment, FoundTable } from "./environment.ts";
import { frozen } from "./environment.ts";
import { createFunctionContext } from "./expressions/function-lookup.ts";
import { resolveExpression } from "./expressions/resolve.ts";
import { resolveAggregate, resolveProject } from "./operators/aggregation.ts";
import { resolveMapPartitions, sampleArguments } from "./operators/closures.ts";
import {
  resolveDrop,
  resolveLateralView,
  resolveRenamed,
  resolveSubqueryAlias,
  resolveToDF,
  resolveToSchema,
  resolveWithColumns,
} from "./operators/columns.ts";
import { resolveWith } from "./operators/common-tables.ts";
import { resolveJoin } from "./operators/joins.ts";
import {
  oneRow,
  resolveInlineTable,
  resolveLocal,
  resolveNamedTable,
  resolveRange,
  resolveScan,
  resolveTableFunction,
} from "./operators/leaves.ts";
import { resolveDropMissing, resolveFill, resolveReplace } from "./operators/missing-values.ts";
import { resolveHint, resolveRepartition, resolveSample } from "./operators/partitions.ts";
import { resolvePythonMap } from "./operators/python.ts";
import { resolvePivot, resolveUnpivot } from "./operators/reshaping.ts";
import {
  resolveDeduplicate,
  resolveFilter,
  resolveQualify,
  resolveSlice,
  resolveSort,
  resolveTail,
} from "./operators/rows.ts";
import { resolveSetOperation } from "./operators/set-operations.ts";
import { resolveSummary } from "./operators/summary.ts";
import type { Resolved } from "./resolved.ts";
import { inputOf } from "./resolved.ts";

interface Analysed {
  readonly resolved: Resolved;
  /** It gives the views and settings of the first analysis. */
  readonly environment: Environment;
  /** Every table under the relation, through any views. */
  readonly tables: ReadonlySet<FoundTable>;
  readonly lambdaNotes: ReadonlySet<string>;
}

/** Turns relations into typed plans, in one pass from the leaves up. */
export class Analyzer {
  readonly #environment: Environment;
  /**
   * A Dataset is analysed once, and again only after a write to a table that it reads.
   * So it keeps the views and settings of that moment, and a long chain stays cheap.
   */
  readonly #analysed: WeakMap<Relation, Analysed>;

  /** The sessions of one engine can use each other's Datasets, so each knows what its `sibling` has analysed. */
  constructor(environment: Environment, sibling?: Analyzer) {
    this.#environment = environment;
    this.#analysed = sibling ? sibling.#analysed : new WeakMap();
  }

  /** `environment` counts only the first time that the relation is seen. */
  analyze(relation: Relation, environment = this.#environment): Resolved {
    return this.#current(relation, environment).resolved;
  }

  /** How each of the users' functions in the relation runs. */
  lambdaNotesOf(relation: Relation): string[] {
    return [...this.#current(relation, this.#environment).lambdaNotes];
  }

  /** For an expression that reads no column. */
  analyzeExpression(
    expression: Expression,
    variables: readonly Binding[] = [],
    environment = this.#environment,
  ): TypedExpression {
    return resolveExpression(expression, { ...emptyScope(this.#begin(environment, new Set())), variables });
  }

  #current(relation: Relation, given: Environment): Analysed {
    const known = this.#analysed.get(relation);
    if (known && ![...known.tables].some((table) => table.isStale?.())) return known;
    const environment = known?.environment ?? frozen(given);
    const tables = new Set<FoundTable>();
    const analysis = this.#begin(environment, tables);
    const analysed = {
      resolved: resolveRelation(relation, analysis),
      environment,
      tables,
      lambdaNotes: analysis.lambdaNotes,
    };
    this.#analysed.set(relation, analysed);
    return analysed;
  }

  #begin(environment: Environment, tables: Set<FoundTable>): Analysis {
    const findTable: Environment["findTable"] = (name) => {
      const table = environment.findTable(name);
      if (table.isStale) tables.add(table);
      return table;
    };
    return {
      environment: { ...environment, findTable },
      functions: createFunctionContext(environment),
      commonTables: new Map(),
      lambdaNotes: new Set(),
      sample: sampleArguments,
      resolveRelation: (relation, analysis) => {
        if (!this.#analysed.has(relation)) return resolveRelation(relation, analysis);
        const inner = this.#current(relation, environment);
        for (const table of inner.tables) tables.add(table);
        for (const note of inner.lambdaNotes) analysis.lambdaNotes.add(note);
        return inner.resolved;
      },
      resolveExpression,
    };
  }
}

type Unary = Exclude<Extract<Relation, { input: Relation }>, { kind: "with" }>;

function resolveRelation(relation: Relation, analysis: Analysis): Resolved {
  if (!("input" in relation) || relation.kind === "with") {
    const resolved = resolveOther(relation, analysis);
    return { ...resolved, provenance: { relation, inputs: resolved.provenance?.inputs ?? [] } };
  }
  const input = resolveInput(relation.input, analysis);
  return { ...resolveUnary(relation, input, analysis), provenance: { relation, inputs: [inputOf(input)] } };
}

function resolveOther(relation: Exclude<Relation, Unary>, analysis: Analysis): Resolved {
  switch (relation.kind) {
    case "oneRow":
      return oneRow();
    case "range":
      return resolveRange(relation);
    case "localRelation":
      return resolveLocal(relation);
    case "inlineTable":
      return resolveInlineTable(relation, analysis);
    case "namedTable":
      return resolveNamedTable(relation, analysis);
    case "read":
      return {
        ...resolveInput(analysis.environment.expandRead(relation), analysis),
        beforeSelect: undefined,
      };
    case "sourceScan":
      return resolveScan(relation);
    case "remote":
      return resolveInput(relation.equivalent(), analysis);
    case "tableFunction":
      return resolveTableFunction(relation, analysis);
    case "join":
      return resolveJoin(relation, analysis);
    case "setOperation":
      return resolveSetOperation(relation, analysis);
    case "with":
      return resolveWith(relation, analysis);
  }
}

function resolveUnary(relation: Unary, input: Resolved, analysis: Analysis): Resolved {
  switch (relation.kind) {
    case "project":
      return resolveProject(relation, input, analysis);
    case "withColumns":
      return resolveWithColumns(relation, input, analysis);
    case "withColumnsRenamed":
      return resolveRenamed(relation, input);
    case "drop":
      return resolveDrop(relation, input, analysis);
    case "toDF":
      return resolveToDF(relation, input);
    case "toSchema":
      return resolveToSchema(relation, input, analysis);
    case "subqueryAlias":
      return resolveSubqueryAlias(relation, input);
    case "lateralView":
      return resolveLateralView(relation, input, analysis);
    case "filter":
      return resolveFilter(relation, input, analysis);
    case "qualify":
      return resolveQualify(relation, input, analysis);
    case "sort":
      return resolveSort(relation, input, analysis);
    case "limit":
    case "offset":
      return resolveSlice(relation, input, analysis);
    case "tail":
      return resolveTail(relation, input);
    case "deduplicate":
      return resolveDeduplicate(relation, input);
    case "aggregate":
      return resolveAggregate(relation, input, analysis);
    case "pivot":
      return resolvePivot(relation, input, analysis);
    case "unpivot":
      return resolveUnpivot(relation, input, analysis);
    case "sample":
      return resolveSample(relation, input, analysis);
    case "repartition":
      return resolveRepartition(relation, input, analysis);
    case "mapPartitions":
      return resolveMapPartitions(relation, input, analysis);
    case "pythonMap":
      return resolvePythonMap(relation, input, analysis);
    case "hint":
      return resolveHint(relation, input, analysis);
    case "naFill":
      return resolveFill(relation, input, analysis);
    case "naDrop":
      return resolveDropMissing(relation, input, analysis);
    case "naReplace":
      return resolveReplace(relation, input, analysis);
    case "statSummary":
      return resolveSummary(relation, input, analysis);
  }
}

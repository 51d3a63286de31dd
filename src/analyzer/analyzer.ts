import type { Expression } from "../plan/expression.ts";
import type { Relation, SetOperation } from "../plan/relation.ts";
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
  resolveWithColumns,
} from "./operators/columns.ts";
import { resolveWith } from "./operators/common-tables.ts";
import { resolveDeduplicate } from "./operators/duplicates.ts";
import { resolveJoin } from "./operators/joins.ts";
import {
  oneRow,
  resolveInlineTable,
  resolveLocal,
  resolveNamedTable,
  resolveRange,
  resolveScan,
} from "./operators/leaves.ts";
import { resolveDropMissing, resolveFill, resolveReplace } from "./operators/missing-values.ts";
import { resolveHint, resolveRepartition } from "./operators/partitions.ts";
import { resolvePythonMap } from "./operators/python.ts";
import { resolvePivot, resolveUnpivot } from "./operators/reshaping.ts";
import { resolveFilter, resolveQualify, resolveSort } from "./operators/rows.ts";
import { resolveSample } from "./operators/sampling.ts";
import { resolveSetOperation } from "./operators/set-operations.ts";
import { resolveSlice, resolveTail } from "./operators/slices.ts";
import { resolveSummary } from "./operators/summary.ts";
import { resolveTableFunction } from "./operators/table-functions.ts";
import { resolveToSchema } from "./operators/to-schema.ts";
import type { Resolved } from "./resolved.ts";
import { inputOf } from "./resolved.ts";

interface Analysed {
  readonly resolved: Resolved;
  /** It gives the views and settings of the first analysis. */
  readonly environment: Environment;
  /** Every table under the relation, through any views. */
  readonly tables: ReadonlySet<FoundTable>;
  /** Only the relation's own. The others are in `inputs`, so that a long chain copies none. */
  readonly lambdaNotes: ReadonlySet<string>;
  readonly inputs: ReadonlySet<Analysed>;
}

/** What an analysis collects as it goes. */
interface Found {
  readonly tables: Set<FoundTable>;
  readonly inputs: Set<Analysed>;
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
    const all = new Set([this.#current(relation, this.#environment)]);
    for (const { inputs } of all) [...inputs].reverse().forEach((input) => all.add(input));
    return [...new Set([...all].reverse().flatMap(({ lambdaNotes }) => [...lambdaNotes]))];
  }

  /** For an expression that reads no column. */
  analyzeExpression(
    expression: Expression,
    variables: readonly Binding[] = [],
    environment = this.#environment,
  ): TypedExpression {
    const analysis = this.#begin(environment, { tables: new Set(), inputs: new Set() });
    return resolveExpression(expression, { ...emptyScope(analysis), variables });
  }

  #current(relation: Relation, given: Environment): Analysed {
    const known = this.#analysed.get(relation);
    if (!known) return this.#analyse(relation, frozen(given));
    for (const stale of chainOf(relation, (each) => isStale(this.#analysed.get(each)))) {
      const before = this.#analysed.get(stale)!;
      const after = this.#analyse(stale, before.environment);
      before.environment.planChanged?.(before.resolved, after.resolved);
    }
    return this.#analysed.get(relation)!;
  }

  #analyse(relation: Relation, environment: Environment): Analysed {
    const found: Found = { tables: new Set(), inputs: new Set() };
    const analysis = this.#begin(environment, found);
    const resolved = this.#resolveChain(relation, analysis);
    const tables = unionOf([found.tables, ...[...found.inputs].map((input) => input.tables)]);
    const analysed = {
      resolved,
      environment,
      tables,
      lambdaNotes: analysis.lambdaNotes,
      inputs: found.inputs,
    };
    this.#analysed.set(relation, analysed);
    return analysed;
  }

  /** Follows first inputs in a loop, since a chain of operators can be deeper than the stack. */
  #resolveChain(top: Relation, analysis: Analysis): Resolved {
    let resolved: Resolved | undefined;
    for (const relation of chainOf(top, (each) => each === top || !this.#analysed.has(each)))
      resolved = resolveRelation(relation, resolved, analysis);
    return resolved!;
  }

  #begin(environment: Environment, { tables, inputs }: Found): Analysis {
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
        if (!this.#analysed.has(relation)) return this.#resolveChain(relation, analysis);
        const inner = this.#current(relation, environment);
        inputs.add(inner);
        return inner.resolved;
      },
      resolveExpression,
    };
  }
}

function isStale(analysed: Analysed | undefined): boolean {
  return [...(analysed?.tables ?? [])].some((table) => table.isStale?.());
}

/** One of the sets itself, where the others are empty. */
function unionOf<Item>(sets: readonly ReadonlySet<Item>[]): ReadonlySet<Item> {
  const filled = sets.filter(({ size }) => size > 0);
  return filled.length === 1 ? filled[0]! : new Set(filled.flatMap((set) => [...set]));
}

/** A relation that is resolved over its first input. */
type Chained = Exclude<Extract<Relation, { input: Relation }>, { kind: "with" }> | SetOperation;

function isChained(relation: Relation): relation is Chained {
  return relation.kind === "setOperation" || ("input" in relation && relation.kind !== "with");
}

function firstInput(relation: Chained): Relation {
  return relation.kind === "setOperation" ? relation.left : relation.input;
}

/** The relation and its first inputs for as long as they pass the test, innermost first. */
function chainOf(top: Relation, test: (relation: Relation) => boolean): Relation[] {
  const chain: Relation[] = [];
  for (let relation = top; test(relation); relation = firstInput(relation)) {
    chain.push(relation);
    if (!isChained(relation)) break;
  }
  return chain.reverse();
}

/** `first` is the first input, where that is resolved already. */
function resolveRelation(relation: Relation, first: Resolved | undefined, analysis: Analysis): Resolved {
  if (!isChained(relation)) {
    const resolved = resolveOther(relation, analysis);
    return { ...resolved, provenance: { relation, inputs: resolved.provenance?.inputs ?? [] } };
  }
  const input = first ?? resolveInput(firstInput(relation), analysis);
  return { ...resolveChained(relation, input, analysis), provenance: { relation, inputs: [inputOf(input)] } };
}

function resolveOther(relation: Exclude<Relation, Chained>, analysis: Analysis): Resolved {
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
    case "with":
      return resolveWith(relation, analysis);
  }
}

function resolveChained(relation: Chained, input: Resolved, analysis: Analysis): Resolved {
  switch (relation.kind) {
    case "setOperation":
      return resolveSetOperation(relation, input, analysis);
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

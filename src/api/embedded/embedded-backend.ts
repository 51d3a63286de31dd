import { Analyzer } from "../../analyzer/analyzer.ts";
import type { Environment } from "../../analyzer/environment.ts";
import { OuterReferenceError } from "../../analyzer/expressions/attributes.ts";
import { closureDefinition } from "../../analyzer/expressions/closures.ts";
import { inputFiles } from "../../analyzer/input-files.ts";
import { leastRows, mostCountedRows } from "../../analyzer/least-rows.ts";
import { sourceColumns, withLabels } from "../../analyzer/lineage.ts";
import { mapPartitions } from "../../analyzer/operators/closures.ts";
import { DuckDbEngine } from "../../engines/duckdb/duckdb-engine.ts";
import type { Engine, EngineOptions, Progress, StreamOptions } from "../../engines/engine.ts";
import { doLongWork, isInRepeatedCall } from "../../engines/long-work.ts";
import type { Steps } from "../../engines/steps.ts";
import type { FunctionDefinition } from "../../functions/core/definition.ts";
import { engineAggregate } from "../../functions/core/expressions.ts";
import type { UserClosure } from "../../plan/closure.ts";
import type { StructType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { isStackOverflow, tooComplex } from "../../plan/errors.ts";
import type { Expression } from "../../plan/expression.ts";
import type { LabelRule } from "../../plan/labels.ts";
import type { Relation } from "../../plan/relation.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { newAttribute, schemaOf } from "../../plan/typed-relation.ts";
import type { Attribute, TypedQuery, TypedRelation } from "../../plan/typed-relation.ts";
import type { Value } from "../../plan/value.ts";
import type { Batch } from "../../plan/vector.ts";
import type { TableCommand, Write } from "../../plan/write.ts";
import { uriPath } from "../../sources/files/paths.ts";
import { expandRead } from "../../sources/read.ts";
import { SourceRegistry } from "../../sources/registry.ts";
import type { DataSource, SourceContext } from "../../sources/source.ts";
import { runWrite } from "../../sources/write.ts";
import { parseColumns, parseMultipartName } from "../../sql/index.ts";
import { decodeVector } from "../../values/vectors/decoder.ts";
import { collectValues } from "../actions.ts";
import type { Backend, SqlArguments, ViewOptions } from "../backend.ts";
import type { CatalogFacts } from "../catalog-facts.ts";
import type { RuntimeConfig } from "../config.ts";
import { display } from "../display.ts";
import { WAREHOUSE } from "../known-settings.ts";
import { CachedTables } from "./catalog/cached-tables.ts";
import { catalogFacts } from "./catalog/catalog-facts.ts";
import type { Place } from "./catalog/entries.ts";
import { SessionCatalog } from "./catalog/session-catalog.ts";
import { Warehouse } from "./catalog/warehouse.ts";
import type { Variable } from "./commands/variables.ts";
import { temporaryPlace } from "./commands/views.ts";
import { explainQuery } from "./explain.ts";
import { runSql } from "./statements.ts";
import { changeTable } from "./table-commands.ts";
import { writeTable } from "./table-writes.ts";

/** Kindling's own analyzer and catalog, over DuckDB. */
export class EmbeddedBackend implements Backend {
  /** The functions that the user registered, by name in lower case. */
  readonly functions = new Map<string, FunctionDefinition>();
  readonly variables = new Map<string, Variable>();
  readonly sources = new SourceRegistry();
  readonly isDistributed = false;
  readonly labelRules = new Map<string, LabelRule>();
  readonly engine: Engine;
  readonly environment: Environment;
  readonly analyzer: Analyzer;
  readonly catalog: SessionCatalog;
  readonly cachedTables: CachedTables;
  readonly catalogFacts: CatalogFacts;

  /** Given another session's backend, it shares that one's engine, tables and global views. */
  constructor(
    readonly conf: RuntimeConfig,
    origin: EngineOptions | EmbeddedBackend,
  ) {
    const sibling = origin instanceof EmbeddedBackend ? origin : undefined;
    const shared = sibling?.catalog.shared ?? {
      warehouse: new Warehouse(conf.get(WAREHOUSE)),
      globalViews: new Map(),
      listings: new Map(),
    };
    this.engine = origin instanceof EmbeddedBackend ? origin.engine : new DuckDbEngine(origin);
    this.environment = {
      settings: () => conf.settings(),
      currentDatabase: () => this.catalog.currentDatabase,
      findTable: (name) => this.catalog.findTable(name),
      findFunction: (name) => this.functions.get(name),
      findVariable: (name) => this.variables.get(name),
      expandRead: (read) => expandRead(read, this.sourceContext()),
      evaluate: (expression) => this.evaluate(expression),
      stream: (query) => this.engine.stream(query),
      planChanged: (before, after) => this.cachedTables.move(before, after),
    };
    this.analyzer = new Analyzer(this.environment, sibling?.analyzer);
    this.cachedTables = new CachedTables(this.engine, this.analyzer);
    this.catalog = new SessionCatalog(shared, this);
    this.catalogFacts = catalogFacts(this);
  }

  newSession(conf: RuntimeConfig): Backend {
    return new EmbeddedBackend(conf, this);
  }

  check(relation: Relation): void {
    try {
      this.analyzer.analyze(relation);
    } catch (error) {
      if (isStackOverflow(error)) throw tooComplex();
      if (!(error instanceof OuterReferenceError)) throw error;
    }
  }

  schemaOf(relation: Relation): StructType {
    return schemaOf(this.#labelled(relation).output);
  }

  lineage(relation: Relation): string[] {
    return sourceColumns(this.analyzer.analyze(relation));
  }

  #labelled(relation: Relation): TypedQuery {
    return withLabels(this.analyzer.analyze(relation), this.labelRules);
  }

  execute(relation: Relation): Iterable<Batch> {
    const steps = (): Steps<Iterable<Batch>> => this.executing(relation);
    return doLongWork({ kind: "query", key: relation, steps, keep: (batches) => [...batches] });
  }

  executing(relation: Relation): Steps<Iterable<Batch>> {
    return this.engine.executing(this.analyzer.analyze(relation));
  }

  *stream(relation: Relation, options?: StreamOptions): Generator<Batch> {
    if (options?.isReadWhole && isInRepeatedCall()) {
      yield* this.execute(relation);
      return;
    }
    const query = this.analyzer.analyze(relation);
    if (relation.kind !== "mapPartitions" || this.engine.isCached(query)) {
      yield* this.engine.stream(query, options);
      return;
    }
    // A closure at the top of a plan hands its batches straight to the reader.
    const input = this.analyzer.analyze(relation.input);
    for (const [batch] of mapPartitions(relation.closure, input, this.engine, this.conf.settings().timeZone))
      yield batch;
  }

  leastRows(relation: Relation, countUpTo?: number): number {
    const { plan } = this.analyzer.analyze(relation);
    if (countUpTo === undefined || mostCountedRows(plan) < countUpTo) return leastRows(plan);
    return leastRows(plan, (input) =>
      this.#count({ kind: "slice", input, order: [], offset: 0, limit: countUpTo }),
    );
  }

  #count(input: TypedRelation): number {
    const column = newAttribute("count", types.long, false);
    const aggregates = [{ id: column.id, expression: engineAggregate("count_star", [], types.long) }];
    return Number(this.#onlyValue({ kind: "aggregate", input, keys: [], aggregates }, column));
  }

  partitionsOf(relation: Relation): number {
    return this.analyzer.analyze(relation).partitioning?.count ?? 1;
  }

  registerFunction(name: string, closure: UserClosure): void {
    this.functions.set(name, closureDefinition(closure));
  }

  registerSource(source: DataSource): void {
    this.sources.register(source);
  }

  explain(relation: Relation): string {
    const query = this.analyzer.analyze(relation);
    return explainQuery(query, this.engine, this.analyzer.lambdaNotesOf(relation));
  }

  inputFiles(relation: Relation): string[] {
    return inputFiles(this.analyzer.analyze(relation).plan).map((path) => `file://${uriPath(path)}`);
  }

  write(write: Write): void {
    if (write.table) writeTable(write, this);
    else runWrite(write, this.sourceContext());
  }

  changeTable(command: TableCommand): void {
    changeTable(command, this);
  }

  sql(text: string, args: SqlArguments): Relation {
    return runSql(text, args, this);
  }

  createView(name: string, relation: Relation, { isGlobal, replace }: ViewOptions): void {
    this.putFrame(temporaryPlace(parseMultipartName(name), isGlobal), relation, replace);
  }

  putFrame(place: Place, relation: Relation, replace: boolean): void {
    this.analyzer.analyze(relation);
    this.catalog.putTemporary({ ...place, content: { kind: "frame", relation } }, replace);
  }

  cache(relation: Relation): void {
    this.engine.cache(this.analyzer.analyze(relation));
  }

  uncache(relation: Relation): void {
    this.engine.uncache(this.analyzer.analyze(relation));
  }

  isCached(relation: Relation): boolean {
    return this.engine.isCached(this.analyzer.analyze(relation));
  }

  onProgress(listener: ((progress: Progress) => void) | undefined): void {
    this.engine.onProgress(listener);
  }

  cancel(): void {
    this.engine.cancel();
  }

  close(): void {
    this.engine.close();
  }

  sourceContext(): SourceContext {
    return {
      engine: this.engine,
      settings: this.conf.settings(),
      findSource: (name) => this.sources.find(name),
      analyze: (relation) => this.#labelled(relation),
      parseColumns,
      notice: (message) => display().notice(message),
    };
  }

  /** The value of an expression that reads no column. */
  constant(expression: Expression): Value {
    if (expression.kind === "literal") return expression.value;
    return collectValues(this, {
      kind: "project",
      input: { kind: "oneRow" },
      expressions: [expression],
    })[0]![0]!;
  }

  /** Computes an expression that reads no data. */
  evaluate(expression: TypedExpression): Value {
    const column = newAttribute("value", expression.type, true);
    return this.#onlyValue({ kind: "values", columns: [column], rows: [[expression]] }, column);
  }

  #onlyValue(plan: TypedRelation, column: Attribute): Value {
    const [batch] = this.engine.execute({ plan, output: [column], order: [] });
    return decodeVector(batch!.columns[0]!, column.type)[0]!;
  }
}

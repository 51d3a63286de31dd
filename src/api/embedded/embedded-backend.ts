import { Analyzer } from "../../analyzer/analyzer.ts";
import { Catalog } from "../../analyzer/catalog.ts";
import { OuterReferenceError } from "../../analyzer/expressions/attributes.ts";
import { DuckDbEngine } from "../../engines/duckdb/duckdb-engine.ts";
import type { Engine, EngineOptions, Progress } from "../../engines/engine.ts";
import type { FunctionDefinition } from "../../functions/core/definition.ts";
import type { StructType } from "../../plan/data-type.ts";
import type { Relation } from "../../plan/relation.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { newAttribute, schemaOf } from "../../plan/typed-relation.ts";
import type { Value } from "../../plan/value.ts";
import type { Batch } from "../../plan/vector.ts";
import type { Write } from "../../plan/write.ts";
import { expandRead } from "../../sources/read.ts";
import { SourceRegistry } from "../../sources/registry.ts";
import type { SourceContext } from "../../sources/source.ts";
import { runWrite } from "../../sources/write.ts";
import { decodeVector } from "../../values/vector-decoder.ts";
import type { Backend, SqlArguments, ViewOptions } from "../backend.ts";
import type { RuntimeConfig } from "../config.ts";
import { display } from "../display.ts";
import { explainQuery } from "./explain.ts";
import { runSql } from "./statements.ts";
import { writeTable } from "./table-writes.ts";

/** Kindling's own analyzer and catalog, over DuckDB. */
export class EmbeddedBackend implements Backend {
  readonly catalog = new Catalog();
  /** The functions that the user registered, by name in lower case. */
  readonly functions = new Map<string, FunctionDefinition>();
  readonly sources = new SourceRegistry();
  readonly engine: Engine;
  readonly analyzer: Analyzer;

  constructor(
    readonly conf: RuntimeConfig,
    options: EngineOptions,
  ) {
    this.engine = new DuckDbEngine(options);
    this.analyzer = new Analyzer({
      settings: () => conf.settings(),
      currentDatabase: () => this.catalog.currentDatabase,
      findTable: (name) => this.catalog.findTable(name),
      findFunction: (name) => this.functions.get(name),
      expandRead: (read) => expandRead(read, this.sourceContext()),
      evaluate: (expression) => this.evaluate(expression),
    });
  }

  check(relation: Relation): void {
    try {
      this.analyzer.analyze(relation);
    } catch (error) {
      if (!(error instanceof OuterReferenceError)) throw error;
    }
  }

  schemaOf(relation: Relation): StructType {
    return schemaOf(this.analyzer.analyze(relation).output);
  }

  execute(relation: Relation): Iterable<Batch> {
    return this.engine.execute(this.analyzer.analyze(relation));
  }

  explain(relation: Relation): string {
    return explainQuery(this.analyzer.analyze(relation), this.engine);
  }

  write(write: Write): void {
    if (write.table) writeTable(write, this);
    else runWrite(write, this.sourceContext());
  }

  sql(text: string, args: SqlArguments): Relation {
    return runSql(text, args, this);
  }

  createView(name: string, relation: Relation, options: ViewOptions): void {
    this.catalog.createView(name, relation, options);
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
      analyze: (relation) => this.analyzer.analyze(relation),
      notice: (message) => display().notice(message),
    };
  }

  /** Computes an expression that reads no data. */
  evaluate(expression: TypedExpression): Value {
    const column = newAttribute("value", expression.type, true);
    const [batch] = this.engine.execute({
      plan: { kind: "values", columns: [column], rows: [[expression]] },
      output: [column],
      order: [],
    });
    return decodeVector(batch!.columns[0]!, expression.type)[0]!;
  }
}

import { sourceColumns, withLabels } from "../../analyzer/lineage.ts";
import { planOf } from "../../engines/connect/client.ts";
import type { ConnectClient } from "../../engines/connect/client.ts";
import type { Progress, StreamOptions } from "../../engines/engine.ts";
import { doLongWork, isInRepeatedCall } from "../../engines/long-work.ts";
import type { Steps } from "../../engines/steps.ts";
import { runSteps } from "../../engines/steps.ts";
import type { UserClosure } from "../../plan/closure.ts";
import type { StructType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import type { Alias } from "../../plan/expression.ts";
import { alias, attribute } from "../../plan/expression.ts";
import type { LabelRule } from "../../plan/labels.ts";
import type { Relation } from "../../plan/relation.ts";
import { sameType } from "../../plan/type-text.ts";
import type { TypedQuery } from "../../plan/typed-relation.ts";
import type { Batch } from "../../plan/vector.ts";
import type { TableCommand, Write } from "../../plan/write.ts";
import { AnalyzePlanRequest_Explain_ExplainMode } from "../../protocol/generated/base_pb.ts";
import type { CommandContent } from "../../protocol/outgoing/commands.ts";
import { writeCommand } from "../../protocol/outgoing/commands.ts";
import { tableCommand } from "../../protocol/outgoing/table-commands.ts";
import type { RelationMessage } from "../../protocol/outgoing/context.ts";
import type { Backend, JavaFunction, SqlArguments, ViewOptions } from "../backend.ts";
import type { CatalogFacts } from "../catalog-facts.ts";
import type { RuntimeConfig } from "../config.ts";
import { display } from "../display.ts";
import type { Queries } from "./bound-calls.ts";
import { garbledNotice } from "./garbled-reads.ts";
import { countPartitions } from "./partition-counts.ts";
import { readsOuterQuery } from "./plan-nodes.ts";
import { Planner } from "./planner.ts";
import { remoteCatalog } from "./remote-catalog.ts";
import type { RemoteConfig } from "./remote-config.ts";
import { runningSql } from "./remote-sql.ts";
import { RemoteViews } from "./remote-views.ts";
import { traced } from "./tracing.ts";

const MEMORY_AND_DISK = { useDisk: true, useMemory: true, deserialized: true, replication: 1 };

/** A Spark cluster, which types and runs the plans, and keeps the catalog and the settings. */
export class RemoteBackend implements Backend {
  readonly isDistributed = true;
  readonly labelRules = new Map<string, LabelRule>();
  readonly catalogFacts: CatalogFacts;

  readonly #conf: RemoteConfig;
  readonly #client: ConnectClient;
  readonly #planner: Planner;
  /** The cluster resolves a plan anew at each action, so a schema holds only until the catalog or a setting changes. */
  readonly #schemas = new WeakMap<Relation, { readonly schema: StructType; readonly version: number }>();
  readonly #partitions = new WeakMap<Relation, number>();
  readonly #checkedReads = new WeakSet<Relation>();
  /** These always block, since planning cannot be unwound half-way. */
  readonly #queries: Queries = {
    schemaOf: (relation) => runSteps(this.#typing(relation)),
    execute: (relation) => runSteps(this.executing(relation)),
  };
  readonly #views: RemoteViews;

  constructor(conf: RemoteConfig) {
    this.#conf = conf;
    this.#client = conf.client;
    this.#planner = new Planner(this.#queries, this.#client, () => conf.settings());
    this.#views = new RemoteViews(this.#client, this.#planner);
    this.catalogFacts = remoteCatalog(this.#client, () => this.#planner.functions.names());
  }

  newSession(conf: RuntimeConfig): Backend {
    return new RemoteBackend(conf as RemoteConfig);
  }

  version(): string {
    return this.#client.analyze({ case: "sparkVersion", value: {} }).version;
  }

  check(relation: Relation): void {
    try {
      this.#typed(relation);
    } catch (error) {
      const isUnresolved = error instanceof KindlingError && error.errorClass.startsWith("UNRESOLVED_COLUMN");
      if (isUnresolved && readsOuterQuery(relation)) return;
      throw error;
    }
    if (relation.kind !== "read" || this.#checkedReads.has(relation)) return;
    const notice =
      this.#conf.settings().get("kindling.files.detect") === "true" && garbledNotice(relation, this);
    this.#checkedReads.add(relation);
    if (notice) display().notice(notice);
  }

  schemaOf(relation: Relation): StructType {
    const schema = this.#typed(relation);
    if (this.labelRules.size === 0) return schema;
    const { output } = withLabels(this.#traced(relation), this.labelRules);
    return types.struct(schema.fields.map((column, at) => ({ ...column, metadata: output[at]!.metadata })));
  }

  #traced(relation: Relation): TypedQuery {
    return traced(relation, {
      catalog: this.catalogFacts,
      schemaOf: (leaf) => this.#queries.schemaOf(leaf),
      settings: () => this.#conf.settings(),
      findFunction: (name) => this.#planner.functions.find(name),
      findView: (name) => this.#views.find(name),
    });
  }

  #typed(relation: Relation): StructType {
    const steps = (): Steps<StructType> => this.#typing(relation);
    return this.#knownSchemaOf(relation) ?? doLongWork({ kind: "query", key: ["schema", relation], steps });
  }

  #knownSchemaOf(relation: Relation): StructType | undefined {
    const known = this.#schemas.get(relation);
    return known?.version === this.#conf.version ? known.schema : undefined;
  }

  *#typing(relation: Relation): Steps<StructType> {
    const { version } = this.#conf;
    const schema =
      this.#knownSchemaOf(relation) ?? (yield* this.#client.typing(this.#planner.forTyping(relation)));
    this.#schemas.set(relation, { schema, version });
    return schema;
  }

  execute(relation: Relation): Iterable<Batch> {
    return doLongWork({ kind: "query", key: relation, steps: () => this.executing(relation) });
  }

  executing(relation: Relation): Steps<Iterable<Batch>> {
    return this.#client.collecting(this.#forRunning(relation), this.#schemaCheck(relation));
  }

  *stream(relation: Relation, options?: StreamOptions): Generator<Batch> {
    if (options?.isReadWhole && isInRepeatedCall()) {
      yield* this.execute(relation);
      return;
    }
    yield* this.#client.batches(this.#forRunning(relation), this.#schemaCheck(relation));
  }

  #schemaCheck(relation: Relation): (arrived: StructType) => void {
    const expected = this.#knownSchemaOf(relation);
    return (arrived) => {
      if (!expected || sameType(arrived, expected)) return;
      this.#conf.noteChange();
      throw new KindlingError(
        "SCHEMA_CHANGED",
        "A table or file has changed its columns since the query was typed. Run it again.",
      );
    };
  }

  partitionsOf(relation: Relation): number {
    if (!this.#partitions.has(relation)) this.#partitions.set(relation, countPartitions(relation, this));
    return this.#partitions.get(relation)!;
  }

  registerFunction(name: string, closure: UserClosure): void {
    this.#planner.functions.register(name, closure);
  }

  registerJavaFunction(name: string, fn: JavaFunction): void {
    this.#planner.functions.registerJava(name, fn);
    this.#conf.noteChange();
  }

  registerSource(): void {
    throw notImplemented(
      "A data source in TypeScript on a cluster",
      "Read it in an embedded session, or use mapPartitions.",
    );
  }

  explain(relation: Relation): string {
    const value = {
      plan: planOf(this.#forRunning(relation)),
      explainMode: AnalyzePlanRequest_Explain_ExplainMode.SIMPLE,
    };
    const physical = this.#client.analyze({ case: "explain", value }).explainString.trimEnd();
    const notes = this.#planner.notesOn(relation);
    return notes.length === 0 ? physical : `== Lambdas ==\n${notes.join("\n")}\n\n${physical}`;
  }

  lineage(relation: Relation): string[] {
    return sourceColumns(this.#traced(relation));
  }

  inputFiles(relation: Relation): string[] {
    return this.#client.analyze({
      case: "inputFiles",
      value: { plan: planOf(this.#forRunning(relation)) },
    }).files;
  }

  write(write: Write): void {
    this.#change(() => writeCommand(write, this.#forRunning(this.#withLabels(write.input))));
  }

  changeTable(command: TableCommand): void {
    this.#change(() => {
      // A merge's conditions may name the very frame that is its source.
      const rows = command.kind === "merge" ? command.input : this.#withLabels(command.input);
      return tableCommand(command, this.#forRunning(rows), (expression) =>
        this.#planner.constant(expression),
      );
    });
  }

  #change(command: () => CommandContent): void {
    doLongWork({ kind: "command", key: "write", steps: () => this.#changing(command()) });
  }

  *#changing(command: CommandContent): Steps<void> {
    try {
      yield* this.#client.running(command);
    } finally {
      this.#conf.noteChange();
    }
  }

  #withLabels(input: Relation): Relation {
    if (this.labelRules.size === 0) return input;
    const { fields } = this.schemaOf(input);
    const names = fields.map((_, at) => `column ${at}`);
    const expressions = fields.map(({ name, metadata }, at): Alias => ({
      ...alias(attribute(names[at]!), name),
      metadata,
    }));
    return { kind: "project", input: { kind: "toDF", input, names }, expressions };
  }

  sql(text: string, args: SqlArguments): Relation {
    return doLongWork({ kind: "command", key: text, steps: () => this.#runningSql(text, args) });
  }

  *#runningSql(text: string, args: SqlArguments): Steps<Relation> {
    this.#renewFunctions();
    const session = {
      backend: this.#queries,
      client: this.#client,
      planner: this.#planner,
      timeZone: () => this.#conf.settings().timeZone,
    };
    const { relation, isCommand } = yield* runningSql(text, args, session);
    if (!isCommand) return relation;
    this.#conf.noteChange();
    this.#views.noteCommand(text);
    if (/^\s*clear\s+cache\b/i.test(text)) this.#planner.unpinAll();
    return relation;
  }

  createView(name: string, relation: Relation, options: ViewOptions): void {
    this.#renewFunctions(relation);
    this.#conf.noteChange();
    this.#views.create(name, relation, options);
  }

  cache(relation: Relation): void {
    const value = { relation: this.#planner.pin(relation), storageLevel: MEMORY_AND_DISK };
    this.#client.analyze({ case: "persist", value });
  }

  uncache(relation: Relation): void {
    this.#client.analyze({ case: "unpersist", value: { relation: this.#planner.forLookUp(relation) } });
    this.#planner.unpin(relation);
  }

  isCached(relation: Relation): boolean {
    return this.#client.isCached(this.#planner.forLookUp(relation));
  }

  #forRunning(relation: Relation): RelationMessage {
    this.#renewFunctions(relation);
    return this.#planner.forRunning(relation).message;
  }

  /** Gives the cluster the current code of the functions that it keeps: by name, in views, and in unfilled caches. */
  #renewFunctions(about?: Relation): void {
    this.#planner.functions.refresh();
    this.#views.renew();
    for (const outdated of about ? this.#planner.outdatedPins(about) : []) {
      const wasCached = this.isCached(outdated);
      this.uncache(outdated);
      if (wasCached) this.cache(outdated);
    }
  }

  onProgress(listener: ((progress: Progress) => void) | undefined): void {
    this.#client.onProgress = listener;
  }

  cancel(): void {
    this.#client.interrupt();
  }

  close(): void {
    this.#client.close();
  }
}

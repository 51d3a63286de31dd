import { sourceColumns, withLabels } from "../../analyzer/lineage.ts";
import { planOf } from "../../engines/connect/client.ts";
import type { ConnectClient } from "../../engines/connect/client.ts";
import type { Progress } from "../../engines/engine.ts";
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
import { writeCommand } from "../../protocol/outgoing/commands.ts";
import { tableCommand } from "../../protocol/outgoing/table-commands.ts";
import type { Backend, SqlArguments, ViewOptions } from "../backend.ts";
import type { CatalogFacts } from "../catalog-facts.ts";
import type { RuntimeConfig } from "../config.ts";
import { display } from "../display.ts";
import { garbledNotice } from "./garbled-reads.ts";
import { countPartitions } from "./partition-counts.ts";
import { planNodes } from "./plan-nodes.ts";
import { Planner } from "./planner.ts";
import { remoteCatalog } from "./remote-catalog.ts";
import type { RemoteConfig } from "./remote-config.ts";
import { runRemoteSql } from "./remote-sql.ts";
import { traced } from "./tracing.ts";
import type { Queries } from "./user-calls.ts";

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
  readonly #queries: Queries = {
    schemaOf: (relation) => this.#typed(relation),
    execute: (relation) => this.execute(relation),
  };
  /** By name in lower case. */
  readonly #views = new Map<string, Relation>();

  constructor(conf: RemoteConfig) {
    this.#conf = conf;
    this.#client = conf.client;
    this.#planner = new Planner(this.#queries, this.#client, () => conf.settings());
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
      if (
        error instanceof KindlingError &&
        error.errorClass.startsWith("UNRESOLVED_COLUMN") &&
        readsOuterQuery(relation)
      )
        return;
      throw error;
    }
    if (relation.kind !== "read" || this.#checkedReads.has(relation)) return;
    this.#checkedReads.add(relation);
    const notice =
      this.#conf.settings().get("kindling.files.detect") === "true" && garbledNotice(relation, this);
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
      schemaOf: (leaf) => this.#typed(leaf),
      settings: () => this.#conf.settings(),
      findFunction: (name) => this.#planner.functions.find(name),
      findView: (name) => this.#views.get(name.join(".").toLowerCase()),
    });
  }

  #typed(relation: Relation): StructType {
    const { version } = this.#conf;
    const known = this.#schemas.get(relation);
    if (known?.version === version) return known.schema;
    const schema = this.#client.schemaOf(this.#planner.forTyping(relation));
    this.#schemas.set(relation, { schema, version });
    return schema;
  }

  execute(relation: Relation): Iterable<Batch> {
    return [...this.stream(relation)];
  }

  *stream(relation: Relation): Generator<Batch> {
    const known = this.#schemas.get(relation);
    yield* this.#client.batches(this.#planner.forRunning(relation), (schema) => {
      if (known?.version !== this.#conf.version || sameType(schema, known.schema)) return;
      this.#conf.noteChange();
      throw new KindlingError(
        "SCHEMA_CHANGED",
        "A table or file has changed its columns since the query was typed. Run it again.",
      );
    });
  }

  partitionsOf(relation: Relation): number {
    if (!this.#partitions.has(relation)) this.#partitions.set(relation, countPartitions(relation, this));
    return this.#partitions.get(relation)!;
  }

  registerFunction(name: string, closure: UserClosure): void {
    this.#planner.functions.register(name, closure);
  }

  registerSource(): void {
    throw notImplemented(
      "A data source in TypeScript on a cluster",
      "Read it in an embedded session, or use mapPartitions.",
    );
  }

  explain(relation: Relation): string {
    const value = {
      plan: planOf(this.#planner.forRunning(relation)),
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
      value: { plan: planOf(this.#planner.forRunning(relation)) },
    }).files;
  }

  write(write: Write): void {
    const input = this.#planner.forRunning(this.#withLabels(write.input));
    this.#conf.noteChange();
    this.#client.run(writeCommand(write, input));
  }

  changeTable(command: TableCommand): void {
    // A merge's conditions may name the very frame that is its source.
    const rows = command.kind === "merge" ? command.input : this.#withLabels(command.input);
    const input = this.#planner.forRunning(rows);
    this.#conf.noteChange();
    this.#client.run(tableCommand(command, input, (expression) => this.#planner.constant(expression)));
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
    const session = {
      backend: this.#queries,
      client: this.#client,
      planner: this.#planner,
      timeZone: () => this.#conf.settings().timeZone,
    };
    const { relation, isCommand } = runRemoteSql(text, args, session);
    if (!isCommand) return relation;
    this.#conf.noteChange();
    for (const name of /\bview\b/i.test(text) ? this.#views.keys() : []) {
      if (text.toLowerCase().includes(name.replace(/^global_temp\./, ""))) this.#views.delete(name);
    }
    return relation;
  }

  createView(name: string, relation: Relation, { replace, isGlobal }: ViewOptions): void {
    const input = this.#planner.forRunning(relation);
    this.#conf.noteChange();
    this.#client.run({ case: "createDataframeView", value: { input, name, replace, isGlobal } });
    this.#views.set(`${isGlobal ? "global_temp." : ""}${name.toLowerCase()}`, relation);
  }

  cache(relation: Relation): void {
    this.#client.analyze({
      case: "persist",
      value: { relation: this.#planner.pin(relation), storageLevel: MEMORY_AND_DISK },
    });
  }

  uncache(relation: Relation): void {
    this.#client.analyze({ case: "unpersist", value: { relation: this.#planner.forRunning(relation) } });
    this.#planner.unpin(relation);
  }

  isCached(relation: Relation): boolean {
    const { storageLevel } = this.#client.analyze({
      case: "getStorageLevel",
      value: { relation: this.#planner.forRunning(relation) },
    });
    return storageLevel !== undefined && (storageLevel.useDisk || storageLevel.useMemory);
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

/** Whether it has a reference to an outer query that is not its own. */
function readsOuterQuery(relation: Relation): boolean {
  const nodes = planNodes(
    relation,
    (node) => node.kind === "subquery" || (node.kind === "join" && !!node.isLateral),
  );
  return nodes.some((node) => node.kind === "unresolvedAttribute" && node.isOuter);
}

import type { UserClosure } from "../plan/closure.ts";
import type { DataType, StructType } from "../plan/data-type.ts";
import type { Expression } from "../plan/expression.ts";
import type { LabelRule } from "../plan/labels.ts";
import type { Relation } from "../plan/relation.ts";
import type { Batch } from "../plan/vector.ts";
import type { TableCommand, Write } from "../plan/write.ts";
import type { Progress, StreamOptions } from "../engines/engine.ts";
import type { Steps } from "../engines/steps.ts";
import type { DataSource } from "../sources/source.ts";
import type { CatalogFacts } from "./catalog-facts.ts";
import type { RuntimeConfig } from "./config.ts";

export interface SqlArguments {
  readonly named: ReadonlyMap<string, Expression>;
  readonly positional: readonly Expression[];
}

/** A class on a cluster's class path. */
export interface JavaFunction {
  readonly className: string;
  /** Without one, Spark takes it from the class. */
  readonly type?: DataType;
  readonly isAggregate: boolean;
}

export interface ViewOptions {
  readonly replace: boolean;
  readonly isGlobal: boolean;
}

/** Where a session's relations are typed and run. The API knows nothing but unresolved plans and this. */
export interface Backend {
  readonly catalogFacts: CatalogFacts;
  /** Whether rows are spread over machines, where one frequent key can hold up a join. */
  readonly isDistributed: boolean;
  /** `schemaOf` and writes follow these. */
  readonly labelRules: Map<string, LabelRule>;
  /** A backend on the same engine and tables, with settings, temporary views and functions of its own. */
  newSession(conf: RuntimeConfig): Backend;
  /** Of the Spark that runs the plans, if one does. */
  version?(): string;

  /** Throws for a wrong name or type, unless the relation can only be judged inside an outer query. */
  check(relation: Relation): void;
  schemaOf(relation: Relation): StructType;
  execute(relation: Relation): Iterable<Batch>;
  /** `execute`, in steps. */
  executing(relation: Relation): Steps<Iterable<Batch>>;
  /** Like `execute`, but computes the batches as they are read. So an error may come after some of them. */
  stream(relation: Relation, options?: StreamOptions): Iterable<Batch>;
  /**
   * How many rows it is sure to have, told without a query. With `countUpTo`, filters, joins and explodes that
   * might give that many rows are run to count them, where that has no effects.
   */
  leastRows?(relation: Relation, countUpTo?: number): number;
  partitionsOf(relation: Relation): number;
  /** Lets SQL call a user's function. The name is in lower case. */
  registerFunction(name: string, closure: UserClosure): void;
  registerJavaFunction?(name: string, fn: JavaFunction): void;
  registerSource(source: DataSource): void;
  explain(relation: Relation): string;
  /** The names of the source columns behind the relation's. */
  lineage(relation: Relation): string[];
  /** The URIs of the files that the relation reads. */
  inputFiles(relation: Relation): string[];
  write(write: Write): void;
  changeTable(command: TableCommand): void;
  /** Runs a command at once. The relation is its result, or the query. */
  sql(text: string, args: SqlArguments): Relation;
  createView(name: string, relation: Relation, options: ViewOptions): void;

  cache(relation: Relation): void;
  uncache(relation: Relation): void;
  isCached(relation: Relation): boolean;

  onProgress(listener: ((progress: Progress) => void) | undefined): void;
  /** Stops what an interrupted caller left running. */
  cancel(): void;
  close(): void;
}

import type { DataType, Field } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import type { Read, Relation } from "../../plan/relation.ts";

/** What `spark.sql` takes. */
export type Statement =
  | { readonly kind: "query"; readonly query: Relation }
  | { readonly kind: "definition"; readonly definition: Definition }
  | { readonly kind: "inspection"; readonly inspection: Inspection }
  | SessionCommand;

/** A name as written, of one to three parts. */
export type Name = readonly string[];
export type Properties = Readonly<Record<string, string>>;

/** `PARTITION (year = 2026, month)`. A column without a value takes it from the rows. */
export type PartitionSpec = readonly { readonly column: string; readonly value?: Expression }[];

/** A statement that changes a view, a table or a database. */
export type Definition =
  | CreateView
  | CreateSourceView
  | CreateTable
  | Insert
  | { readonly kind: "inserts"; readonly inserts: readonly (Insert | InsertDirectory)[] }
  | InsertDirectory
  | Alter
  | Drop
  | CreateDatabase
  | AlterDatabase
  | DropDatabase;

export type ViewScope = "temporary" | "global" | "lasting";

/** How a view follows the tables under it: by widening casts, by any casts, in its types, or in its columns too. */
export type SchemaMode = "BINDING" | "COMPENSATION" | "TYPE EVOLUTION" | "EVOLUTION";

export interface CreateView {
  readonly kind: "createView";
  readonly name: Name;
  readonly scope: ViewScope;
  readonly ifExists: "fail" | "replace" | "skip" | "alter";
  readonly columns?: readonly { readonly name: string; readonly comment?: string }[];
  readonly comment?: string;
  readonly properties: Properties;
  readonly schemaMode?: SchemaMode;
  readonly query: Relation;
  /** The query as written. */
  readonly text: string;
}

/** `CREATE TEMPORARY VIEW ... USING format` */
export interface CreateSourceView {
  readonly kind: "createSourceView";
  readonly name: Name;
  readonly isGlobal: boolean;
  readonly replace: boolean;
  readonly read: Read;
}

export interface CreateTable {
  readonly kind: "createTable";
  readonly name: Name;
  readonly ifNotExists: boolean;
  readonly columns: readonly Field[];
  readonly partitionBy: readonly string[];
  readonly format?: string;
  /** Keys are in lower case. LOCATION is the option `path`. */
  readonly options: Properties;
  readonly comment?: string;
  readonly properties: Properties;
  readonly query?: Relation;
  readonly like?: Name;
}

export interface Insert {
  readonly kind: "insert";
  readonly name: Name;
  readonly isOverwrite: boolean;
  readonly partition: PartitionSpec;
  /** Does nothing if the partition exists. */
  readonly ifNotExists?: boolean;
  /** Without this, the query's columns fill the table's by position. */
  readonly columns?: readonly string[] | "byName";
  readonly query: Relation;
}

export interface InsertDirectory {
  readonly kind: "insertDirectory";
  readonly format: string;
  readonly options: Properties;
  readonly query: Relation;
}

export interface Alter {
  readonly kind: "alter";
  readonly name: Name;
  /** The word after ALTER. */
  readonly object?: "TABLE" | "VIEW";
  readonly change:
    | { readonly kind: "rename"; readonly to: Name }
    | { readonly kind: "truncate"; readonly partition: PartitionSpec }
    | {
        readonly kind: "dropPartitions";
        readonly partitions: readonly PartitionSpec[];
        readonly ifExists: boolean;
      }
    | {
        readonly kind: "addPartitions";
        readonly partitions: readonly PartitionSpec[];
        readonly ifNotExists: boolean;
      }
    | { readonly kind: "renamePartition"; readonly from: PartitionSpec; readonly to: PartitionSpec }
    | ChangeColumn
    | { readonly kind: "setSchemaMode"; readonly mode: SchemaMode }
    | { readonly kind: "addColumns"; readonly columns: readonly Field[] }
    | Annotation;
}

export type Annotation =
  | { readonly kind: "setProperties"; readonly properties: Properties }
  | { readonly kind: "unsetProperties"; readonly keys: readonly string[] }
  | { readonly kind: "setComment"; readonly comment?: string };

export interface ChangeColumn {
  readonly kind: "changeColumn";
  readonly column: string;
  /** A table of files takes only the type that the column has. */
  readonly type?: DataType;
  /** Entries for the column's metadata. An undefined one is removed. */
  readonly metadata: Readonly<Record<string, string | undefined>>;
}

export interface Drop {
  readonly kind: "drop";
  readonly name: Name;
  readonly onlyView: boolean;
  readonly ifExists: boolean;
}

export interface CreateDatabase {
  readonly kind: "createDatabase";
  readonly name: Name;
  readonly ifNotExists: boolean;
  readonly comment?: string;
  readonly properties: Properties;
}

export interface AlterDatabase {
  readonly kind: "alterDatabase";
  readonly name: Name;
  readonly change: Annotation;
}

export interface DropDatabase {
  readonly kind: "dropDatabase";
  readonly name: Name;
  readonly ifExists: boolean;
  readonly cascade: boolean;
}

/** SHOW, DESCRIBE and EXPLAIN. */
export type Inspection =
  | {
      readonly kind: "showTables" | "showViews" | "showTablesExtended";
      readonly database?: Name;
      readonly pattern?: string;
    }
  | { readonly kind: "showDatabases" | "showCatalogs"; readonly pattern?: string }
  | { readonly kind: "showCurrentDatabase" }
  | { readonly kind: "showFunctions"; readonly of: "ALL" | "USER" | "SYSTEM"; readonly pattern?: string }
  | { readonly kind: "showColumns" | "showCreateTable"; readonly name: Name }
  | { readonly kind: "showPartitions"; readonly name: Name; readonly partition: PartitionSpec }
  | { readonly kind: "showProperties"; readonly name: Name; readonly key?: string }
  | {
      readonly kind: "describeTable";
      readonly name: Name;
      readonly isExtended: boolean;
      readonly partition: PartitionSpec;
    }
  | { readonly kind: "describeDatabase"; readonly name: Name; readonly isExtended: boolean }
  | { readonly kind: "describeFunction"; readonly name: string; readonly isExtended: boolean }
  | { readonly kind: "describeColumn"; readonly name: Name; readonly column: Name }
  | { readonly kind: "describeQuery"; readonly query: Relation }
  | { readonly kind: "explain"; readonly statement: Statement; readonly text: string };

/** A statement whose effect ends with the session. */
export type SessionCommand =
  | { readonly kind: "use" | "useCatalog"; readonly name: Name }
  | { readonly kind: "set"; readonly key?: string; readonly value?: string }
  | { readonly kind: "reset"; readonly key?: string }
  | { readonly kind: "cache"; readonly name: Name; readonly isLazy: boolean; readonly view?: CreateView }
  | { readonly kind: "uncache"; readonly name: Name; readonly ifExists: boolean }
  | { readonly kind: "clearCache" }
  | { readonly kind: "refresh"; readonly name?: Name }
  | DeclareVariables
  | { readonly kind: "setVariables"; readonly names: readonly Name[]; readonly values: Relation }
  | { readonly kind: "dropVariable" | "dropFunction"; readonly name: Name; readonly ifExists: boolean }
  | CreateFunction
  | ExecuteImmediate;

export interface DeclareVariables {
  readonly kind: "declareVariables";
  readonly names: readonly Name[];
  readonly replace: boolean;
  readonly type?: DataType;
  readonly initial?: Expression;
}

export interface CreateFunction {
  readonly kind: "createFunction";
  readonly name: string;
  readonly replace: boolean;
  readonly parameters: readonly {
    readonly name: string;
    readonly type: DataType;
    readonly fallback?: Expression;
  }[];
  readonly returns?: DataType;
  readonly comment?: string;
  readonly body: Expression;
}

export interface ExecuteImmediate {
  readonly kind: "executeImmediate";
  readonly text: Expression;
  readonly into?: readonly Name[];
  readonly args: readonly Expression[];
}

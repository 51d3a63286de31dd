import type { FunctionDefinition } from "../functions/core/definition.ts";
import type { DataType } from "../plan/data-type.ts";
import type { Read, Relation } from "../plan/relation.ts";
import type { Settings } from "../plan/settings.ts";
import type { TypedExpression } from "../plan/typed-expression.ts";
import type { TypedQuery } from "../plan/typed-relation.ts";
import type { Value } from "../plan/value.ts";
import type { Batch } from "../plan/vector.ts";

export interface FoundTable {
  readonly relation: Relation;
  /** What its columns may be qualified with: `["spark_catalog", "default", "sales"]`. */
  readonly qualifier: readonly string[];
  /** For a table of files: the same, read with these options too. A view ignores them, as in Spark. */
  withOptions?(options: ReadonlyMap<string, string>): Relation;
  /** True once the table has been written to. Whatever reads it is then analysed again. */
  isStale?(): boolean;
}

/** All that the analyzer asks of a session. */
export interface Environment {
  settings(): Settings;
  currentDatabase(): string;
  /** Throws if there is no such view or table. */
  findTable(name: readonly string[]): FoundTable;
  /** A function that the user registered. It comes before a built-in one of its name. */
  findFunction(name: string): FunctionDefinition | undefined;
  /** A variable from DECLARE, by its name in lower case. */
  findVariable(name: string): { readonly type: DataType; readonly value: Value } | undefined;
  /** Lists a source's files and finds its schema. */
  expandRead(read: Read): Relation;
  /** Computes an expression that reads no data. */
  evaluate(expression: TypedExpression): Value;
  /** Runs a query, for a closure that reads its rows. */
  stream(query: TypedQuery): Iterable<Batch>;
  /** Told when a relation has been analysed again, after a write to a table that it reads. */
  planChanged?(before: TypedQuery, after: TypedQuery): void;
}

/** Keeps giving its first answers, except that a table which has been written to is looked up again. */
export function frozen(environment: Environment): Environment {
  const [settings, database] = [environment.settings(), environment.currentDatabase()];
  const findTable = remembering((name: readonly string[]) => ({ table: environment.findTable(name) }));
  return {
    ...environment,
    settings: () => settings,
    currentDatabase: () => database,
    findFunction: remembering((name: string) => environment.findFunction(name)),
    findVariable: remembering((name: string) => environment.findVariable(name)),
    findTable(name) {
      const known = findTable(name);
      if (known.table.isStale?.()) known.table = environment.findTable(known.table.qualifier);
      return known.table;
    },
  };
}

function remembering<Name, Found>(find: (name: Name) => Found): (name: Name) => Found {
  const answers = new Map<string, Found>();
  return (name) => {
    const key = JSON.stringify(name);
    if (!answers.has(key)) answers.set(key, find(name));
    return answers.get(key) as Found;
  };
}

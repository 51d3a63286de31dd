import type { FunctionDefinition } from "../functions/core/definition.ts";
import type { Read, Relation } from "../plan/relation.ts";
import type { Settings } from "../plan/settings.ts";
import type { TypedExpression } from "../plan/typed-expression.ts";
import type { Value } from "../plan/value.ts";

export interface FoundTable {
  readonly relation: Relation;
  /** What its columns may be qualified with: `["spark_catalog", "default", "sales"]`. */
  readonly qualifier: readonly string[];
}

/** All that the analyzer asks of a session. */
export interface Environment {
  settings(): Settings;
  currentDatabase(): string;
  /** Throws if there is no such view or table. */
  findTable(name: readonly string[]): FoundTable;
  /** A function that the user registered. It comes before a built-in one of its name. */
  findFunction(name: string): FunctionDefinition | undefined;
  /** Lists a source's files and finds its schema. */
  expandRead(read: Read): Relation;
  /** Computes an expression that reads no data. */
  evaluate(expression: TypedExpression): Value;
}

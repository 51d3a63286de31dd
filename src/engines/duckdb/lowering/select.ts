import type { Sql } from "../../../functions/core/sql.ts";
import { joined, sql } from "../../../functions/core/sql.ts";
import type { ColumnId, SortKey } from "../../../plan/typed-expression.ts";
import type { Columns, LoweringContext } from "./context.ts";
import { standsAlone } from "./context.ts";

/** A SELECT whose list is still open, so that the next operator can merge into it. */
export interface Select {
  readonly from: Sql;
  readonly where: readonly Sql[];
  /** The SQL of every column that later operators need. */
  readonly columns: Columns;
  /** The columns that are expressions. An operator that reads one must nest, or it would compute it again. */
  readonly computed: ReadonlySet<ColumnId>;
  readonly isJoin?: boolean;
  /** Set by a limit, for the operator straight above it. */
  readonly sortedBy?: readonly SortKey[];
}

export function selectFrom(from: Sql, columns: Iterable<readonly [ColumnId, Sql]>): Select {
  return { from, where: [], columns: new Map(columns), computed: new Set() };
}

export interface Clauses {
  /** Between SELECT and its list. */
  readonly head?: Sql;
  /** After WHERE. */
  readonly tail?: Sql;
  /** See `PushdownGuards.guardTwiceVisited`. */
  readonly isVisitedTwice?: boolean;
}

export function renderSelect(
  { from, where }: Select,
  list: readonly Sql[],
  { head, tail }: Clauses = {},
): Sql {
  // SQL has no rows without columns.
  const items = list.length === 0 ? sql`1` : joined(list);
  const filter = where.length === 0 ? sql`` : sql`\nWHERE ${joined(where, sql` AND `)}`;
  return sql`SELECT ${head ?? sql``}${items}\nFROM ${from}${filter}${tail ?? sql``}`;
}

/** Closes the select with these columns, and starts a new one that reads from it. */
export function nest(select: Select, columns: Columns, context: LoweringContext, clauses?: Clauses): Select {
  const alias = context.newAlias();
  const list = [...columns].map(([id, value]) => sql`${value} AS c${id}`);
  const references = [...columns.keys()].map((id) => [id, sql`${alias}.c${id}`] as const);
  const query = renderSelect(select, list, clauses);
  const guarded = clauses?.isVisitedTwice
    ? context.pushdown.guardTwiceVisited(query, standsAlone(context))
    : query;
  return selectFrom(sql`(${guarded}) AS ${alias}`, references);
}

/** Reads from a finished statement or table, naming its columns by position. */
export function selectByPosition(source: Sql, ids: readonly ColumnId[], context: LoweringContext): Select {
  const alias = context.newAlias();
  const names = ids.length === 0 ? sql`` : sql`(${joined(ids.map((id) => sql`c${id}`))})`;
  return selectFrom(
    sql`${source} AS ${alias}${names}`,
    ids.map((id) => [id, sql`${alias}.c${id}`]),
  );
}

export function only(columns: Columns, needed: ReadonlySet<ColumnId>): Map<ColumnId, Sql> {
  return new Map([...columns].filter(([id]) => needed.has(id)));
}

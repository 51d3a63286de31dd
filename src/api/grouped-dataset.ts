import { isNumeric } from "../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../plan/errors.ts";
import type { Expression } from "../plan/expression.ts";
import { alias, attribute, call, star } from "../plan/expression.ts";
import { quoteName } from "../plan/names.ts";
import type { Grouping, Relation } from "../plan/relation.ts";
import { project } from "../plan/relation.ts";
import type { Row } from "../values/row.ts";
import type { ByName } from "./by-name.ts";
import { entriesOf } from "./by-name.ts";
import type { ColumnOrName, Operand } from "./column.ts";
import { Column } from "./column.ts";
import { namedExpression, toExpression, toExpressions, toOperand } from "./column-arguments.ts";
import type { DataFrame } from "./dataset.ts";
import { pivotValues } from "./operations/reshaping.ts";
import type { Encoder } from "./typed/encoders.ts";
import { declaredType } from "./typed/encoders.ts";
import { groupsByColumns, KeyValueGroupedDataset } from "./typed/grouped.ts";
import { sourceOf } from "./typed/items.ts";

/** Aggregate columns, or columns' names with functions' names: `{ age: "max" }` or `["age", "max"], ["age", "min"]`. */
export type Aggregates =
  | readonly (Column | readonly Column[])[]
  | readonly (readonly [column: string, aggregate: string])[]
  | readonly [ByName<string>];

/** @internal */
export interface GroupedBy {
  readonly keys: readonly Expression[];
  /** For a rollup, a cube or grouping sets. */
  readonly grouping?: Grouping;
  readonly pivot?: { readonly column: Expression; readonly values: readonly Expression[] };
}

/** Rows in groups, from `groupBy`, `rollup`, `cube` or `groupingSets`, waiting to be aggregated. */
export class RelationalGroupedDataset {
  readonly #frame: DataFrame;
  readonly #by: GroupedBy;

  /** @internal */
  constructor(frame: DataFrame, by: GroupedBy) {
    this.#frame = frame;
    this.#by = by;
    // A wrong key throws here, on the line that wrote it.
    frame.derive(project(frame.relation, by.keys));
  }

  /** One row a group: its keys, then these aggregates. */
  agg(...aggregates: Aggregates): DataFrame {
    const [first] = aggregates;
    if (first === undefined) throw illegalArgument('agg needs at least one aggregate, such as count("*").');
    const pairs = namedAggregates(aggregates);
    return this.#aggregate(
      pairs?.map(([name, aggregate]) => call(canonical(aggregate), namedExpression(name))) ??
        toExpressions(aggregates as Column[]),
    );
  }

  /** The number of rows in each group, in a column named `count`. */
  count(): DataFrame {
    return this.#aggregate([alias(call("count", star), "count")]);
  }

  /** The sum of these columns, or of every numeric one. */
  sum(...columns: string[]): DataFrame {
    return this.#numeric("sum", columns);
  }

  /** The mean of these columns, or of every numeric one. */
  avg(...columns: string[]): DataFrame {
    return this.#numeric("avg", columns);
  }

  /** Another name for `avg`. */
  mean(...columns: string[]): DataFrame {
    return this.avg(...columns);
  }

  /** The least value of these columns, or of every numeric one. */
  min(...columns: string[]): DataFrame {
    return this.#numeric("min", columns);
  }

  /** The greatest value of these columns, or of every numeric one. */
  max(...columns: string[]): DataFrame {
    return this.#numeric("max", columns);
  }

  /** Gives each aggregate one column for each value of this column. Without `values`, a query finds them. */
  pivot(column: ColumnOrName, values?: readonly Operand[]): RelationalGroupedDataset {
    if (this.#by.pivot) throw new KindlingError("REPEATED_CLAUSE", "A grouping can be pivoted only once.");
    if (this.#by.grouping)
      throw new KindlingError("UNSUPPORTED_FEATURE.PIVOT_AFTER_GROUP_BY", "pivot must follow groupBy.");
    const { sparkSession, relation } = this.#frame;
    const pivoted = toExpression(column);
    const limit = Number(sparkSession.conf.get("spark.sql.pivotMaxValues"));
    const found = values?.map(toOperand) ?? pivotValues(sparkSession.backend, relation, pivoted, limit);
    return new RelationalGroupedDataset(this.#frame, {
      ...this.#by,
      pivot: { column: pivoted, values: found },
    });
  }

  /** The same groups for `mapGroups` and the like. A key is the value of the one grouping column, or a tuple of several. */
  as<Key, Value = Row>(key?: Encoder<Key>, value?: Encoder<Value>): KeyValueGroupedDataset<Key, Value> {
    if (this.#by.grouping ?? this.#by.pivot) throw illegalArgument("as must follow a plain groupBy.");
    const { sparkSession } = this.#frame;
    const groups = groupsByColumns(
      sourceOf(sparkSession.backend, this.#frame),
      this.#by.keys,
      declaredType(key),
      declaredType(value),
    );
    return new KeyValueGroupedDataset(sparkSession, groups);
  }

  toString(): string {
    return `RelationalGroupedDataset: [${this.#by.keys.map((key) => new Column(key).toString()).join(", ")}]`;
  }

  #numeric(aggregate: string, given: readonly string[]): DataFrame {
    const { sparkSession, relation } = this.#frame;
    const names = given.flat();
    const chosen: Relation = names.length > 0 ? this.#frame.select(names).relation : relation;
    const { fields } = sparkSession.backend.schemaOf(chosen);
    const other = fields.find(({ type }) => !isNumeric(type));
    if (names.length > 0 && other) {
      throw new KindlingError(
        "NOT_NUMERIC_COLUMNS",
        `${quoteName(other.name)} is not numeric. Use agg(${aggregate}(...)) for other types.`,
      );
    }
    const columns =
      names.length > 0
        ? toExpressions(names)
        : fields.filter(({ type }) => isNumeric(type)).map(({ name }) => attribute(name));
    return this.#aggregate(columns.map((column) => call(aggregate, column)));
  }

  #aggregate(aggregates: readonly Expression[]): DataFrame {
    const { keys, grouping, pivot } = this.#by;
    const input = this.#frame.relation;
    if (pivot) return this.#frame.derive({ kind: "pivot", input, groupBy: keys, ...pivot, aggregates });
    const groupBy = grouping
      ? [grouping]
      : keys.map((expression) => ({ kind: "expression", expression }) as const);
    return this.#frame.derive({
      kind: "aggregate",
      input,
      groupBy,
      keys: grouping && keys,
      expressions: [...keys, ...aggregates],
    });
  }
}

function namedAggregates(aggregates: Aggregates): (readonly [string, string])[] | undefined {
  const [first] = aggregates;
  if (typeof first !== "object" || first instanceof Column) return undefined;
  if (!Array.isArray(first)) return entriesOf(first as ByName<string>);
  return typeof first[0] === "string" ? (aggregates as [string, string][]) : undefined;
}

const SYNONYMS = new Map([
  ["average", "avg"],
  ["mean", "avg"],
  ["size", "count"],
]);

function canonical(aggregate: string): string {
  return SYNONYMS.get(aggregate.toLowerCase()) ?? aggregate.toLowerCase();
}

import { asIterable, userFunction } from "../../closures/failures.ts";
import type { ItemType } from "../../closures/inference/result-types.ts";
import { ItemIterator } from "../../closures/item-iterator.ts";
import { instanceOf } from "../../closures/running/items.ts";
import type { AggregatorClosure, Encoding, UserFunction } from "../../plan/closure.ts";
import type { DataType } from "../../plan/data-type.ts";
import { isIntegral, types } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import { alias, asSortOrder, attribute, builtin, call, literalOf, star } from "../../plan/expression.ts";
import type { Project, Relation } from "../../plan/relation.ts";
import { project } from "../../plan/relation.ts";
import type { Backend } from "../backend.ts";
import { toExpressions, toSortOrders } from "../column-arguments.ts";
import type { Column, ColumnList } from "../column.ts";
import type { Dataset } from "../dataset.ts";
import { unusedName } from "../operations/identity.ts";
import type { SparkSession } from "../session.ts";
import type { Anything, ValuesOf } from "./column-names.ts";
import { boundToItems, encodedAs } from "./conversions.ts";
import type { ResultLike } from "./encoders.ts";
import { declaredType } from "./encoders.ts";
import type { Items, ItemSource } from "./items.ts";
import { packed, sourceOf } from "./items.ts";
import type { Mapped } from "./lambdas.ts";
import { mapped, selected } from "./lambdas.ts";
import { typedItems } from "./partitions.ts";

const KEY = "group key";
const TUPLES: Encoding = { kind: "tuple" };

/** @internal */
export interface Groups {
  /** Its relation also has the key, as one more column. */
  readonly values: ItemSource;
  readonly keyEncoding: Encoding;
}

/** @internal */
export function groupsOf(source: ItemSource, key: Mapped): Groups {
  const members = key.members.map(({ name, expression }) => alias(expression, name));
  const value = key.encoding.kind === "value" ? members[0]!.child : builtin("struct", ...members);
  const relation = project(key.relation, [...source.columns, alias(value, KEY)]);
  source.backend.check(relation);
  return { values: { ...source, relation }, keyEncoding: key.encoding };
}

/** @internal For `groupBy(...).as(...)`. Several keys are a tuple, unless their encoder says otherwise. */
export function groupsByColumns(
  rows: ItemSource,
  keys: readonly Expression[],
  keyType: ItemType | undefined,
  valueType: ItemType | undefined,
): Groups {
  const keyEncoding = keyType?.encoding ?? (keys.length === 1 ? { kind: "value" } : TUPLES);
  const members = keys.map((key, at) => alias(key, `_${at + 1}`));
  const whole = keyEncoding.kind === "value" && keys.length === 1 ? keys[0]! : builtin("struct", ...members);
  const key: Expression = keyType ? { kind: "cast", child: whole, type: keyType.type } : whole;
  const { relation, encoding } = valueType ? encodedAs(rows, valueType) : rows;
  const columns = valueType ? (relation as Project).expressions : rows.columns;
  const keyed = project(rows.relation, [...columns, alias(key, KEY)]);
  return { values: valuesBesideKey(rows.backend, { relation: keyed, encoding }), keyEncoding };
}

/** The items of a relation whose last column is the key. */
function valuesBesideKey(backend: Backend, items: Items): ItemSource {
  const source = sourceOf(backend, items);
  return {
    ...source,
    schema: types.struct(source.schema.fields.slice(0, -1)),
    columns: source.columns.slice(0, -1),
  };
}

/** A Dataset's items in groups, by the key that a function gave each. It comes from `groupByKey`. */
export class KeyValueGroupedDataset<Key, Value> {
  readonly #session: SparkSession;
  readonly #groups: Groups;

  /** @internal */
  constructor(session: SparkSession, groups: Groups) {
    this.#session = session;
    this.#groups = groups;
  }

  /** Each key once. */
  keys(): Dataset<Key> {
    const { values, keyEncoding: encoding } = this.#groups;
    const key: Expression =
      encoding.kind === "value" ? alias(attribute(KEY), "value") : { ...star, target: [KEY] };
    return this.#session.datasetOf({
      relation: { kind: "deduplicate", input: project(values.relation, [key]) },
      encoding,
    });
  }

  /** Changes each value, and keeps its key. */
  mapValues<Result extends Anything>(
    change: (value: Value) => Result,
    type?: ResultLike<Result>,
  ): KeyValueGroupedDataset<Key, Result> {
    const { values } = this.#groups;
    const result = mapped(values, userFunction(change, "mapValues"), declaredType(type));
    const own = valuesBesideKey(values.backend, selected(result, attribute(KEY)));
    return new KeyValueGroupedDataset(this.#session, { ...this.#groups, values: own });
  }

  /** A tuple for each group: its key, then these aggregates. */
  agg<Columns extends Column[]>(...aggregates: Columns): Dataset<[Key, ...ValuesOf<Columns>]> {
    return this.#aggregate(toExpressions(aggregates).map((each) => boundToItems(each, this.#groups.values)));
  }

  /** Each key with the number of its values. */
  count(): Dataset<[Key, number]> {
    return this.#aggregate([builtin("count", star)]);
  }

  /** Each key with its values folded into one. Without a type, the result has the values', with whole numbers as long. */
  reduceGroups(add: (total: Value, value: Value) => Value, type?: ResultLike<Value>): Dataset<[Key, Value]> {
    const { values } = this.#groups;
    const [column] = values.backend.schemaOf(project(values.relation, [packed(values)])).fields;
    const result = {
      type: declaredType(type)?.type ?? widened(column!.type),
      isInferred: type === undefined,
    };
    const reducer = {
      ...call("reduce", star),
      closure: reducerOf(userFunction(add, "reduceGroups"), result),
    };
    return this.#aggregate([alias(boundToItems(reducer, values), "value")]);
  }

  /** One item for each group, from its key and an iterator of its values. */
  mapGroups<Result extends Anything>(
    change: (key: Key, values: ItemIterator<Value>) => Result,
    type?: ResultLike<Result>,
  ): Dataset<Result> {
    const fn = userFunction(change, "mapGroups");
    return this.#run(this.#pairs([]), (key, values) => [fn(key, values)], fn, type);
  }

  /** Any number of items for each group, from its key and an iterator of its values. */
  flatMapGroups<Result>(
    expand: (key: Key, values: ItemIterator<Value>) => Iterable<Result>,
    type?: ResultLike<Result>,
  ): Dataset<Result> {
    return this.flatMapSortedGroups([], expand, type);
  }

  /** Like `flatMapGroups`, with each group's values in the order of these columns. */
  flatMapSortedGroups<Result>(
    order: ColumnList | ColumnList[number],
    expand: (key: Key, values: ItemIterator<Value>) => Iterable<Result>,
    type?: ResultLike<Result>,
  ): Dataset<Result> {
    const fn = userFunction(expand, "flatMapGroups");
    return this.#run(this.#pairs([order].flat()), fn, fn, type);
  }

  /** Any number of items for each key of either Dataset, from the key and iterators of its values in both. */
  cogroup<Other, Result>(
    other: KeyValueGroupedDataset<Key, Other>,
    expand: (key: Key, values: ItemIterator<Value>, others: ItemIterator<Other>) => Iterable<Result>,
    type?: ResultLike<Result>,
  ): Dataset<Result> {
    const fn = userFunction(expand, "cogroup");
    const sides = [other.#groups.values, this.#groups.values];
    const [left, right] = sides.map((values, side) =>
      project(values.relation, [
        attribute(KEY),
        alias(literalOf(types.int, side), "side"),
        alias(builtin("monotonically_increasing_id"), "position"),
        alias(packed(values), `value ${side}`),
      ]),
    );
    const both: Relation = {
      kind: "setOperation",
      operator: "union",
      left: left!,
      right: right!,
      isAll: true,
      byName: true,
      allowMissingColumns: true,
    };
    const entry = ["side", "value 0", "value 1"].map((name, at) => alias(attribute(name), `_${at + 1}`));
    const pairs = sortedPairs(both, [attribute("side"), attribute("position")], builtin("struct", ...entry));
    const [reviveOther, reviveOwn] = sides.map(({ encoding }) => reviverOf(encoding));
    return this.#run(
      { relation: pairs, revive: (value) => value },
      bySide(fn, reviveOwn!, reviveOther!),
      fn,
      type,
    );
  }

  #aggregate<Item>(aggregates: readonly Expression[]): Dataset<Item> {
    const key = attribute(KEY);
    const relation: Relation = {
      kind: "aggregate",
      input: this.#groups.values.relation,
      groupBy: [{ kind: "expression", expression: key }],
      expressions: [alias(key, "key"), ...aggregates],
    };
    return this.#session.datasetOf({ relation, encoding: TUPLES });
  }

  /** Keys and values side by side. Values that the order does not tell apart keep the order that they had. */
  #pairs(order: ColumnList): Pairs {
    const { values } = this.#groups;
    const position = unusedName(
      "position",
      values.schema.fields.map(({ name }) => name),
    );
    const numbered = project(values.relation, [
      star,
      alias(builtin("monotonically_increasing_id"), position),
    ]);
    const relation = sortedPairs(numbered, [...toSortOrders(order), attribute(position)], packed(values));
    return { relation, revive: reviverOf(values.encoding) };
  }

  #run<Result>(
    { relation, revive }: Pairs,
    fn: UserFunction,
    written: UserFunction,
    type?: ResultLike,
  ): Dataset<Result> {
    const reviveKey = reviverOf(this.#groups.keyEncoding);
    const steps = [
      { kind: "mapValues", fn: revive },
      { kind: "groups", fn: (key: unknown, values: unknown) => fn(reviveKey(key), values) },
    ] as const;
    const pipeline = { relation, input: { kind: "items", encoding: TUPLES }, steps } as const;
    return this.#session.datasetOf(typedItems(this.#session.backend, pipeline, written, declaredType(type)));
  }
}

interface Pairs {
  readonly relation: Relation;
  readonly revive: UserFunction;
}

function sortedPairs(input: Relation, within: readonly Expression[], value: Expression): Relation {
  const key = attribute(KEY);
  const placed: Relation = { kind: "repartition", input, keys: [key], shuffle: true };
  const order = [key, ...within].map(asSortOrder);
  return project({ kind: "sort", input: placed, order, isGlobal: false }, [key, alias(value, "value")]);
}

/** An item that was packed into a column comes back as a row, without its class. */
function reviverOf(encoding: Encoding): UserFunction {
  const prototype = encoding.kind === "object" ? encoding.prototype : undefined;
  return (item) => (prototype ? instanceOf(prototype, item as object) : item);
}

/** The other Dataset's values come first and are held, so that the function may read the two in any order. */
function bySide(fn: UserFunction, reviveOwn: UserFunction, reviveOther: UserFunction): UserFunction {
  return (key, given) => {
    const entries = given as ItemIterator<[side: number, other: unknown, own: unknown]>;
    const others = entries
      .takeWhile(([side]) => side === 0)
      .map(([, other]) => reviveOther(other))
      .toArray();
    const own = entries.map(([, , value]) => reviveOwn(value));
    return asIterable(fn(key, own, new ItemIterator(others.values())));
  };
}

/** The buffer is an array of the total, or empty before the first value. */
function reducerOf(add: UserFunction, result: AggregatorClosure["result"]): AggregatorClosure {
  const reduce: UserFunction = (buffer, value) => {
    const totals = buffer as unknown[];
    totals[0] = totals.length === 0 ? value : add(totals[0], value);
    return totals;
  };
  return {
    kind: "aggregator",
    zero: () => [],
    reduce,
    merge: (left, right) => (right as unknown[]).reduce((total, value) => reduce(total, value), left),
    finish: (buffer) => (buffer as unknown[])[0],
    result,
  };
}

/** JavaScript's sums do not wrap at 32 bits. */
function widened(type: DataType): DataType {
  if (type.kind !== "struct") return isIntegral(type) ? types.long : type;
  return types.struct(
    type.fields.map((member) => ({ ...member, type: widened(member.type), nullable: true })),
  );
}

import type { ArrayType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { containsNode } from "../../plan/traversal.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { VariableType } from "../core/expressions.ts";
import { anyNullable, lambda, makeStruct, native, structField, unlessNull } from "../core/expressions.ts";
import type { Sql } from "../core/sql.ts";
import { joined, sql } from "../core/sql.ts";

/** A body for each element. DuckDB counts positions from 1, as a bigint. */
export type ElementBody<Result> = (element: TypedExpression, position: TypedExpression) => Result;

const POSITION: VariableType = { type: types.long, nullable: false };

export function arrayType(list: TypedExpression): ArrayType {
  return list.type as ArrayType;
}

export function elementOf(list: TypedExpression): VariableType {
  const { element, containsNull } = arrayType(list);
  return { type: element, nullable: containsNull };
}

function elementLambda(list: TypedExpression, body: ElementBody<TypedExpression | Sql>) {
  const result = lambda([elementOf(list), POSITION], body);
  const [element, position] = result.parameters;
  // DuckDB sets up the position row by row, so it is asked for only where it is read.
  const readsPosition = containsNode(result.body, (node) => node.kind === "variable" && node.id === position);
  return readsPosition ? result : { ...result, parameters: [element!] };
}

export function transformList(list: TypedExpression, body: ElementBody<TypedExpression>): TypedExpression {
  const convert = elementLambda(list, body);
  const type = types.array(convert.type, convert.body.nullable);
  return native(type, sql`list_transform(${list}, ${convert})`, list.nullable);
}

export function filterList(list: TypedExpression, test: ElementBody<TypedExpression | Sql>): TypedExpression {
  return native(list.type, sql`list_filter(${list}, ${elementLambda(list, test)})`, list.nullable);
}

/** NULL if any of the lists is, where DuckDB would skip it. Their elements must have one type. */
export function concatLists(...lists: readonly TypedExpression[]): TypedExpression {
  const containsNull = lists.some((list) => arrayType(list).containsNull);
  const type = { ...arrayType(lists[0]!), containsNull };
  return native(type, unlessNull(lists, sql`list_concat(${joined(lists)})`), anyNullable(lists));
}

/** The elements at the positions, in their order. */
export function selectFrom(list: TypedExpression, positions: TypedExpression | Sql): TypedExpression {
  return native(list.type, sql`list_select(${list}, ${positions})`, list.nullable);
}

/** The numbers from 1 to `count`. */
export function positionsUpTo(count: Sql): TypedExpression {
  return native(types.array(types.long, false), sql`generate_series(1, ${count})`);
}

export function withoutNulls(list: TypedExpression): TypedExpression {
  if (!arrayType(list).containsNull) return list;
  const kept = filterList(list, (element) => sql`${element} IS NOT NULL`);
  return { ...kept, type: { ...arrayType(list), containsNull: false } };
}

export function hasNullElement(list: TypedExpression): Sql {
  return arrayType(list).containsNull ? sql`list_position(${list}, NULL) IS NOT NULL` : sql`false`;
}

/** Computes a value once a row. Inside a lambda, DuckDB would compute it again for each element. */
export function once(
  value: TypedExpression,
  body: (value: TypedExpression) => TypedExpression,
): TypedExpression {
  if (isAtHand(value)) return body(value);
  const use = lambda([value], body);
  return native(use.type, sql`list_transform([${value}], ${use})[1]`, use.body.nullable);
}

/** Like `once` twice, but the second value stays outside the lambda, where it may hold a subquery. */
export function onceBoth(
  first: TypedExpression,
  second: TypedExpression,
  body: (first: TypedExpression, second: TypedExpression) => TypedExpression,
): TypedExpression {
  if (isAtHand(first)) return once(second, (value) => body(first, value));
  if (isAtHand(second)) return once(first, (value) => body(value, second));
  const pair = makeStruct([
    ["first", first],
    ["second", second],
  ]);
  return once(pair, (both) => body(structField(both, 0), structField(both, 1)));
}

function isAtHand({ kind }: TypedExpression): boolean {
  return kind === "column" || kind === "variable" || kind === "constant";
}

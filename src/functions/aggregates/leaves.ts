import type { DataType } from "../../plan/data-type.ts";
import { containsType, isNumeric, types } from "../../plan/data-type.ts";
import type { AggregateCall, TypedExpression } from "../../plan/typed-expression.ts";
import { isAnsiInterval, isDatetime } from "../casts/rules.ts";
import { engineAggregate, native } from "../core/expressions.ts";
import { family, named } from "../core/parameters.ts";
import { joined, sql } from "../core/sql.ts";

export type LeafOptions = Parameters<typeof engineAggregate>[3];

function isMeasure(type: DataType): boolean {
  return isNumeric(type) || isAnsiInterval(type) || type.kind === "time";
}

export const withoutMaps = family("any but map", (type) => !containsType(type, ({ kind }) => kind === "map"));
export const measure = named("value", family("numeric, interval or time", isMeasure, types.double));
export const measureOrTime = named(
  "value",
  family("numeric, interval, date or time", (type) => isMeasure(type) || isDatetime(type), types.double),
);

/** True where all the values are there, or `undefined` if they always are. */
export function allPresent(...values: TypedExpression[]): TypedExpression | undefined {
  const tests = values.filter((value) => value.nullable).map((value) => sql`${value} IS NOT NULL`);
  return tests.length === 0 ? undefined : native(types.boolean, joined(tests, sql` AND `), false);
}

export function countOf(args: readonly TypedExpression[], options?: LeafOptions): AggregateCall {
  return engineAggregate("count", args, types.long, { nullable: false, ...options });
}

/** The values of a group that are not null, or NULL if there are none. */
export function listOf(value: TypedExpression, options?: LeafOptions): AggregateCall {
  const type: DataType = types.array(value.type, false);
  return engineAggregate("list", [value], type, { filter: allPresent(value), ...options });
}

/** For the examples: `x` takes these values. */
export function over(values: string, names = "x"): string {
  return `FROM VALUES ${values} t(${names})`;
}

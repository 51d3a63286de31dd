import type { StructType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext } from "../core/context.ts";
import type { GeneratedColumn } from "../core/definition.ts";
import { generator } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { literal, makeArray, nativeAs, structField } from "../core/expressions.ts";
import { any, array, family, foldable, map, named, oneOf, repeated } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { commonType } from "../types/coercion.ts";
import { arrayType, transformList } from "./lists.ts";
import { keysOf, mapType, valuesOf } from "./map-building.ts";

const collection = named("collection", oneOf(array, map));
const structs = named(
  "input",
  family("array of structs", (type) => type.kind === "array" && type.element.kind === "struct"),
);
const rowCount = named("rows", foldable(family("int", (type) => type.kind === "integer")));

function exploded(source: TypedExpression): GeneratedColumn[] {
  if (source.type.kind === "array") return [{ name: "col", values: source }];
  return [
    { name: "key", values: { ...keysOf(source), type: types.array(mapType(source).key, false) } },
    { name: "value", values: valuesOf(source) },
  ];
}

/** Puts the column `pos`, which counts from 0, before the others. */
export function withPositions(columns: readonly GeneratedColumn[]): GeneratedColumn[] {
  const positions = nativeAs(types.array(types.int, false), sql`range(len(${columns[0]!.values}))`);
  return [{ name: "pos", values: positions }, ...columns];
}

/** A column for each field of the structs in the array. */
export function inlined(list: TypedExpression): GeneratedColumn[] {
  return (arrayType(list).element as StructType).fields.map(({ name }, at) => ({
    name,
    values: transformList(list, (element) => structField(element, at)),
  }));
}

function stacked(
  rows: number | null,
  values: readonly TypedExpression[],
  context: CallContext,
): GeneratedColumn[] {
  if (rows === null || rows < 1) {
    throw typeMismatch("VALUE_OUT_OF_RANGE", `stack needs 1 row or more, but got ${rows ?? "NULL"}.`);
  }
  const width = Math.ceil(values.length / rows);
  return Array.from({ length: width }, (_, column) => {
    const cells = Array.from({ length: rows }, (_, row) => values[row * width + column] ?? literal.null());
    return { name: `col${column}`, values: stackColumn(cells, context) };
  });
}

function stackColumn(cells: readonly TypedExpression[], context: CallContext): TypedExpression {
  const [type = types.null, ...others] = cells.map((cell) => cell.type).filter(({ kind }) => kind !== "null");
  const other = others.find((each) => !sameType(each, type));
  if (other) {
    throw typeMismatch(
      "STACK_COLUMN_DIFF_TYPES",
      `A column of stack has both ${simpleString(type)} and ${simpleString(other)}. Cast them to one type.`,
    );
  }
  const common = commonType([type, ...others], context) ?? type;
  const elements = cells.map((cell) => cast(cell, common, context));
  return { ...makeArray(common, elements), type: types.array(common) };
}

export const generatorFunctions = {
  explode: generator([collection], ([source]) => ({ columns: exploded(source) }), {
    help: "A row for each element of an array, or each entry of a map.",
    example: ["explode(array(5, 2))", "5; 2"],
  }),
  explode_outer: generator([collection], ([source]) => ({ columns: exploded(source), isOuter: true }), {
    help: "Like `explode`, but an empty or null collection gives a row of nulls.",
    example: ["explode_outer(array())", "NULL"],
  }),
  posexplode: generator([collection], ([source]) => ({ columns: withPositions(exploded(source)) }), {
    help: "Like `explode`, with the position from 0 as the first column.",
    example: ["posexplode(array(5, 2))", "0; 1"],
  }),
  posexplode_outer: generator(
    [collection],
    ([source]) => ({ columns: withPositions(exploded(source)), isOuter: true }),
    {
      help: "Like `posexplode`, but an empty or null collection gives a row of nulls.",
      example: ["posexplode_outer(array())", "NULL"],
    },
  ),
  inline: generator([structs], ([list]) => ({ columns: inlined(list) }), {
    help: "A row for each struct in an array, with a column for each field.",
    example: ["inline(array(struct('pen', 2), struct('ink', 1)))", "pen; ink"],
  }),
  inline_outer: generator([structs], ([list]) => ({ columns: inlined(list), isOuter: true }), {
    help: "Like `inline`, but an empty or null array gives a row of nulls.",
    example: ["inline_outer(CAST(NULL AS ARRAY<STRUCT<n: INT>>))", "NULL"],
  }),
  stack: generator(
    [rowCount, named("value", any), named("values", repeated(any))],
    ([rows, first, others], context) => ({
      columns: stacked(rows.value as number | null, [first, ...others], context),
    }),
    {
      help: "Deals the values into so many rows. Nulls pad the last.",
      example: ["stack(2, 'pen', 2, 'ink', 1)", "pen; ink"],
    },
  ),
};

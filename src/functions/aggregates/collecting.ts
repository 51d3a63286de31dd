import { types } from "../../plan/data-type.ts";
import { sameExpression } from "../../plan/equality.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { sortKeyLabel } from "../../values/plan-text.ts";
import { cast } from "../casts/cast.ts";
import { withoutNulls } from "../collections/lists.ts";
import { distinct } from "../collections/sets.ts";
import type { CallContext } from "../core/context.ts";
import type { ValueFunction } from "../core/definition.ts";
import { aggregate } from "../core/definition.ts";
import {
  engineAggregate,
  lambda,
  literal,
  makeStruct,
  native,
  nativeAs,
  structField,
} from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { any, array, binary, foldable, long, named, oneOf, string, withDefault } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { normalizedKey, orderingKey } from "../types/ordering.ts";
import { listOf, over, withoutMaps } from "./leaves.ts";

const BITMAP_BYTES = 4096;
const text = oneOf(string, binary);

function collected(
  value: TypedExpression,
  { ignoreNulls = true }: CallContext,
  isDistinct?: true,
): TypedExpression {
  const list = listOf(value, {
    isDistinct,
    isOrderSensitive: !isDistinct,
    ...(ignoreNulls ? {} : { filter: undefined }),
  });
  // Spark promises no order in a set. Sorting it gives the same one on every run.
  const elements = isDistinct ? sql`list_sort(${list}, 'ASC', 'NULLS FIRST')` : sql`${list}`;
  return nativeAs(
    types.array(value.type, !ignoreNulls && value.nullable),
    sql`coalesce(${elements}, [])`,
    false,
  );
}

function collectLabel(name: string): (args: readonly string[], context: CallContext) => string {
  return ([value], { isDistinct, ignoreNulls }) =>
    `${name}(${isDistinct ? "DISTINCT " : ""}${value})${ignoreNulls === false ? " RESPECT NULLS" : ""}`;
}

function collectList(name: string, help: string): ValueFunction {
  return aggregate([any], ([value], context) => collected(value, context), {
    help,
    example: [`${name}(x) ${over("(7), (NULL), (4)")}`, "[7, 4]"],
    label: collectLabel("collect_list"),
    accepts: ["ignoreNulls"],
  });
}

function concatenation(value: TypedExpression, delimiter: Value, context: CallContext): TypedExpression {
  const { isDistinct, withinGroup = [] } = context;
  const isValueItself = (key: TypedExpression): boolean =>
    sameExpression(cast(key, value.type, context), value);
  if (isDistinct && !withinGroup.every(({ expression }) => isValueItself(expression))) {
    throw new KindlingError(
      "INVALID_WITHIN_GROUP_EXPRESSION.MISMATCH_WITH_DISTINCT_INPUT",
      "With DISTINCT, order by the value itself.",
    );
  }
  const isBinary = value.type.kind === "binary";
  const bytes = Buffer.from((delimiter ?? "") as string | Uint8Array);
  const separator = literal.string(bytes.toString(isBinary ? "hex" : "utf8"));
  const piece = isBinary ? native(types.string, sql`hex(${value})`) : value;
  const join = isDistinct && withinGroup.length > 0 ? joinDistinctInOrder : joinInOrder;
  const result = join(piece, separator, context);
  return isBinary ? native(types.binary, sql`from_hex(${result})`) : result;
}

function joinInOrder(
  piece: TypedExpression,
  separator: TypedExpression,
  { withinGroup, isDistinct }: CallContext,
): TypedExpression {
  // Distinct values come out of a hash table, so they are sorted to give the same text on every run.
  const keys = isDistinct ? [{ expression: piece, descending: false, nullsFirst: true }] : withinGroup;
  const orderBy = keys?.map((key) => ({ ...key, expression: orderingKey(key.expression) }));
  return engineAggregate("string_agg", [piece, separator], types.string, { orderBy, isOrderSensitive: true });
}

/** DuckDB orders a DISTINCT aggregate only by its argument, and the text of 10 sorts before that of 9. */
function joinDistinctInOrder(
  piece: TypedExpression,
  separator: TypedExpression,
  { withinGroup = [] }: CallContext,
): TypedExpression {
  const [{ expression, descending }] = withinGroup as [(typeof withinGroup)[number]];
  const pair = makeStruct([
    ["key", expression],
    ["piece", piece],
  ]);
  const pairs = listOf(pair, { filter: native(types.boolean, sql`${piece} IS NOT NULL`) });
  const pieces = sql`list_transform(list_sort(${pairs}, ${descending ? sql`'DESC'` : sql`'ASC'`}), ${lambda([pair], (each) => structField(each, 1))})`;
  return native(types.string, sql`array_to_string(${pieces}, ${separator})`);
}

function listagg(name: string, help: string): ValueFunction {
  return aggregate(
    [named("value", text), named("delimiter", withDefault(foldable(text), literal.null()))],
    ([value, delimiter], context) => concatenation(value, delimiter.value, context),
    {
      help,
      example: [`${name}(x, '+') WITHIN GROUP (ORDER BY x) ${over("('tea'), ('jam')")}`, "jam+tea"],
      accepts: ["withinGroup"],
      label: (args, { isDistinct, withinGroup }) => {
        const call = `(${isDistinct ? "DISTINCT " : ""}${args.join(", ")})`;
        const keys = withinGroup?.map(sortKeyLabel);
        return keys ? `listagg${call} WITHIN GROUP (ORDER BY ${keys.join(", ")})` : name + call;
      },
    },
  );
}

function bitmapOfPositions(positions: readonly bigint[] | null): Uint8Array {
  const bitmap = new Uint8Array(BITMAP_BYTES);
  for (const position of positions ?? []) {
    if (position < 0n || position >= BITMAP_BYTES * 8) {
      throw new KindlingError(
        "INVALID_BITMAP_POSITION",
        `A bitmap has no bit ${position}. Use bitmap_bit_position.`,
      );
    }
    bitmap[Number(position >> 3n)]! |= 1 << Number(position & 7n);
  }
  return bitmap;
}

function combinedBitmaps(
  name: string,
  start: number,
  combine: (left: number, right: number) => number,
  help: string,
  bits: string,
): ValueFunction {
  const fold = (bitmaps: readonly Uint8Array[] | null): Uint8Array =>
    (bitmaps ?? []).reduce(
      (all, bitmap) => all.map((byte, at) => combine(byte, bitmap[at] ?? 0)),
      new Uint8Array(BITMAP_BYTES).fill(start),
    );
  return aggregate(
    [binary],
    ([bitmap]) => kernel(name, [listOf(bitmap)], types.binary, fold, { takesNulls: true, nullable: false }),
    {
      help,
      example: [`bitmap_count(${name}(x)) ${over("(X'0C'), (X'0A')")}`, bits],
    },
  );
}

export const collecting = {
  collect_list: collectList(
    "collect_list",
    "The values that are not NULL, in an array. It follows an earlier sort.",
  ),
  array_agg: collectList("array_agg", "Another name for `collect_list`."),
  collect_set: aggregate(
    [withoutMaps],
    ([value], context) => collected(normalizedKey(value), context, true),
    {
      help: "The different values that are not NULL, in an array.",
      example: [`collect_set(x) ${over("(7), (4), (7)")}`, "[4, 7]"],
      label: collectLabel("collect_set"),
      accepts: ["ignoreNulls"],
    },
  ),
  collect_union: aggregate(
    [array],
    ([values]) => {
      const type = types.array(values.type.kind === "array" ? values.type.element : types.null, false);
      const elements = native(types.array(type.element), sql`flatten(${listOf(values)})`);
      return nativeAs(type, sql`coalesce(list_sort(${distinct(withoutNulls(elements))}), [])`, false);
    },
    {
      help: "The different elements of all the arrays.",
      example: [`collect_union(x) ${over("(array(7, 4)), (array(4))")}`, "[4, 7]"],
    },
  ),
  listagg: listagg("listagg", "The values that are not NULL, joined by a delimiter."),
  string_agg: listagg("string_agg", "Another name for `listagg`."),
  bitmap_construct_agg: aggregate(
    [long],
    ([position]) =>
      kernel(
        "bitmap_construct_agg",
        [listOf(position, { isDistinct: true })],
        types.binary,
        bitmapOfPositions,
        { takesNulls: true, nullable: false },
      ),
    {
      help: "A bitmap with the bits at these positions set.",
      example: [`bitmap_count(bitmap_construct_agg(x)) ${over("(4), (7), (4)")}`, "2"],
    },
  ),
  bitmap_or_agg: combinedBitmaps(
    "bitmap_or_agg",
    0,
    (left, right) => left | right,
    "The union of bitmaps.",
    "3",
  ),
  bitmap_and_agg: combinedBitmaps(
    "bitmap_and_agg",
    0xff,
    (left, right) => left & right,
    "The intersection of bitmaps.",
    "1",
  ),
};

import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { knownText, literalInt } from "../core/arguments.ts";
import { derived, scalar } from "../core/definition.ts";
import { differentTypes } from "../core/errors.ts";
import { anyNullable, literal, native, raise, unlessNull } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { int, named, plain, string, withDefault } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { isBinary, str, stringOrBinary } from "./operands.ts";

const MAX_INT = 2 ** 31 - 1;
const sliced = named("str", stringOrBinary);

function sliceBytes(bytes: Uint8Array, position: number, length: number): Uint8Array {
  const start = position < 0 ? bytes.length + position : Math.max(position - 1, 0);
  return bytes.subarray(Math.max(start, 0), Math.max(start + length, 0));
}

/** Position 0 means 1. A negative one counts from the end, and may lie before the start. */
function sliceText(value: TypedExpression, position: TypedExpression, length: TypedExpression): Sql {
  const [from, count] = [literalInt(position), literalInt(length)];
  if (from !== undefined && count !== undefined) {
    if (from >= 0 || count <= 0) return sql`substring(${value}, ${Math.max(from, 1)}, ${Math.max(count, 0)})`;
    const tail = sql`right(${value}, ${-from})`;
    return from + count >= 0 ? tail : sql`left(${tail}, ${from + count})`;
  }
  const taken = sql`greatest(${length}, 0)`;
  const tail = sql`right(${value}, -CAST(${position} AS BIGINT))`;
  return unlessNull(
    [position, length],
    sql`CASE WHEN ${position} >= 0 THEN substring(${value}, greatest(${position}, 1), ${taken})
      WHEN ${position} >= -${taken} THEN ${tail} ELSE left(${tail}, ${position} + ${taken}) END`,
  );
}

function slice(value: TypedExpression, position: TypedExpression, length: TypedExpression): TypedExpression {
  return isBinary(value)
    ? kernel("substring", [value, position, length], types.binary, sliceBytes)
    : native(types.string, sliceText(value, position, length));
}

function overlayBytes(bytes: Uint8Array, patch: Uint8Array, position: number, length: number): Uint8Array {
  const resumeAt = (position + (length < 0 ? patch.length : length)) | 0;
  return Buffer.concat([sliceBytes(bytes, 1, position - 1), patch, sliceBytes(bytes, resumeAt, MAX_INT)]);
}

function overlayText(...[value, patch, position, length]: Four<TypedExpression>): TypedExpression {
  const replaced = sql`CASE WHEN ${length} < 0 THEN length(${patch}) ELSE ${length} END`;
  const resumeAt = native(
    types.int,
    sql`CAST(least(CAST(${position} AS BIGINT) + ${replaced}, ${MAX_INT}) AS INTEGER)`,
  );
  const head = sql`left(${value}, greatest(${position}, 1) - 1)`;
  const tail = slice(value, resumeAt, literal.int(MAX_INT));
  return native(types.string, unlessNull([position, length], sql`${head} || ${patch} || ${tail}`));
}

type Four<Item> = readonly [Item, Item, Item, Item];

/** Occurrences of the delimiter may overlap. */
function substringIndex(value: string, delimiter: string, count: number): string {
  if (delimiter === "" || count === 0) return "";
  let at = count > 0 ? -1 : value.length;
  for (let found = 0; found < Math.abs(count); found++) {
    if (count < 0 && at === 0) return value;
    at = count > 0 ? value.indexOf(delimiter, at + 1) : value.lastIndexOf(delimiter, at - 1);
    if (at < 0) return value;
  }
  return count > 0 ? value.slice(0, at) : value.slice(at + delimiter.length);
}

function canOverlap(delimiter: string): boolean {
  return [...delimiter].some((_, at) => at > 0 && delimiter.startsWith([...delimiter].slice(at).join("")));
}

const substring = derived(
  [sliced, named("pos", int), named("len", withDefault(int, literal.int(MAX_INT)))],
  (args) => slice(...args),
  {
    help: "The part of a string or binary from a position, which counts from 1, or from the end if it is negative.",
    example: ["substring('kindling', 2, 3)", "ind"],
  },
);

export const slicingFunctions = {
  substring,
  substr: substring,
  left: derived([sliced, named("len", int)], ([value, length]) => slice(value, literal.int(1), length), {
    help: "The first characters of a string, or bytes of a binary.",
    example: ["left('kindling', 4)", "kind"],
  }),
  right: scalar(
    [str, named("len", int)],
    types.string,
    ([value, length]) => sql`right(${value}, CASE WHEN ${length} < 0 THEN 0 ELSE ${length} END)`,
    { help: "The last characters of a string.", example: ["right('kindling', 4)", "ling"], nullable: true },
  ),
  overlay: derived(
    [
      sliced,
      named("replace", stringOrBinary),
      named("pos", int),
      named("len", withDefault(int, literal.int(-1))),
    ],
    (args, context) => {
      const [value, patch] = args;
      if (isBinary(value) !== isBinary(patch)) throw differentTypes(context, [value, patch]);
      return isBinary(value) ? kernel("overlay", args, types.binary, overlayBytes) : overlayText(...args);
    },
    {
      help: "Writes over a string or binary from a position. It covers `len` characters, or else as many as it writes.",
      example: ["overlay('kindling', 'sw', 1, 1)", "swindling"],
    },
  ),
  substring_index: derived(
    [str, named("delim", plain(string)), named("count", int)],
    (args, context) => {
      const [value, delimiter, count] = args;
      const [known, parts] = [knownText(delimiter, context), literalInt(count)];
      if (!known || !parts || canOverlap(known))
        return kernel("substring_index", args, types.string, substringIndex);
      if (Math.abs(parts) === 1)
        return native(types.string, sql`split_part(${value}, ${delimiter}, ${parts})`);
      const range = parts > 0 ? sql`1:${parts}` : sql`${parts}:`;
      const kept = sql`string_split(${value}, ${delimiter})[${range}]`;
      return native(types.string, sql`array_to_string(${kept}, ${delimiter})`, anyNullable(args));
    },
    {
      help: "What stands before the delimiter's occurrence number `count`, or after it, from the end, if `count` is negative.",
      example: ["substring_index('a/b/c', '/', -2)", "b/c"],
    },
  ),
  split_part: scalar(
    [str, named("delimiter", string), named("partNum", int)],
    types.string,
    ([value, delimiter, part], context) => {
      const picked = unlessNull([value, delimiter, part], sql`split_part(${value}, ${delimiter}, ${part})`);
      if (literalInt(part) && knownText(delimiter, context)) return picked;
      const zero = raise("INVALID_INDEX_OF_ZERO", "split_part counts parts from 1, or from -1 at the end.");
      return unlessNull(
        [value, delimiter, part],
        sql`CASE WHEN ${part} = 0 THEN ${zero} WHEN ${delimiter} <> '' THEN split_part(${value}, ${delimiter}, ${part})
          WHEN ${part} IN (1, -1) THEN ${value} ELSE '' END`,
      );
    },
    {
      help: "One of the parts between delimiters, counted from 1 or from -1. It is empty if there is no such part.",
      example: ["split_part('a/b/c', '/', -1)", "c"],
      nullable: true,
    },
  ),
};

import { isNested, types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { concatLists } from "../collections/lists.ts";
import type { CallContext } from "../core/context.ts";
import { derived, scalar } from "../core/definition.ts";
import { differentTypes, wrongArgumentCount } from "../core/errors.ts";
import { literal, native, raise, unlessNull } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import {
  array,
  binary,
  exactly,
  family,
  int,
  named,
  oneOf,
  plain,
  repeated,
  string,
} from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { joined, sql } from "../core/sql.ts";
import { unify } from "../types/unify.ts";
import { allBinaryOrText, atomic, isAscii, isBinary, str } from "./operands.ts";

const concatenable = family("string, binary or array", (type) => type.kind === "array" || !isNested(type));

function isArray({ type }: TypedExpression): boolean {
  return type.kind === "array";
}

function concat(args: readonly TypedExpression[], context: CallContext): TypedExpression {
  if (args.length === 0) return literal.string("");
  if (!args.some(isArray)) {
    const parts = allBinaryOrText(args, context);
    return native(parts[0]!.type, joined(parts, sql` || `));
  }
  if (!args.every(isArray)) throw differentTypes(context, args);
  return concatLists(...unify(args, context));
}

function joinPresent(separator: string, items: readonly (string | null)[]): string | null {
  const present = items.filter((item) => item !== null);
  return present.length > 0 ? present.join(separator) : null;
}

function concatWithSeparator(separator: TypedExpression, parts: readonly TypedExpression[]): Sql {
  if (parts.length === 0) return unlessNull([separator], sql`''`);
  const joinedParts = parts.map((part) => {
    if (!isArray(part)) return part;
    // An array with nothing in it must add no separator, so it becomes NULL, which concat_ws skips.
    if (separator.kind === "constant") return sql`list_aggregate(${part}, 'string_agg', ${separator})`;
    return kernel("concat_ws", [separator, part], types.string, joinPresent);
  });
  return sql`concat_ws(${separator}, ${joined(joinedParts)})`;
}

function reverse(value: TypedExpression): TypedExpression {
  if (isBinary(value))
    return kernel("reverse", [value], types.binary, (bytes: Uint8Array) => bytes.toReversed());
  if (isArray(value)) return native(value.type, sql`list_reverse(${value})`);
  // Beyond ASCII, DuckDB keeps an accent with its letter, where Spark reverses code points.
  const byCodePoint = sql`array_to_string(list_reverse(string_split(${value}, '')), '')`;
  return native(
    types.string,
    sql`CASE WHEN ${isAscii(value)} THEN reverse(${value}) ELSE ${byCodePoint} END`,
  );
}

function elt(
  index: TypedExpression,
  choices: readonly TypedExpression[],
  context: CallContext,
): TypedExpression {
  if (choices.length === 0) throw wrongArgumentCount(context, "at least 2", 1);
  const values = allBinaryOrText(choices, context);
  const branches = values.map((value, at) => sql`WHEN ${index} = ${at + 1} THEN ${value}`);
  if (context.ansi) {
    const failure = raise(
      "INVALID_ARRAY_INDEX",
      "elt got the index ",
      index,
      `. Pass one from 1 to ${values.length}.`,
    );
    branches.push(sql`WHEN ${index} IS NOT NULL THEN ${failure}`);
  }
  return native(values[0]!.type, sql`CASE ${joined(branches, sql` `)} END`, true);
}

const stringArray = types.array(types.string);

export const joiningFunctions = {
  concat: derived([named("values", repeated(concatenable))], ([args], context) => concat(args, context), {
    help: "Joins strings, binaries or arrays end to end. Any NULL makes the result NULL.",
    example: ["concat('kind', 'ling')", "kindling"],
  }),
  concat_ws: derived(
    [named("sep", plain(string)), named("values", repeated(oneOf(string, exactly(stringArray))))],
    ([separator, parts]) => native(types.string, concatWithSeparator(separator, parts), separator.nullable),
    {
      help: "Joins strings and arrays of strings with a separator, and skips NULLs.",
      example: ["concat_ws('-', 'a', NULL, array('b', 'c'))", "a-b-c"],
    },
  ),
  elt: derived(
    [named("n", int), named("values", repeated(atomic))],
    ([index, choices], context) => elt(index, choices, context),
    {
      help: "The value at a position among the others, counted from 1.",
      example: ["elt(2, 'oak', 'ash')", "ash"],
    },
  ),
  repeat: scalar([str, named("n", int)], types.string, ([value, times]) => sql`repeat(${value}, ${times})`, {
    help: "The string, `n` times over.",
    example: ["repeat('ab', 3)", "ababab"],
  }),
  space: scalar([named("n", int)], types.string, ([count]) => sql`repeat(' ', ${count})`, {
    help: "A string of `n` spaces.",
    example: ["concat('a', space(3), 'b')", "a   b"],
  }),
  reverse: derived([named("value", oneOf(string, binary, array))], ([value]) => reverse(value), {
    help: "A string, binary or array backwards.",
    example: ["reverse('stop')", "pots"],
  }),
};

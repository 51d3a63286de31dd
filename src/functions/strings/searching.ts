import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { asBuffer } from "../../values/plain-text.ts";
import { literalInt } from "../core/arguments.ts";
import type { Traits, ValueFunction } from "../core/definition.ts";
import { derived, scalar } from "../core/definition.ts";
import { anyNullable, literal, native, nativeAs } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import type { Parameter } from "../core/parameters.ts";
import { int, named, optional, plain, string, withDefault } from "../core/parameters.ts";
import { keyword, sql } from "../core/sql.ts";
import { allBinaryOrText, atomic, isBinary, str } from "./operands.ts";

function affixTest(
  engineName: string,
  testBytes: (whole: Buffer, part: Buffer) => boolean,
  traits: Traits,
): ValueFunction {
  return derived(
    [named("str", atomic), named("part", atomic)],
    (args, context) => {
      const [whole, part] = allBinaryOrText(args, context);
      if (!isBinary(whole)) return native(types.boolean, sql`${keyword(engineName)}(${whole}, ${part})`);
      return kernel(
        context.name,
        args,
        types.boolean,
        (bytes: Uint8Array, sought: Uint8Array) => testBytes(asBuffer(bytes), asBuffer(sought)),
        { nullable: true },
      );
    },
    traits,
  );
}

function locate(sought: TypedExpression, value: TypedExpression, start: TypedExpression): TypedExpression {
  if (literalInt(start) === 1) return nativeAs(types.int, sql`instr(${value}, ${sought})`);
  const found = sql`instr(substring(${value}, ${start}), ${sought})`;
  return nativeAs(
    types.int,
    sql`CASE WHEN ${start} IS NULL THEN 0 WHEN ${sought} IS NULL OR ${value} IS NULL THEN NULL
      WHEN ${start} < 1 THEN 0 WHEN ${sought} = '' THEN 1 WHEN ${found} = 0 THEN 0 ELSE ${found} + ${start} - 1 END`,
    anyNullable([sought, value]),
  );
}

function locateFunction(sought: Parameter<TypedExpression>, name: string): ValueFunction {
  return derived(
    [named("substr", sought), str, named("pos", withDefault(int, literal.int(1)))],
    (args) => locate(...args),
    {
      help: "Where a substring first occurs at or after a position, counted from 1. It is 0 if nowhere.",
      example: [`${name}('n', 'kindling', 4)`, "7"],
    },
  );
}

/** A negative start searches backwards. Occurrences may overlap. */
function findOccurrence(value: string, sought: string, start: number, occurrence: number): number {
  if (occurrence < 1) {
    throw new KindlingError(
      "INVALID_PARAMETER_VALUE.OCCURRENCE",
      `instr counts occurrences from 1, not ${occurrence}.`,
    );
  }
  if (sought === "") return 1;
  const characters = [...value];
  const part = [...sought];
  let left = occurrence;
  const first = start > 0 ? start - 1 : characters.length + start;
  for (let at = first; at >= 0 && at < characters.length; at += Math.sign(start)) {
    const occursHere = part.every((char, offset) => characters[at + offset] === char);
    if (occursHere && --left === 0) return at + 1;
  }
  return 0;
}

export const searchFunctions = {
  contains: affixTest("contains", (whole, part) => whole.includes(part), {
    help: "Whether a string or binary holds another.",
    example: ["contains('kindling', 'dl')", "true"],
  }),
  startswith: affixTest("prefix", (whole, part) => whole.subarray(0, part.length).equals(part), {
    help: "Whether a string or binary starts with another.",
    example: ["startswith('kindling', 'kin')", "true"],
  }),
  endswith: affixTest(
    "suffix",
    (whole, part) => whole.subarray(Math.max(whole.length - part.length, 0)).equals(part),
    {
      help: "Whether a string or binary ends with another.",
      example: ["endswith('kindling', 'kin')", "false"],
    },
  ),
  instr: derived(
    [str, named("substr", plain(string)), named("start", optional(int)), named("occurrence", optional(int))],
    ([value, sought, start, occurrence = literal.int(1)]) =>
      start
        ? kernel("instr", [value, sought, start, occurrence], types.int, findOccurrence)
        : locate(sought, value, literal.int(1)),
    {
      help: "Where a substring occurs, counted from 1, or 0 if nowhere. A negative `start` searches backwards.",
      example: ["instr('kindling', 'in')", "2"],
      label: (args) => `instr(${[...args, ...(args.length === 3 ? ["1"] : [])].join(", ")})`,
    },
  ),
  locate: locateFunction(plain(string), "locate"),
  position: locateFunction(string, "position"),
  find_in_set: scalar(
    [str, named("list", string)],
    types.int,
    ([value, list]) =>
      sql`CASE WHEN ${value} IS NOT NULL AND ${list} IS NOT NULL
        THEN coalesce(list_position(string_split(${list}, ','), ${value}), 0) END`,
    {
      help: "The position of a string in a list with commas between its items, or 0.",
      example: ["find_in_set('ash', 'oak,ash,elm')", "2"],
    },
  ),
  replace: scalar(
    [str, named("search", string), named("replace", withDefault(string, literal.string("")))],
    types.string,
    ([value, sought, replacement]) => sql`replace(${value}, ${sought}, ${replacement})`,
    { help: "Replaces every occurrence of a substring.", example: ["replace('a.b.c', '.', '/')", "a/b/c"] },
  ),
  translate: scalar(
    [str, named("from", plain(string)), named("to", plain(string))],
    types.string,
    ([value, from, to]) => sql`translate(${value}, ${from}, ${to})`,
    {
      help: "Replaces each character of `from` by the one at its position in `to`, or removes it if there is none.",
      example: ["translate('a-b_c', '-_', '+')", "a+bc"],
    },
  ),
};

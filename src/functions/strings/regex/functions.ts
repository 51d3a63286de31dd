import type { DataType } from "../../../plan/data-type.ts";
import { types } from "../../../plan/data-type.ts";
import type { TypedExpression } from "../../../plan/typed-expression.ts";
import { knownText, literalInt } from "../../core/arguments.ts";
import type { CallContext } from "../../core/context.ts";
import { derived } from "../../core/definition.ts";
import { typeMismatch } from "../../core/errors.ts";
import { literal, native, nativeAs } from "../../core/expressions.ts";
import { kernel } from "../../core/kernel.ts";
import { foldable, int, named, plain, string, withDefault } from "../../core/parameters.ts";
import type { Sql } from "../../core/sql.ts";
import { joined, sql, text } from "../../core/sql.ts";
import { isAscii, str } from "../operands.ts";
import * as kernels from "./kernels.ts";
import { parsePattern } from "./parser.ts";
import { parseReplacement } from "./replacement.ts";
import type { Pattern } from "./syntax.ts";
import { canBeEmpty, nodesIn } from "./syntax.ts";
import type { Hazard } from "./to-re2.ts";
import { literalText, toRe2 } from "./to-re2.ts";

/** DuckDB reads no group past this one. */
const LAST_ENGINE_GROUP = 9;
const PARTS: DataType = types.array(types.string, false);

const regexp = named("regexp", string);
const groupIndex = (fallback: number) => named("idx", withDefault(int, literal.int(fallback)));

const HAZARD_TESTS: Readonly<Record<Hazard, (value: TypedExpression) => Sql>> = {
  finalTerminator: (value) => sql`unicode(right(${value}, 1)) IN (10, 13, 133, 8232, 8233)`,
  nonAscii: (value) => sql`NOT ${isAscii(value)}`,
};

/**
 * Uses RE2 for the rows on which it agrees with Java, and `exact`, a kernel, for any other.
 * `inEngine` gives `undefined` if DuckDB's function would differ for this pattern.
 */
function preferEngine(
  [value, source]: readonly [TypedExpression, TypedExpression, ...TypedExpression[]],
  exact: TypedExpression,
  context: CallContext,
  inEngine: (re2: Sql, pattern: Pattern) => Sql | undefined,
): TypedExpression {
  const known = knownText(source, context);
  const pattern = known === undefined ? undefined : parsePattern(known);
  const re2 = pattern && toRe2(pattern);
  const fast = re2 && inEngine(text(re2.source), pattern);
  if (!fast) return exact;
  const tests = re2.hazards.map((hazard) => HAZARD_TESTS[hazard](value));
  const body =
    tests.length === 0 ? fast : sql`CASE WHEN ${joined(tests, sql` OR `)} THEN ${exact} ELSE ${fast} END`;
  return nativeAs(exact.type, body, exact.nullable);
}

function isEngineGroup(index: number | undefined, { groupCount }: Pattern): index is number {
  return index !== undefined && index >= 0 && index <= Math.min(groupCount, LAST_ENGINE_GROUP);
}

/** The engines go on in different ways after an empty match. */
function canIterate({ root }: Pattern): boolean {
  return !canBeEmpty(root);
}

function extract(
  args: readonly [TypedExpression, TypedExpression, TypedExpression],
  context: CallContext,
): TypedExpression {
  const index = literalInt(args[2]);
  return preferEngine(
    args,
    kernel("regexp_extract", args, types.string, kernels.extract),
    context,
    (re2, pattern) =>
      isEngineGroup(index, pattern) ? sql`regexp_extract(${args[0]}, ${re2}, ${index})` : undefined,
  );
}

function replaceInEngine(
  value: TypedExpression,
  re2: Sql,
  pattern: Pattern,
  replacement: string,
): Sql | undefined {
  const pieces = parseReplacement(replacement, pattern);
  if (!pieces?.every((piece) => typeof piece === "string" || isEngineGroup(piece, pattern))) return undefined;
  const sought = literalText(pattern);
  if (sought && pieces.every((piece) => typeof piece === "string")) {
    return sql`replace(${value}, ${text(sought)}, ${text(pieces.join(""))})`;
  }
  const rewrite = pieces.map((piece) =>
    typeof piece === "string" ? piece.replaceAll("\\", "\\\\") : `\\${piece}`,
  );
  return sql`regexp_replace(${value}, ${re2}, ${text(rewrite.join(""))}, 'g')`;
}

function splitInEngine(value: TypedExpression, re2: Sql, pattern: Pattern): Sql | undefined {
  const separator = literalText(pattern);
  if (separator) return sql`string_split(${value}, ${text(separator)})`;
  // DuckDB searches each remainder as if it were the whole text, which would mislead an anchor.
  const hasAnchor = nodesIn(pattern.root).some(({ kind }) => kind === "anchor");
  return canIterate(pattern) && !hasAnchor ? sql`string_split_regex(${value}, ${re2})` : undefined;
}

const rlike = derived(
  [str, regexp],
  (args, context) =>
    preferEngine(
      args,
      kernel("rlike", args, types.boolean, kernels.matches),
      context,
      (re2) => sql`regexp_matches(${args[0]}, ${re2})`,
    ),
  {
    help: "Whether a Java regular expression matches anywhere in the string.",
    example: ["rlike('room 12', '[0-9]+')", "true"],
    label: (args, { name }) => `${name.toUpperCase()}(${args.join(", ")})`,
  },
);

export const regexFunctions = {
  rlike,
  regexp: rlike,
  regexp_like: rlike,
  regexp_extract: derived([str, plain(regexp), groupIndex(1)], extract, {
    help: "A group of the first match, or an empty string. Group 0 is the whole match.",
    example: ["regexp_extract('room 12b', '([0-9]+)([a-z])', 2)", "b"],
  }),
  regexp_extract_all: derived(
    [str, regexp, groupIndex(1)],
    (args, context) => {
      const index = literalInt(args[2]);
      const exact = kernel(context.name, args, types.array(types.string), kernels.extractAll);
      return preferEngine(args, exact, context, (re2, pattern) => {
        if (!canIterate(pattern) || !isEngineGroup(index, pattern)) return undefined;
        const found = sql`regexp_extract_all(${args[0]}, ${re2}, ${index})`;
        return index === 0 ? found : sql`list_transform(${found}, lambda item: coalesce(item, ''))`;
      });
    },
    { help: "A group of every match.", example: ["regexp_extract_all('a1 b22', '([0-9]+)')", "[1, 22]"] },
  ),
  regexp_substr: derived(
    [str, regexp],
    ([value, source], context) =>
      native(types.string, sql`nullif(${extract([value, source, literal.int(0)], context)}, '')`, true),
    {
      help: "The first match, or NULL if there is none or it is empty.",
      example: ["regexp_substr('a1 b22', 'b.')", "b2"],
    },
  ),
  regexp_count: derived(
    [str, regexp],
    (args, context) =>
      preferEngine(args, kernel(context.name, args, types.int, kernels.count), context, (re2, pattern) =>
        canIterate(pattern) ? sql`len(regexp_extract_all(${args[0]}, ${re2}))` : undefined,
      ),
    { help: "The number of matches.", example: ["regexp_count('a1 b22', '[0-9]')", "3"] },
  ),
  regexp_instr: derived(
    [str, regexp, groupIndex(0)],
    (args) => kernel("regexp_instr", args, types.int, kernels.position),
    {
      help: "Where the first match starts, counted from 1, or 0.",
      example: ["regexp_instr('a1 b22', '2+')", "5"],
    },
  ),
  regexp_replace: derived(
    [
      str,
      plain(regexp),
      named("rep", plain(string)),
      named("position", withDefault(foldable(int), literal.int(1))),
    ],
    (args, context) => {
      const [value, , replacement, start] = args;
      if ((literalInt(start) ?? 1) < 1) {
        throw typeMismatch(
          "VALUE_OUT_OF_RANGE",
          `regexp_replace counts its position from 1, but got ${start.label}.`,
        );
      }
      const known = start.value === 1 ? knownText(replacement, context) : undefined;
      return preferEngine(
        args,
        kernel(context.name, args, types.string, kernels.replace),
        context,
        (re2, pattern) =>
          known !== undefined && canIterate(pattern)
            ? replaceInEngine(value, re2, pattern, known)
            : undefined,
      );
    },
    {
      help: "Replaces every match from a position on. In the replacement, $1 stands for the first group.",
      example: ["regexp_replace('12-31', '(.+)-(.+)', '$2/$1')", "31/12"],
    },
  ),
  split: derived(
    [str, plain(regexp), named("limit", withDefault(int, literal.int(-1)))],
    (args, context) => {
      const isUnlimited = (literalInt(args[2]) ?? 1) <= 0;
      const exact = kernel("split", args, PARTS, kernels.split);
      return preferEngine(args, exact, context, (re2, pattern) =>
        isUnlimited ? splitInEngine(args[0], re2, pattern) : undefined,
      );
    },
    {
      help: "The parts between matches of a regular expression. A positive `limit` is the most parts to make.",
      example: ["split('a, b,c', ', *')", "[a, b, c]"],
    },
  ),
};

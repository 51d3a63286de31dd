import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { knownText } from "../core/arguments.ts";
import type { CallContext } from "../core/context.ts";
import type { ValueFunction } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { native } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { any, named, optional, plain, repeated, string } from "../core/parameters.ts";
import { sql, text } from "../core/sql.ts";
import { changeCase } from "./letter-case.ts";
import { str } from "./operands.ts";

const BACKSLASH = "\\";
const parameters = [str, named("pattern", string), named("escapeChar", plain(optional(any)))] as const;

function escapeCharacter(escape: TypedExpression | undefined, context: CallContext): string {
  const character = escape ? knownText(escape, context) : BACKSLASH;
  if (character?.length === 1) return character;
  throw new KindlingError("INVALID_ESCAPE_CHAR", "The escape of LIKE must be a literal of one character.");
}

/** Checks the escapes, which DuckDB would not, and writes each as a backslash. */
function withBackslashes(pattern: string, escape: string): string {
  let result = "";
  for (let at = 0; at < pattern.length; at++) {
    const isEscaped = pattern[at] === escape;
    const char = isEscaped ? pattern[++at] : pattern[at];
    if (char === undefined || (isEscaped && char !== "%" && char !== "_" && char !== escape)) {
      throw new KindlingError(
        `INVALID_FORMAT.${char === undefined ? "ESC_AT_THE_END" : "ESC_IN_THE_MIDDLE"}`,
        `In the pattern '${pattern}', ${escape} may stand only before %, _ or itself. Write it twice to match it.`,
      );
    }
    result += char === BACKSLASH || (isEscaped && "%_".includes(char)) ? BACKSLASH + char : char;
  }
  return result;
}

function like(
  value: TypedExpression,
  pattern: TypedExpression,
  escape: string,
  context: CallContext,
): TypedExpression {
  // Without ESCAPE, DuckDB turns a pattern into a search for a prefix, a suffix or a substring.
  const plainMatch = sql`${value} LIKE ${pattern}`;
  const known = knownText(pattern, context);
  if (known !== undefined) {
    if (!known.includes(escape)) return native(types.boolean, plainMatch);
    return native(types.boolean, sql`${value} LIKE ${text(withBackslashes(known, escape))} ESCAPE '\\'`);
  }
  const checked = kernel("like_pattern", [pattern], types.string, (item: string) =>
    withBackslashes(item, escape),
  );
  return native(
    types.boolean,
    sql`CASE WHEN ${value} IS NOT NULL AND contains(${pattern}, ${text(escape)})
      THEN ${value} LIKE ${checked} ESCAPE '\\' ELSE ${plainMatch} END`,
  );
}

/** LIKE ALL and LIKE ANY, and their forms with NOT, which negate each pattern. */
function quantifiedLike(quantifier: "ALL" | "ANY", isNegated: boolean): ValueFunction {
  return derived(
    [str, repeated(string)],
    ([value, patterns], context) => {
      const tests = patterns.map((pattern) => context.call("like", value, pattern));
      const operands = isNegated ? tests.map((test) => context.call("not", test)) : tests;
      const chain = operands.reduce((left, right) =>
        context.call(quantifier === "ALL" ? "and" : "or", left, right),
      );
      // Spark keeps the short name only for a list of plain strings.
      const areLiterals = patterns.every(({ kind, nullable }) => kind === "constant" && !nullable);
      return areLiterals ? { ...chain, label: undefined, nullable: true } : chain;
    },
    {
      help: `Whether the string ${isNegated ? "fails to fit" : "fits"} ${quantifier.toLowerCase()} of the patterns.`,
      example: [
        `'ash' ${isNegated ? "NOT " : ""}LIKE ${quantifier} ('a%', 'e%')`,
        String(quantifier === "ANY"),
      ],
      label: ([value], { name }, { label }) => label ?? `${name}(${value})`,
      isSyntax: true,
    },
  );
}

export const likeFunctions = {
  likeall: quantifiedLike("ALL", false),
  likeany: quantifiedLike("ANY", false),
  notlikeall: quantifiedLike("ALL", true),
  notlikeany: quantifiedLike("ANY", true),
  like: derived(
    parameters,
    ([value, pattern, escape], context) => like(value, pattern, escapeCharacter(escape, context), context),
    {
      help: "Whether the whole string fits a pattern, in which % stands for any text and _ for one character.",
      example: ["like('kindling', 'k_n%')", "true"],
      label: ([value, pattern, escape = BACKSLASH]) =>
        `${value} LIKE ${pattern}${escape === BACKSLASH ? "" : ` ESCAPE '${escape}'`}`,
    },
  ),
  ilike: derived(
    parameters,
    ([value, pattern, escape], context) =>
      like(
        changeCase("lower", value),
        changeCase("lower", pattern),
        escapeCharacter(escape, context),
        context,
      ),
    {
      help: "`like`, without regard to case.",
      example: ["ilike('Kindling', 'kIN%')", "true"],
      label: ([value, pattern]) => `ilike(${value}, ${pattern})`,
    },
  ),
};

import { types } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import { builtin } from "../../plan/expression.ts";
import type { Coverage } from "./coverage.ts";
import { and } from "./logic.ts";
import { toLong } from "./numbers.ts";
import type { Computed, Term } from "./terms.ts";
import {
  booleanOf,
  castTo,
  describe,
  int,
  isNumber,
  known,
  MAX_SAFE,
  refuse,
  text,
  toComputed,
  valueOf,
} from "./terms.ts";

/** No string or array is longer. */
export const MAX_LENGTH = 2 ** 30;
/** The characters that take two UTF-16 units, where Spark counts one. */
const ASTRAL = text("[\\x{10000}-\\x{10FFFF}]");
const WHITE_SPACE = text(
  "\t\n\v\f\r \u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000\ufeff",
);

function isAscii(value: Expression): Expression {
  return builtin("=", builtin("octet_length", value), builtin("length", value));
}

function stringOf(expression: Expression): Computed {
  return valueOf(expression, types.string);
}

export function lengthOf({ expression: value }: Computed): Computed {
  const units = builtin("+", builtin("length", value), builtin("regexp_count", value, ASTRAL));
  const length = builtin("when", isAscii(value), builtin("octet_length", value), units);
  return valueOf(castTo(length, types.long), types.long, MAX_LENGTH);
}

/** `${value}` */
export function toText(term: Term, coverage: Coverage): Expression {
  const isPrimitive =
    term.kind === "known" && Object(term.value) !== term.value && typeof term.value !== "symbol";
  const value = toComputed(isPrimitive ? known(String(term.value)) : term);
  const present = presentAsText(value, coverage);
  if (value.absence === "either") refuse("prints a value that may be null or undefined");
  return value.absence === "never" ? present : builtin("coalesce", present, text(value.absence));
}

function presentAsText(value: Computed, coverage: Coverage): Expression {
  const { expression, type, bound } = value;
  if (type.kind === "string") return expression;
  if (type.kind === "boolean" || (isNumber(value) && type.kind !== "double" && bound !== undefined)) {
    return castTo(expression, types.string);
  }
  if (bound === undefined) return refuse(`prints ${describe(value)}`);
  // Only a rounded fraction can be NaN or infinite, which JavaScript would print.
  coverage.isTotal &&= Number.isFinite(bound);
  return castTo(toLong(value, MAX_SAFE, coverage), types.string);
}

export function concatenation(parts: readonly Term[], coverage: Coverage): Computed {
  const filled = parts.filter((part) => part.kind !== "known" || part.value !== "");
  return stringOf(
    filled.length === 0 ? text("") : builtin("concat", ...filled.map((part) => toText(part, coverage))),
  );
}

type Method = (value: Expression, args: Arguments) => Computed;

/** Reads a method's arguments, and refuses any that the translation does not cover. */
class Arguments {
  constructor(
    readonly name: string,
    readonly terms: readonly Term[],
    readonly coverage: Coverage,
  ) {}

  text(at: number): Expression {
    return toText(this.terms[at] ?? known(undefined), this.coverage);
  }

  constantText(at: number, otherwise?: string): string {
    const value = this.#constant(at, otherwise);
    return typeof value === "string" && /^[^\ud800-\udfff]*$/.test(value) ? value : this.refuse();
  }

  position(at: number, otherwise?: number): number {
    const value = this.#constant(at, otherwise);
    return Number.isInteger(value) && Math.abs(value as number) <= MAX_LENGTH / 2
      ? (value as number)
      : this.refuse();
  }

  /** Positions count UTF-16 units, so text with characters that take two is left to the function. */
  countsUnitsOf(value: Expression): Expression {
    this.coverage.differsWhen(and(builtin("not", isAscii(value)), builtin("rlike", value, ASTRAL)));
    return value;
  }

  refuse(): never {
    return refuse(`calls ${this.name} with these arguments`);
  }

  #constant(at: number, otherwise: unknown): unknown {
    const term = this.terms[at];
    if (!term) return otherwise;
    return term.kind === "known" ? term.value : this.refuse();
  }
}

const END = MAX_LENGTH / 2;

/** From `start` up to `end`, where a negative position counts from the end. */
function slice(value: Expression, start: number, end: number): Computed {
  if (start >= 0 && end >= 0)
    return stringOf(builtin("substring", value, int(start + 1), int(Math.max(end - start, 0))));
  const resolved = (position: number): Expression =>
    position >= 0
      ? int(position)
      : builtin("greatest", builtin("+", builtin("length", value), int(position)), int(0));
  const length = builtin("greatest", builtin("-", resolved(end), resolved(start)), int(0));
  return stringOf(builtin("substring", value, builtin("+", resolved(start), int(1)), length));
}

function pad(name: string): Method {
  return (value, args) => {
    const [length, filler] = [int(args.position(0)), args.constantText(1, " ")];
    const isShort = builtin("<", builtin("length", args.countsUnitsOf(value)), length);
    return stringOf(
      filler === "" ? value : builtin("when", isShort, builtin(name, value, length, text(filler)), value),
    );
  };
}

/** Each with the most arguments that it is translated for. */
const METHODS = new Map<string, readonly [arity: number, translate: Method]>([
  ["toString", [0, stringOf]],
  ["toUpperCase", [0, (value) => stringOf(builtin("upper", value))]],
  ["toLowerCase", [0, (value) => stringOf(builtin("lower", value))]],
  ["trim", [0, (value) => stringOf(builtin("btrim", value, WHITE_SPACE))]],
  ["trimStart", [0, (value) => stringOf(builtin("ltrim", WHITE_SPACE, value))]],
  ["trimEnd", [0, (value) => stringOf(builtin("rtrim", WHITE_SPACE, value))]],
  ["startsWith", [1, (value, args) => booleanOf(builtin("startswith", value, args.text(0)))]],
  ["endsWith", [1, (value, args) => booleanOf(builtin("endswith", value, args.text(0)))]],
  ["includes", [1, (value, args) => booleanOf(builtin("contains", value, args.text(0)))]],
  ["concat", [Infinity, (value, args) => concatenation([stringOf(value), ...args.terms], args.coverage)]],
  ["padStart", [2, pad("lpad")]],
  ["padEnd", [2, pad("rpad")]],
  [
    "slice",
    [2, (value, args) => slice(args.countsUnitsOf(value), args.position(0, 0), args.position(1, END))],
  ],
  [
    "substring",
    [
      2,
      (value, args) => {
        const ends = [args.position(0, 0), args.position(1, END)].map((end) => Math.max(end, 0));
        return slice(args.countsUnitsOf(value), Math.min(...ends), Math.max(...ends));
      },
    ],
  ],
  [
    "charAt",
    [
      1,
      (value, args) => {
        const at = args.position(0, 0);
        return at < 0 ? args.refuse() : slice(args.countsUnitsOf(value), at, at + 1);
      },
    ],
  ],
  [
    "indexOf",
    [
      1,
      (value, args) => {
        const position = builtin("-", builtin("instr", args.countsUnitsOf(value), args.text(0)), int(1));
        return valueOf(castTo(position, types.long), types.long, MAX_LENGTH);
      },
    ],
  ],
  [
    "replaceAll",
    [
      2,
      (value, args) => {
        const [sought, replacement] = [args.constantText(0), args.constantText(1)];
        if (sought === "" || replacement.includes("$")) args.refuse();
        return stringOf(builtin("replace", value, text(sought), text(replacement)));
      },
    ],
  ],
  [
    "split",
    [
      1,
      (value, args) => {
        const pattern = args.constantText(0).replace(/[\\^$.*+?()[\]{}|]/g, "\\$&") || args.refuse();
        return valueOf(builtin("split", value, text(pattern), int(-1)), types.array(types.string, false));
      },
    ],
  ],
]);

export function stringMethod(
  receiver: Computed,
  name: string,
  args: readonly Term[],
  coverage: Coverage,
): Computed {
  const [arity, translate] = METHODS.get(name) ?? refuse(`calls ${name} on a string`);
  const given = new Arguments(name, args, coverage);
  return args.length > arity ? given.refuse() : translate(receiver.expression, given);
}

/** `text[at]`, which is undefined past the end. */
export function characterAt(receiver: Computed, at: number, coverage: Coverage): Computed {
  const { expression } = stringMethod(receiver, "charAt", [known(at)], coverage);
  return { ...stringOf(builtin("nullif", expression, text(""))), absence: "undefined" };
}

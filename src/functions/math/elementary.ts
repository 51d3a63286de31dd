import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { isAnsiInterval } from "../casts/rules.ts";
import type { Traits, ValueFunction } from "../core/definition.ts";
import { derived, scalar } from "../core/definition.ts";
import { literal, native } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { double, family, int, named, oneOf, optional } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { joined, keyword, sql } from "../core/sql.ts";
import { withFallback } from "../core/exact.ts";

type Formula = (x: TypedExpression) => Sql;

const NAN = literal.double(NaN);
const value = named("value", double);
const FACTORIALS = Array.from({ length: 21 }, (_, count) => factorial(BigInt(count)));

const capitalLabel: Traits["label"] = (args, { name }) => `${name.toUpperCase()}(${args.join(", ")})`;

function factorial(count: bigint): bigint {
  return count === 0n ? 1n : count * factorial(count - 1n);
}

/** Spark marks these nullable whatever their argument. */
function unary(formula: Formula, help: string, example: Traits["example"]): ValueFunction {
  return scalar([value], types.double, ([x]) => formula(x), {
    help,
    example,
    label: capitalLabel,
    nullable: true,
  });
}

/** For a function that DuckDB lacks, and whose formula would lose the digits that it is meant to keep. */
function computed(
  compute: (x: number) => number | null,
  help: string,
  example: Traits["example"],
): ValueFunction {
  return derived([value], ([x], { name }) => kernel(name, [x], types.double, compute), {
    help,
    example,
    label: capitalLabel,
    nullable: true,
  });
}

function inLowerCase(definition: ValueFunction): ValueFunction {
  return { ...definition, label: undefined };
}

function engine(name: string): Formula {
  return (x) => sql`${keyword(name)}(${x})`;
}

// DuckDB raises an error outside a function's domain, where Java gives NaN.
function periodic(name: string): Formula {
  return (x) => sql`${keyword(name)}(CASE WHEN isinf(${x}) THEN ${NAN} ELSE ${x} END)`;
}

function withinOne(name: string): Formula {
  return (x) => sql`CASE WHEN abs(${x}) > 1 THEN ${NAN} ELSE ${keyword(name)}(${x}) END`;
}

// DuckDB gives positive infinity at both ends.
function inverseTanh(x: TypedExpression): Sql {
  return sql`CASE WHEN ${x} = -1 THEN ${literal.double(-Infinity)} ELSE ${withinOne("atanh")(x)} END`;
}

function reciprocal(formula: Formula): Formula {
  return (x) => sql`1 / ${formula(x)}`;
}

function logarithm(x: TypedExpression, name = "ln"): Sql {
  return sql`CASE WHEN ${x} > 0 THEN ${keyword(name)}(${x}) END`;
}

/** Rounds to a whole number, halves to the even one. */
export function halfEvenSql(x: TypedExpression): Sql {
  return sql`CASE WHEN abs(${x} - trunc(${x})) = 0.5 THEN 2 * round(${x} / 2) ELSE round(${x}) END`;
}

const power = scalar(
  [named("base", double), named("exponent", double)],
  types.double,
  ([base, exponent]) => {
    const plain = sql`pow(${base}, ${exponent})`;
    if (exponent.kind === "constant" && Number.isFinite(exponent.value)) return plain;
    // C gives 1 here.
    return sql`CASE WHEN abs(${base}) = 1 AND NOT isfinite(${exponent}) THEN ${NAN} ELSE ${plain} END`;
  },
  { help: "The base raised to the exponent.", example: ["power(2, 10)", "1024.0"], label: capitalLabel },
);

const signum = scalar(
  [named("value", oneOf(double, family("interval", isAnsiInterval)))],
  types.double,
  ([x]) =>
    isAnsiInterval(x.type)
      ? sql`sign(${x})`
      : sql`CASE WHEN ${x} = 0 OR isnan(${x}) THEN ${x} ELSE sign(${x}) END`,
  {
    help: "-1.0, 0.0 or 1.0, by the sign.",
    example: ["signum(-40)", "-1.0"],
    label: capitalLabel,
    nullable: true,
  },
);

export const elementaryFunctions = {
  e: derived([], () => literal.double(Math.E), {
    help: "Euler's number.",
    example: ["round(e(), 3)", "2.718"],
    label: capitalLabel,
  }),
  pi: derived([], () => literal.double(Math.PI), {
    help: "The number pi.",
    example: ["round(pi(), 3)", "3.142"],
    label: capitalLabel,
  }),
  signum,
  sign: inLowerCase(signum),
  rint: inLowerCase(
    unary(halfEvenSql, "The nearest whole number as a double, halves to the even one.", ["rint(6.5)", "6.0"]),
  ),
  sqrt: unary(
    (x) => sql`sqrt(CASE WHEN ${x} < 0 THEN ${NAN} ELSE ${x} END)`,
    "The square root, or NaN below zero.",
    ["sqrt(81)", "9.0"],
  ),
  cbrt: computed(Math.cbrt, "The cube root.", ["cbrt(-64)", "-4.0"]),
  power,
  pow: inLowerCase(power),
  hypot: derived(
    [named("x", double), named("y", double)],
    ([x, y]) => {
      const plain = native(types.double, sql`sqrt(${x} * ${x} + ${y} * ${y})`);
      const isSafe = sql`${plain} BETWEEN ${literal.double(1e-150)} AND ${literal.double(1e150)}`;
      return withFallback(sql`CASE WHEN ${isSafe} THEN ${plain} END`, {
        name: "hypot",
        args: [x, y],
        type: types.double,
        compute: Math.hypot,
      });
    },
    {
      help: "The distance of a point from the origin.",
      example: ["hypot(5, 12)", "13.0"],
      label: capitalLabel,
    },
  ),
  exp: unary(engine("exp"), "Euler's number raised to the value.", ["round(exp(2), 3)", "7.389"]),
  expm1: computed(Math.expm1, "exp(value) - 1, accurate near zero.", ["expm1(1e-20)", "1.0E-20"]),
  ln: inLowerCase(unary(logarithm, "The natural logarithm, or NULL at or below zero.", ["ln(e())", "1.0"])),
  log: scalar(
    [named("base", double), optional(value)],
    types.double,
    ([first, second]) => (second ? sql`${logarithm(second)} / ${logarithm(first)}` : logarithm(first)),
    {
      help: "The logarithm to a base, or with one argument the natural logarithm.",
      example: ["log(3, 9)", "2.0"],
      label: (args) => `LOG(${(args.length === 1 ? ["E()", ...args] : args).join(", ")})`,
      nullable: true,
    },
  ),
  log10: unary((x) => logarithm(x, "log10"), "The logarithm to base 10.", ["log10(1000)", "3.0"]),
  log2: unary((x) => sql`${logarithm(x)} / ${literal.double(Math.LN2)}`, "The logarithm to base 2.", [
    "log2(32)",
    "5.0",
  ]),
  log1p: computed((x) => (x <= -1 ? null : Math.log1p(x)), "ln(1 + value), accurate near zero.", [
    "log1p(1e-20)",
    "1.0E-20",
  ]),
  sin: unary(periodic("sin"), "The sine of an angle in radians.", ["sin(pi() / 2)", "1.0"]),
  cos: unary(periodic("cos"), "The cosine of an angle in radians.", ["cos(pi())", "-1.0"]),
  tan: unary(periodic("tan"), "The tangent of an angle in radians.", ["round(tan(1), 3)", "1.557"]),
  csc: unary(reciprocal(periodic("sin")), "The cosecant of an angle in radians.", ["csc(pi() / 2)", "1.0"]),
  sec: unary(reciprocal(periodic("cos")), "The secant of an angle in radians.", ["sec(pi())", "-1.0"]),
  cot: unary(reciprocal(periodic("tan")), "The cotangent of an angle in radians.", [
    "round(cot(2), 3)",
    "-0.458",
  ]),
  asin: unary(withinOne("asin"), "The inverse sine, in radians.", ["degrees(asin(1))", "90.0"]),
  acos: unary(withinOne("acos"), "The inverse cosine, in radians.", ["degrees(acos(-1))", "180.0"]),
  atan: unary(engine("atan"), "The inverse tangent, in radians.", ["degrees(atan(1))", "45.0"]),
  // Adding zero turns -0.0 into 0.0, as Spark does here.
  atan2: scalar(
    [named("y", double), named("x", double)],
    types.double,
    ([y, x]) => sql`atan2(${y} + 0, ${x} + 0)`,
    {
      help: "The angle of the point (x, y), in radians.",
      example: ["degrees(atan2(1, -1))", "135.0"],
      label: capitalLabel,
    },
  ),
  sinh: unary(engine("sinh"), "The hyperbolic sine.", ["round(sinh(1), 3)", "1.175"]),
  cosh: unary(engine("cosh"), "The hyperbolic cosine.", ["round(cosh(1), 3)", "1.543"]),
  tanh: unary(engine("tanh"), "The hyperbolic tangent.", ["round(tanh(1), 3)", "0.762"]),
  asinh: unary(engine("asinh"), "The inverse hyperbolic sine.", ["round(asinh(2), 3)", "1.444"]),
  acosh: unary(engine("acosh"), "The inverse hyperbolic cosine.", ["round(acosh(2), 3)", "1.317"]),
  atanh: unary(inverseTanh, "The inverse hyperbolic tangent.", ["round(atanh(0.5), 3)", "0.549"]),
  degrees: unary((x) => sql`${x} * ${literal.double(180 / Math.PI)}`, "Radians as degrees.", [
    "degrees(pi() / 2)",
    "90.0",
  ]),
  radians: unary((x) => sql`${x} * ${literal.double(Math.PI / 180)}`, "Degrees as radians.", [
    "radians(360) / pi()",
    "2.0",
  ]),
  factorial: scalar(
    [named("value", int)],
    types.long,
    ([count]) =>
      sql`CASE WHEN ${count} BETWEEN 0 AND ${FACTORIALS.length - 1} THEN [${joined(FACTORIALS)}][${count} + 1] END`,
    {
      help: "The factorial of 0 to 20, and NULL for any other.",
      example: ["factorial(6)", "720"],
      nullable: true,
    },
  ),
};

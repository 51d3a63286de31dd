import type { DataType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import type { Constant, TypedExpression } from "../../plan/typed-expression.ts";
import { cast } from "../casts/cast.ts";
import type { ValueFunction } from "../core/definition.ts";
import { windowFunction } from "../core/definition.ts";
import { typeMismatch, unexpectedInput } from "../core/errors.ts";
import { engineAggregate, literal, nativeAs } from "../core/expressions.ts";
import { any, foldable, int, named, plain, repeated, withDefault } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { canCastImplicitly } from "../types/coercion.ts";
import { over } from "./leaves.ts";

const RANKED = `OVER (ORDER BY x) ${over("(4), (4), (7)")} ORDER BY 1`;
const IN_ORDER = `OVER (ORDER BY x) ${over("(4), (7), (9)")} ORDER BY x`;

function position(name: string, type: DataType, args: readonly TypedExpression[] = []): TypedExpression {
  return nativeAs(
    type,
    sql`${engineAggregate(name, args, type.kind === "integer" ? types.long : type)}`,
    false,
  );
}

/** Spark lets these take arguments, and ignores them. */
function ranking(name: string, type: DataType, help: string, result: string): ValueFunction {
  return windowFunction([named("ignored", repeated(any))], () => position(name, type), {
    help,
    example: [`${name}() ${RANKED}`, result],
    label: () => `${name.toUpperCase()}()`,
  });
}

function positive(count: Constant, what: string): Constant {
  if (Number(count.value) > 0) return count;
  throw typeMismatch("VALUE_OUT_OF_RANGE", `${what} must be 1 or more.`);
}

function offsetRow(name: "lag" | "lead", help: string, result: string): ValueFunction {
  return windowFunction(
    [
      named("value", any),
      named("offset", withDefault(foldable(int), literal.int(1))),
      named("default", withDefault(plain(any), literal.null())),
    ],
    ([value, offset, fallback], context) => {
      if (!canCastImplicitly(fallback.type, value.type, context))
        throw unexpectedInput(context, 2, "of the value's type", fallback);
      const args = [value, offset, cast(fallback, value.type, context)];
      return engineAggregate(name, args, value.type, {
        ignoreNulls: context.ignoreNulls,
        nullable: value.nullable || fallback.nullable,
      });
    },
    { help, example: [`${name}(x) ${IN_ORDER}`, result], accepts: ["ignoreNulls"] },
  );
}

export const windows = {
  row_number: windowFunction([], () => position("row_number", types.int), {
    help: "The row's number in its partition, from 1.",
    example: [`row_number() ${RANKED}`, "1; 2; 3"],
  }),
  rank: ranking(
    "rank",
    types.int,
    "The row's rank. Equal rows share one, and leave a gap after them.",
    "1; 1; 3",
  ),
  dense_rank: ranking(
    "dense_rank",
    types.int,
    "The row's rank. Equal rows share one, and leave no gap.",
    "1; 1; 2",
  ),
  percent_rank: ranking(
    "percent_rank",
    types.double,
    "The row's rank, scaled to run from 0 to 1.",
    "0.0; 0.0; 1.0",
  ),
  cume_dist: windowFunction([], () => position("cume_dist", types.double), {
    help: "The share of the partition's rows that come before this row or equal it.",
    example: [`cume_dist() OVER (ORDER BY x) ${over("(4), (7)")} ORDER BY 1`, "0.5; 1.0"],
  }),
  ntile: windowFunction(
    [named("buckets", withDefault(foldable(int), literal.int(1)))],
    ([buckets]) => position("ntile", types.int, [positive(buckets, "The number of buckets")]),
    {
      help: "The row's bucket, from 1, when the partition is cut into even parts.",
      example: [`ntile(2) ${RANKED}`, "1; 1; 2"],
    },
  ),
  lag: offsetRow("lag", "The value so many rows before this one, or the default.", "NULL; 4; 7"),
  lead: offsetRow("lead", "The value so many rows after this one, or the default.", "7; 9; NULL"),
  nth_value: windowFunction(
    [named("value", any), named("offset", foldable(int))],
    ([value, offset], { ignoreNulls }) =>
      engineAggregate("nth_value", [value, positive(offset, "The offset")], value.type, { ignoreNulls }),
    {
      help: "The value in the frame's nth row, counted from 1.",
      example: [`nth_value(x, 2) ${IN_ORDER}`, "NULL; 7; 7"],
      accepts: ["ignoreNulls"],
      label: (args, { ignoreNulls }) => `nth_value(${args.join(", ")})${ignoreNulls ? " ignore nulls" : ""}`,
    },
  ),
};

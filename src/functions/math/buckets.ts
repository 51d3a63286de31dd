import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { rangeOf } from "../../values/whole-numbers.ts";
import { isAnsiInterval } from "../casts/rules.ts";
import { scalar } from "../core/definition.ts";
import { unexpectedInput } from "../core/errors.ts";
import { double, family, long, named, oneOf } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";

const position = oneOf(double, family("interval", isAnsiInterval));

function asDouble(value: TypedExpression): Sql {
  return sql`CAST(${value} AS DOUBLE)`;
}

function bucketOf(value: Sql, min: Sql, max: Sql, count: TypedExpression): Sql {
  const hasBuckets = sql`${count} > 0 AND ${count} < ${rangeOf(types.long)[1]}`;
  const isDefined = sql`${hasBuckets} AND NOT isnan(${value}) AND isfinite(${min}) AND isfinite(${max}) AND ${min} <> ${max}`;
  const isBefore = sql`CASE WHEN ${min} < ${max} THEN ${value} < ${min} ELSE ${value} > ${min} END`;
  const isPast = sql`CASE WHEN ${min} < ${max} THEN ${value} >= ${max} ELSE ${value} <= ${max} END`;
  // The quotient is NaN only where the range is too wide for a double, and Java takes that for 0.
  const inside = sql`coalesce(TRY_CAST(trunc(${asDouble(count)} * (${value} - ${min}) / (${max} - ${min})) AS BIGINT), 0) + 1`;
  return sql`CASE WHEN ${isDefined} THEN CASE WHEN ${isBefore} THEN 0 WHEN ${isPast} THEN ${count} + 1 ELSE ${inside} END END`;
}

export const bucketFunctions = {
  width_bucket: scalar(
    [named("value", position), named("min", position), named("max", position), named("buckets", long)],
    types.long,
    ([value, min, max, count], context) => {
      for (const [at, end] of [min, max].entries()) {
        if (end.type.kind !== value.type.kind)
          throw unexpectedInput(context, at + 1, "of the value's type", end);
      }
      return bucketOf(asDouble(value), asDouble(min), asDouble(max), count);
    },
    {
      help: "Which of equally wide buckets the value falls in, from 1. It is 0 before them, and one more past them.",
      example: ["width_bucket(35, 0, 100, 10)", "4"],
      nullable: true,
    },
  ),
};

import { isNumeric, types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { windowFunction } from "../core/definition.ts";
import {
  engineAggregate,
  makeStruct,
  native,
  nativeAs,
  raise,
  structField,
  unlessNull,
} from "../core/expressions.ts";
import { named, only, optional } from "../core/parameters.ts";
import { joined, sql } from "../core/sql.ts";
import { isTimestamp } from "../datetime/clocks.ts";
import { over } from "./leaves.ts";

function counterDiff([value, start]: readonly [
  TypedExpression,
  TypedExpression | undefined,
]): TypedExpression {
  const reading = makeStruct(
    start
      ? [
          ["value", value],
          ["start", start],
        ]
      : [["value", value]],
  );
  const present = native(reading.type, unlessNull([value], reading));
  const previous = engineAggregate("lag", [present], reading.type, { ignoreNulls: true });
  const negative = raise(
    "COUNTER_DIFF_NEGATIVE_COUNTER_VALUE",
    "A counter cannot be negative, but one is ",
    value,
    ".",
  );
  const branches = [sql`WHEN ${value} IS NULL THEN NULL WHEN ${value} < 0 THEN ${negative}`];
  if (start) {
    const decreased = raise(
      "COUNTER_DIFF_START_TIME_DECREASED",
      "A counter's start time went back. Check the window's order.",
    );
    const before = structField(previous, 1);
    branches.push(sql`WHEN ${start} < ${before} THEN ${decreased} WHEN ${start} > ${before} THEN NULL`);
  }
  const last = structField(previous, 0);
  return nativeAs(
    value.type,
    sql`CASE ${joined(branches, sql` `)} WHEN ${value} >= ${last} THEN ${value} - ${last} END`,
    true,
  );
}

export const counters = {
  counter_diff: windowFunction(
    [
      named("value", only("numeric", isNumeric, types.double)),
      named("start_time", optional(only("timestamp", isTimestamp, types.timestamp))),
    ],
    counterDiff,
    {
      help: "How much a counter grew since its last reading. It is NULL after a reset: a lower value, or a later start time.",
      example: [
        `counter_diff(x) OVER (ORDER BY t) ${over("(1, 4), (2, 9), (3, 2)", "t, x")} ORDER BY t`,
        "NULL; 5; NULL",
      ],
    },
  ),
};

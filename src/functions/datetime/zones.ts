import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { longOrNothing } from "../../values/datetime/calendar.ts";
import {
  findTimeZone,
  instantOfLocal,
  localOfInstant,
  timeZoneOf,
} from "../../values/datetime/time-zones.ts";
import { coerceArgument, constantText } from "../core/arguments.ts";
import type { CallContext } from "../core/context.ts";
import type { FunctionFamily } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { literal } from "../core/expressions.ts";
import { any, named, optional, timestamp } from "../core/parameters.ts";
import { tiered } from "../core/tiers.ts";
import { reinterpret, toInstant, toLocal } from "./clocks.ts";
import { datetimeOverflow } from "./errors.ts";
import { timestampNtz, zoneId } from "./parameters.ts";

/** Turns a timestamp into a timestamp_ntz, or the reverse, in the zone that each row names. */
export function acrossZone(
  value: TypedExpression,
  zone: TypedExpression,
  context: CallContext,
): TypedExpression {
  const isInstant = value.type.kind === "timestamp";
  const known = findTimeZone(constantText(zone, context) ?? "");
  if (known) return isInstant ? toLocal(value, known) : toInstant(value, known);
  const move = isInstant ? localOfInstant : instantOfLocal;
  return tiered("convert_timezone", [value, zone], isInstant ? types.timestampNtz : types.timestamp, {
    exact: (micros: bigint, id: string) => longOrNothing(move(micros, timeZoneOf(id))),
    failure: datetimeOverflow,
  });
}

export const zoneFunctions = {
  from_utc_timestamp: derived(
    [timestamp, zoneId],
    ([value, zone], context) => reinterpret(acrossZone(value, zone, context), types.timestamp),
    {
      help: "Moves a timestamp from UTC's clocks to a zone's.",
      example: ["from_utc_timestamp('2026-03-14 15:00:00', 'Asia/Kolkata')", "2026-03-14 20:30:00"],
    },
  ),
  to_utc_timestamp: derived(
    [timestamp, zoneId],
    ([value, zone], context) => acrossZone(reinterpret(value, types.timestampNtz), zone, context),
    {
      help: "Moves a timestamp from a zone's clocks to UTC's.",
      example: ["to_utc_timestamp('2026-03-14 20:30:00', 'Asia/Kolkata')", "2026-03-14 15:00:00"],
    },
  ),
  convert_timezone: derived(
    [named("sourceTz", zoneId), named("targetTz", any), named("sourceTs", optional(timestampNtz))],
    ([first, second, third], context) => {
      const converted = coerceArgument(third ? zoneId : timestampNtz, second, 1, context);
      const [source, target, local] = third
        ? [first, converted, third]
        : [literal.string(context.timeZone), first, converted];
      return acrossZone(acrossZone(local, source, context), target, context);
    },
    {
      help: "Moves a timestamp_ntz from one zone's clocks to another's. With two arguments, the source is the session's zone.",
      example: [
        "convert_timezone('Europe/Oslo', 'Asia/Tokyo', TIMESTAMP_NTZ '2026-03-14 15:00:00')",
        "2026-03-14 23:00:00",
      ],
      label: (args) =>
        `convert_timezone(${args.length === 2 ? "current_timezone(), " : ""}${args.join(", ")})`,
    },
  ),
  current_timezone: derived([], (_args, context) => literal.string(context.timeZone), {
    help: "The session's time zone.",
    example: ["current_timezone()", "UTC"],
  }),
} satisfies FunctionFamily;

import type { DataType } from "../../plan/data-type.ts";
import type { Value } from "../../plan/value.ts";
import { dateText, localTimestampText, timeText } from "../../values/datetime/text.ts";
import type { TimeZone } from "../../values/datetime/time-zones.ts";
import { localOfInstant } from "../../values/datetime/time-zones.ts";
import { decimalText } from "../../values/number-text.ts";

export type TextWriter = (value: NonNullable<Value>) => string;

/** Spells the values on which the databases agree. A timestamp is what the zone's clocks show. */
export function plainWriter(type: DataType, zone: TimeZone): TextWriter {
  switch (type.kind) {
    case "decimal":
      return (value) => decimalText(value as bigint, type.scale);
    case "date":
      return (value) => dateText(value as number);
    case "time":
      return (value) => timeText(value as bigint);
    case "timestamp":
      return (value) => localTimestampText(localOfInstant(value as bigint, zone));
    case "timestampNtz":
      return (value) => localTimestampText(value as bigint);
    case "binary":
      return (value) => Buffer.from(value as Uint8Array).toString("hex");
    case "float":
    case "double":
      return (value) => (Object.is(value, -0) ? "-0" : (value as number).toString());
    default:
      return String;
  }
}

import type { DataType } from "../plan/data-type.ts";
import type { CalendarInterval, MapEntry, Value } from "../plan/value.ts";
import {
  ansiIntervalText,
  calendarIntervalText,
  dateText,
  localTimestampText,
  nanoTimestampText,
  timeText,
} from "./datetime/text.ts";
import { localOfInstant, timeZoneOf } from "./datetime/time-zones.ts";
import { decimalText, doubleText, floatText, scientificDecimalText } from "./number-text.ts";
import { decodeVariant } from "./variant/decoding.ts";
import { variantJson } from "./variant/text.ts";

export interface TextStyle {
  readonly timeZone: string;
  /** `show()` writes NULL and binary as hex; a cast to string writes null and binary as UTF-8. */
  readonly purpose: "show" | "cast";
}

/** Spark's text for a value. */
export function valueText(value: Value, type: DataType, style: TextStyle): string {
  if (value === null) return style.purpose === "show" ? "NULL" : "null";
  switch (type.kind) {
    case "null":
    case "boolean":
    case "byte":
    case "short":
    case "integer":
    case "long":
    case "string":
      return String(value);
    case "float":
      return floatText(value as number);
    case "double":
      return doubleText(value as number);
    case "decimal":
      return decimalText(value as bigint, type.scale);
    case "binary":
      return binaryText(value as Uint8Array, style);
    case "date":
      return dateText(value as number);
    case "timestamp":
      return localTimestampText(localOfInstant(value as bigint, timeZoneOf(style.timeZone)));
    case "timestampNtz":
      return localTimestampText(value as bigint);
    case "timestampLtzNanos":
      return nanoTimestampText(value as bigint, timeZoneOf(style.timeZone));
    case "timestampNtzNanos":
      return nanoTimestampText(value as bigint);
    case "time":
      return timeText(value as bigint);
    case "calendarInterval":
      return calendarIntervalText(value as CalendarInterval);
    case "yearMonthInterval":
    case "dayTimeInterval":
      return ansiIntervalText(BigInt(value as number | bigint), type);
    case "variant":
      return variantJson(decodeVariant(value as Uint8Array), "UTC");
    case "array":
      return `[${(value as readonly Value[]).map((element) => valueText(element, type.element, style)).join(", ")}]`;
    case "map": {
      const entries = (value as readonly MapEntry[]).map(
        ([key, item]) => `${valueText(key, type.key, style)} -> ${valueText(item, type.value, style)}`,
      );
      return `{${entries.join(", ")}}`;
    }
    case "struct": {
      const members = value as readonly Value[];
      return `{${type.fields.map((member, at) => valueText(members[at]!, member.type, style)).join(", ")}}`;
    }
  }
}

function binaryText(bytes: Uint8Array, style: TextStyle): string {
  if (style.purpose === "cast") return Buffer.from(bytes).toString("utf8");
  return `[${Array.from(bytes, (byte) => byte.toString(16).toUpperCase().padStart(2, "0")).join(" ")}]`;
}

/** A literal as it stands in a default column name. */
export function literalLabel(value: Value, type: DataType, timeZone: string): string {
  if (value === null) return "NULL";
  if (type.kind === "binary")
    return `X'${Buffer.from(value as Uint8Array)
      .toString("hex")
      .toUpperCase()}'`;
  if (type.kind === "array") {
    const elements = (value as readonly Value[]).map((element) =>
      literalLabel(element, type.element, timeZone),
    );
    return `ARRAY(${elements.join(", ")})`;
  }
  if (type.kind === "decimal") return scientificDecimalText(value as bigint, type.scale);
  const text = valueText(value, type, { timeZone, purpose: "cast" });
  const keyword = LITERAL_KEYWORDS[type.kind];
  return keyword ? `${keyword} '${withAllDigits(text, type)}'` : text;
}

/** Past the microsecond, a literal's digits tell its precision. */
function withAllDigits(text: string, type: DataType): string {
  if (!("precision" in type) || type.precision <= 6) return text;
  const [whole, fraction = ""] = text.split(".");
  return `${whole}.${fraction.padEnd(type.precision, "0")}`;
}

const LITERAL_KEYWORDS: Partial<Record<DataType["kind"], string>> = {
  date: "DATE",
  time: "TIME",
  timestamp: "TIMESTAMP",
  timestampNtz: "TIMESTAMP_NTZ",
  timestampLtzNanos: "TIMESTAMP_LTZ",
  timestampNtzNanos: "TIMESTAMP_NTZ",
  calendarInterval: "INTERVAL",
};

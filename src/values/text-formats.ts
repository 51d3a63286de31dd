// What CSV and JSON share: how dates, times, intervals and decimals are spelt, and what becomes of a bad record.
import type { DataType } from "../plan/data-type.ts";
import { notImplemented } from "../plan/errors.ts";
import type { Settings } from "../plan/settings.ts";
import type { Value } from "../plan/value.ts";
import {
  parseDayTimeInterval,
  parseMultiUnitInterval,
  parseYearMonthInterval,
} from "./datetime/interval-parsing.ts";
import {
  parseDate,
  parseNanoTimestamp,
  parseTime,
  parseTimestamp,
  parseTimestampNtz,
} from "./datetime/parsing.ts";
import {
  dateFormatter,
  nanoTimestampFormatter,
  timeFormatter,
  timestampFormatter,
  timestampNtzFormatter,
} from "./datetime/patterns/formatter.ts";
import {
  dateParser,
  nanoTimestampParser,
  timeParser,
  timestampNtzParser,
  timestampParser,
} from "./datetime/patterns/parser.ts";
import type { FormatOptions } from "./format-options.ts";
import type { ExactNumber } from "./java-numbers.ts";
import { parseJavaDecimal } from "./java-numbers.ts";
import { valueText } from "./value-text.ts";

export type ParseMode = "PERMISSIVE" | "DROPMALFORMED" | "FAILFAST";

/** `undefined` for a text that is no value of the type. */
export type TextParser = (text: string) => Value | undefined;

export interface TextFormats {
  readonly mode: ParseMode;
  readonly corruptColumn: string;
  readonly timeZone: string;
  readonly locale: string;
  readonly dateFormat?: string;
  readonly timeFormat?: string;
  readonly timestampFormat?: string;
  readonly timestampNtzFormat?: string;
  /** Whether a text that does not fit its pattern is also tried as a cast would read it. */
  readonly fallsBack: boolean;
}

/** What is written where no pattern is set. Reading is more lenient. */
export const DEFAULT_PATTERNS = {
  date: "yyyy-MM-dd",
  timestamp: "yyyy-MM-dd'T'HH:mm:ss.SSSXXXXX",
  timestampNtz: "yyyy-MM-dd'T'HH:mm:ss.SSS",
};

export function textFormats(options: FormatOptions, settings: Settings): TextFormats {
  options.refuse("singleVariantColumn");
  const mode = options.get("mode")?.toUpperCase();
  const formats: TextFormats = {
    // Spark takes any other mode as permissive.
    mode: mode === "DROPMALFORMED" || mode === "FAILFAST" ? mode : "PERMISSIVE",
    corruptColumn:
      options.get("columnNameOfCorruptRecord") ??
      settings.get("spark.sql.columnNameOfCorruptRecord") ??
      "_corrupt_record",
    timeZone: options.get("timeZone") ?? settings.timeZone,
    locale: options.get("locale") ?? "en-US",
    dateFormat: options.get("dateFormat"),
    timeFormat: options.get("timeFormat"),
    timestampFormat: options.get("timestampFormat"),
    timestampNtzFormat: options.get("timestampNTZFormat"),
    fallsBack: options.flag("enableDateTimeParsingFallback"),
  };
  const patterns = [
    formats.dateFormat,
    formats.timestampFormat,
    formats.timestampNtzFormat,
    formats.timeFormat,
  ];
  const usesNames = patterns.some((pattern) => /MMM|LLL|[EaGB]/.test(pattern?.replace(/'[^']*'/g, "") ?? ""));
  if (usesNames && !/^en\b/i.test(formats.locale)) {
    throw notImplemented(
      `Naming months and days in the locale ${formats.locale}`,
      "Use a pattern of numbers.",
    );
  }
  return formats;
}

/** The parser for a date, time or interval type. Other types have none. */
export function temporalParser(type: DataType, formats: TextFormats): TextParser | undefined {
  const { timeZone, dateFormat, timeFormat, timestampFormat, timestampNtzFormat } = formats;
  const orElse = (byPattern: TextParser | undefined, asCast: TextParser): TextParser => {
    if (byPattern && !formats.fallsBack) return byPattern;
    return (text) => (byPattern ?? asCast)(text) ?? asCast(text.replace("GMT", ""));
  };
  switch (type.kind) {
    case "date":
      return orElse(dateFormat ? dateParser(dateFormat) : undefined, parseDate);
    case "timestamp": {
      const byPattern = timestampFormat ? timestampParser(timestampFormat, timeZone) : undefined;
      return orElse(byPattern, (text) => parseTimestamp(text, timeZone));
    }
    case "timestampNtz":
      return timestampNtzFormat
        ? timestampNtzParser(timestampNtzFormat, false)
        : (text) => parseTimestampNtz(text, false);
    case "timestampLtzNanos":
      return orElse(
        timestampFormat ? nanoTimestampParser(timestampFormat, type, timeZone) : undefined,
        (text) => parseNanoTimestamp(text, type, timeZone),
      );
    case "timestampNtzNanos":
      return timestampNtzFormat
        ? nanoTimestampParser(timestampNtzFormat, type, timeZone)
        : (text) => parseNanoTimestamp(text, type, timeZone, false);
    case "time":
      return timeFormat ? timeParser(timeFormat) : parseTime;
    case "yearMonthInterval":
      return (text) => parseYearMonthInterval(text, type);
    case "dayTimeInterval":
      return (text) => parseDayTimeInterval(text, type);
    case "calendarInterval":
      return (text) => parseMultiUnitInterval(text)?.value;
    default:
      return undefined;
  }
}

/** Writes a date, time or interval by its pattern, and any other value as a cast to string does. */
export function temporalFormatter(type: DataType, formats: TextFormats): (value: Value) => string {
  const { timeZone, dateFormat, timeFormat, timestampFormat, timestampNtzFormat } = formats;
  const by = <Held>(format: (value: Held) => string) => format as (value: Value) => string;
  if (type.kind === "date") return by(dateFormatter(dateFormat ?? DEFAULT_PATTERNS.date));
  if (type.kind === "timestamp")
    return by(timestampFormatter(timestampFormat ?? DEFAULT_PATTERNS.timestamp, timeZone));
  if (type.kind === "timestampNtz")
    return by(timestampNtzFormatter(timestampNtzFormat ?? DEFAULT_PATTERNS.timestampNtz));
  if (type.kind === "timestampLtzNanos")
    return by(nanoTimestampFormatter(timestampFormat ?? DEFAULT_PATTERNS.timestamp, type, timeZone));
  if (type.kind === "timestampNtzNanos")
    return by(nanoTimestampFormatter(timestampNtzFormat ?? DEFAULT_PATTERNS.timestampNtz, type, timeZone));
  if (type.kind === "time" && timeFormat) return by(timeFormatter(timeFormat));
  return (value) => valueText(value, type, { timeZone, purpose: "cast" });
}

/** Reads a decimal with the locale's separators. Those between thousands may stand anywhere. */
export function decimalParser(locale: string): (text: string) => ExactNumber | undefined {
  if (locale === "en-US") return (text) => parseJavaDecimal(text.replaceAll(",", ""));
  const parts = new Intl.NumberFormat(Intl.getCanonicalLocales(locale.split("_")[0])).formatToParts(
    1234567.5,
  );
  const symbol = (type: string): string => parts.find((part) => part.type === type)?.value ?? "";
  const [group, point] = [symbol("group"), symbol("decimal")];
  return (text) => {
    const ungrouped = text.replaceAll(group, "");
    return point !== "." && ungrouped.includes(".")
      ? undefined
      : parseJavaDecimal(ungrouped.replace(point, "."));
  };
}

// Takes the fields of a pattern out of a text, as Java's strict, case-insensitive parser does.
import type { TimeZone } from "../time-zones.ts";
import { findTimeZone, fixedZone } from "../time-zones.ts";
import type { NumberPart, OffsetPart, PatternField, PatternPart } from "./syntax.ts";
import { readZoneName } from "./zone-names.ts";

export type ScannedFields = { [Field in PatternField | "offset"]?: number } & { zone?: TimeZone };

interface Scan {
  readonly text: string;
  at: number;
  fields: ScannedFields;
}

/** Moves the scan past its part, or gives false. */
type Step = (scan: Scan) => boolean;

export function compileScanner(parts: readonly PatternPart[]): (text: string) => ScannedFields | undefined {
  const step = sequence(parts);
  return (text) => {
    const scan = { text, at: 0, fields: {} };
    return step(scan) && scan.at === text.length ? scan.fields : undefined;
  };
}

function sequence(parts: readonly PatternPart[]): Step {
  const steps = parts.map((part, at) => stepOf(part, parts.slice(at + 1)));
  return (scan) => steps.every((step) => step(scan));
}

function stepOf(part: PatternPart, following: readonly PatternPart[]): Step {
  switch (part.kind) {
    case "literal":
      return (scan) => skip(scan, part.text);
    case "optional":
      return optionalStep(sequence(part.parts));
    case "number":
      return numberStep(part, part.minWidth === part.maxWidth ? 0 : reservedDigits(following));
    case "name":
      return (scan) => {
        const index = part.names.findIndex((name) => skip(scan, name));
        return index >= 0 && set(scan, part.field, index + part.first);
      };
    case "fraction":
      return (scan) => {
        const length = countDigits(scan, part.width);
        return length > 0 && set(scan, "nanosecond", takeDigits(scan, length) * 10 ** (9 - length));
      };
    case "offset":
      return offsetStep(part);
    case "gmtOffset": {
      const shape = part.isFull
        ? /([+-])(\d\d):(\d\d)(?::(\d\d))?/y
        : /([+-])(\d\d?)(?::(\d\d)(?::(\d\d))?)?/y;
      return (scan) => skip(scan, "GMT") && set(scan, "offset", takeOffset(scan, shape) ?? 0);
    }
    case "zoneId":
      return (scan) => takeZone(scan, undefined);
    case "zoneName":
      return (scan) => takeZone(scan, readZoneName(scan.text.slice(scan.at), part.isFull));
  }
}

function optionalStep(step: Step): Step {
  return (scan) => {
    const [at, fields] = [scan.at, { ...scan.fields }];
    if (!step(scan)) Object.assign(scan, { at, fields });
    return true;
  };
}

/** In `yyyyMMdd` the year leaves four digits for the rest, but only if all of the rest have a fixed width. */
function reservedDigits(following: readonly PatternPart[]): number {
  let reserved = 0;
  for (const part of following) {
    if (part.kind === "fraction" && part.width === 1) reserved += 1;
    else if (part.kind !== "number") break;
    else if (part.minWidth === part.maxWidth) reserved += part.maxWidth;
    else return 0;
  }
  return reserved;
}

function numberStep({ field, minWidth, maxWidth, sign, isShortYear }: NumberPart, reserved: number): Step {
  return (scan) => {
    const isNegative = sign !== "never" && skip(scan, "-");
    const hasPlus = sign === "beyondWidth" && !isNegative && skip(scan, "+");
    const available = countDigits(scan, maxWidth + reserved);
    if (available < minWidth) return false;
    const length = Math.max(minWidth, available - reserved);
    const value = takeDigits(scan, length);
    if (isNegative) return value !== 0 && set(scan, field, -value);
    if (sign === "beyondWidth" && hasPlus !== length > minWidth) return false;
    return set(scan, field, isShortYear ? 2000 + value : value);
  };
}

const OFFSET_SHAPES = [
  /([+-])(\d\d)([0-5]\d)?/y,
  /([+-])(\d\d)([0-5]\d)/y,
  /([+-])(\d\d):([0-5]\d)/y,
  /([+-])(\d\d)([0-5]\d)([0-5]\d)?/y,
  /([+-])(\d\d):([0-5]\d)(?::([0-5]\d))?/y,
] as const;

function offsetStep({ style, zeroText }: OffsetPart): Step {
  return (scan) => {
    const offset = skip(scan, zeroText) ? 0 : takeOffset(scan, OFFSET_SHAPES[style - 1]!);
    return offset !== undefined && set(scan, "offset", offset);
  };
}

function takeOffset(scan: Scan, shape: RegExp): number | undefined {
  shape.lastIndex = scan.at;
  const [whole, sign, hours, minutes = 0, seconds = 0] = shape.exec(scan.text) ?? [];
  const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  if (whole === undefined || size > 18 * 3600) return undefined;
  scan.at += whole.length;
  return sign === "-" ? 0 - size : size;
}

/** An offset with or without a prefix, or else the longer of a region's id and `named`. */
function takeZone(scan: Scan, named: readonly [zone: TimeZone, length: number] | undefined): boolean {
  const hasPrefix = ["UTC", "UT", "GMT0", "GMT"].some((prefix) => skip(scan, prefix));
  const offset = takeOffset(scan, OFFSET_SHAPES[4]);
  if (hasPrefix || offset !== undefined) {
    scan.fields.zone = fixedZone(offset ?? 0);
    return true;
  }
  const region = readRegion(scan.text.slice(scan.at));
  const [zone, length] = (region && region[1] > (named?.[1] ?? 0) ? region : named) ?? [];
  if (length === undefined) return false;
  scan.fields.zone = zone;
  scan.at += length;
  return true;
}

function readRegion(text: string): [zone: TimeZone, length: number] | undefined {
  const candidate = /^[A-Za-z][\w/+-]{0,40}/.exec(text)?.[0] ?? "";
  for (let length = candidate.length; length > 0; length--) {
    const id = spelledAsRegion(candidate.slice(0, length));
    const zone = findTimeZone(id);
    if (zone?.id === id) return [zone, length];
  }
  return undefined;
}

let regionsByLowerCase: Map<string, string> | undefined;

/** A pattern, unlike a cast, takes a region's id in any case. */
function spelledAsRegion(id: string): string {
  regionsByLowerCase ??= new Map(
    ["Z", ...Intl.supportedValuesOf("timeZone")].map((region) => [region.toLowerCase(), region]),
  );
  return regionsByLowerCase.get(id.toLowerCase()) ?? id;
}

/** A field that the pattern has twice must have one value. */
function set(scan: Scan, field: PatternField | "offset", value: number): boolean {
  return (scan.fields[field] ??= value) === value;
}

function skip(scan: Scan, expected: string): boolean {
  const found = scan.text.slice(scan.at, scan.at + expected.length);
  if (found !== expected && found.toLowerCase() !== expected.toLowerCase()) return false;
  scan.at += expected.length;
  return true;
}

function countDigits({ text, at }: Scan, most: number): number {
  let count = 0;
  while (count < most && text.charCodeAt(at + count) >= 48 && text.charCodeAt(at + count) <= 57) count++;
  return count;
}

function takeDigits(scan: Scan, length: number): number {
  let value = 0;
  for (const end = scan.at + length; scan.at < end; scan.at++)
    value = value * 10 + scan.text.charCodeAt(scan.at) - 48;
  return value;
}

import { KindlingError } from "../../plan/errors.ts";
import { DAYS_PER_CYCLE, floorDivide, MICROS_PER_SECOND, SECONDS_PER_DAY } from "./calendar.ts";

export interface TimeZone {
  /** As Java prints it. */
  readonly id: string;
  /** Seconds ahead of UTC, for a zone whose offset never changes. */
  readonly fixedOffset?: number;
  offsetAt(epochSeconds: number): number;
}

/** The abbreviations that Java reads as zones. */
const SHORT_IDS = new Map(
  Object.entries({
    ACT: "Australia/Darwin",
    AET: "Australia/Sydney",
    AGT: "America/Argentina/Buenos_Aires",
    ART: "Africa/Cairo",
    AST: "America/Anchorage",
    BET: "America/Sao_Paulo",
    BST: "Asia/Dhaka",
    CAT: "Africa/Harare",
    CNT: "America/St_Johns",
    CST: "America/Chicago",
    CTT: "Asia/Shanghai",
    EAT: "Africa/Addis_Ababa",
    ECT: "Europe/Paris",
    EST: "-05:00",
    HST: "-10:00",
    IET: "America/Indiana/Indianapolis",
    IST: "Asia/Kolkata",
    JST: "Asia/Tokyo",
    MIT: "Pacific/Apia",
    MST: "-07:00",
    NET: "Asia/Yerevan",
    NST: "Pacific/Auckland",
    PLT: "Asia/Karachi",
    PNT: "America/Phoenix",
    PRT: "America/Puerto_Rico",
    PST: "America/Los_Angeles",
    SST: "Pacific/Guadalcanal",
    VST: "Asia/Ho_Chi_Minh",
  }),
);

const MAX_OFFSET = 18 * 3600;
const UTC_ALIAS = /^(?:Etc\/)?(?:UTC|UCT|GMT0?|Greenwich|Universal|Zulu)$|^UT$/;
const OFFSET = /^(UTC|GMT|UT)?([+-])(?:(\d)|(\d\d)(?:(:?)(\d\d)(?:\5(\d\d))?)?)$/;

const REGION = /^[A-Z][\w+-]*(?:\/[A-Z][\w+-]*)*$/;
/** Intl takes these, but Java minds the case of an id, and has no ROC. */
const MISSPELT_REGION = /\/.*[A-Z]{4}|^[A-Z]{4}|^.[a-z].?$|^..[a-z]$|^ROC$/;

/** No zone changed its offset before 1800, and from 2400 on all follow a yearly rule. */
const FIRST_WEEK = -8870;
const FIRST_CYCLIC_WEEK = 22_436;
const SECONDS_PER_WEEK = 7 * SECONDS_PER_DAY;

/** Bounds the cache, which a column of bad ids would otherwise fill. */
const MAX_CACHED_ZONES = 4096;
const zones = new Map<string, TimeZone | undefined>();

/** The zone that Spark reads an id as: a region, an offset, a prefixed offset or one of Java's abbreviations. */
export function findTimeZone(id: string): TimeZone | undefined {
  const known = zones.get(id);
  if (known || zones.has(id)) return known;
  if (zones.size >= MAX_CACHED_ZONES) zones.clear();
  // Spark also takes one digit for the hours or minutes of an offset.
  const padded = id.replace(/([+-])(\d):/, "$10$2:").replace(/([+-]\d\d):(\d)$/, "$1:0$2");
  const zone = readZone(SHORT_IDS.get(padded) ?? padded);
  zones.set(id, zone);
  return zone;
}

/** Like `findTimeZone`, but throws for an id that names no zone. */
export function timeZoneOf(id: string): TimeZone {
  const zone = findTimeZone(id);
  if (zone) return zone;
  throw new KindlingError(
    "INVALID_TIMEZONE",
    `'${id}' is not a time zone. Use a region such as 'Europe/Oslo', or an offset from -18:00 to +18:00.`,
  );
}

export function fixedZone(offset: number, id = offset === 0 ? "Z" : offsetText(offset)): TimeZone {
  return { id, fixedOffset: offset, offsetAt: () => offset };
}

export const UTC = fixedZone(0, "UTC");

/** The zone's offset from UTC at an instant. */
export function offsetSeconds(zone: string, epochSeconds: number): number {
  return timeZoneOf(zone).offsetAt(epochSeconds);
}

/** `+05:30`, with seconds only where there are some. */
export function offsetText(offset: number): string {
  const size = Math.abs(offset);
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60];
  if (size % 60 !== 0) parts.push(size % 60);
  return (offset < 0 ? "-" : "+") + parts.map((part) => String(part).padStart(2, "0")).join(":");
}

export function offsetOfInstant(instant: bigint, zone: TimeZone): number {
  return zone.fixedOffset ?? zone.offsetAt(Number(floorDivide(instant, MICROS_PER_SECOND)));
}

/** What the zone's clocks show at an instant. Both are microseconds since 1970. */
export function localOfInstant(instant: bigint, zone: TimeZone): bigint {
  const offset = offsetOfInstant(instant, zone);
  return offset === 0 ? instant : instant + BigInt(offset * 1e6);
}

/**
 * The instant at which the zone's clocks show a time. As in Java, a skipped time moves on by the length of the
 * gap, and a repeated time is its first occurrence, unless `preferredOffset` picks the second.
 */
export function instantOfLocal(local: bigint, zone: TimeZone, preferredOffset?: number): bigint {
  const offset =
    zone.fixedOffset ?? offsetOfLocal(Number(floorDivide(local, MICROS_PER_SECOND)), zone, preferredOffset);
  return offset === 0 ? local : local - BigInt(offset * 1e6);
}

function offsetOfLocal(seconds: number, zone: TimeZone, preferred: number | undefined): number {
  const fits = (offset: number): boolean => zone.offsetAt(seconds - offset) === offset;
  if (preferred !== undefined && fits(preferred)) return preferred;
  const before = zone.offsetAt(seconds - MAX_OFFSET);
  const after = zone.offsetAt(seconds + MAX_OFFSET);
  return before === after || fits(before) || !fits(after) ? before : after;
}

function readZone(id: string): TimeZone | undefined {
  if (id === "Z" || UTC_ALIAS.test(id)) return fixedZone(0, id);
  const match = OFFSET.exec(id);
  if (!match) return readRegion(id);
  const [, prefix, sign, hour, hours = hour, , minutes = 0, seconds = 0] = match;
  const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  if (size > MAX_OFFSET || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  const offset = sign === "-" ? 0 - size : size;
  if (!prefix) return fixedZone(offset);
  return fixedZone(offset, offset === 0 ? prefix : prefix + offsetText(offset));
}

function readRegion(id: string): TimeZone | undefined {
  if (!REGION.test(id) || MISSPELT_REGION.test(id)) return undefined;
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat("en-US", {
      timeZone: id,
      second: "numeric",
      timeZoneName: "longOffset",
    });
  } catch {
    return undefined;
  }
  const canonical = format.resolvedOptions().timeZone;
  if (canonical !== id && canonical.toLowerCase() === id.toLowerCase()) return undefined;

  const lookUp = (epochSeconds: number): number => readOffset(format.format(epochSeconds * 1000));
  return id.startsWith("Etc/") ? fixedZone(lookUp(0), id) : regionZone(id, lookUp);
}

function readOffset(text: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(text) ?? [];
  const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return sign === "-" ? -size : size;
}

interface WeekOffsets {
  readonly before: number;
  /** Seconds into the week. */
  readonly changesAt: number;
  readonly after: number;
}

/** Intl takes microseconds a call, so each week is looked up once. No zone changes twice in one. */
function regionZone(id: string, lookUp: (epochSeconds: number) => number): TimeZone {
  const weeks = new Map<number, WeekOffsets>();

  const survey = (week: number): WeekOffsets => {
    const start = week * SECONDS_PER_WEEK;
    const before = weeks.get(week - 1)?.after ?? lookUp(start);
    const after = lookUp(start + SECONDS_PER_WEEK);
    const changesAt = before === after ? 0 : firstChange(start, start + SECONDS_PER_WEEK, lookUp) - start;
    const offsets = { before, changesAt, after };
    weeks.set(week, offsets);
    return offsets;
  };

  const offsetAt = (epochSeconds: number): number => {
    const actualWeek = Math.floor(epochSeconds / SECONDS_PER_WEEK);
    const week =
      actualWeek < FIRST_CYCLIC_WEEK
        ? Math.max(actualWeek, FIRST_WEEK)
        : FIRST_CYCLIC_WEEK + ((actualWeek - FIRST_CYCLIC_WEEK) % (DAYS_PER_CYCLE / 7));
    const { before, changesAt, after } = weeks.get(week) ?? survey(week);
    return epochSeconds - actualWeek * SECONDS_PER_WEEK < changesAt ? before : after;
  };

  return { id, offsetAt };
}

export interface Transition {
  readonly epochSeconds: number;
  readonly before: number;
  readonly after: number;
}

/** The zone's changes of offset from 1970 until `end`. */
export function transitionsOf(zone: TimeZone, end: number): Transition[] {
  const transitions: Transition[] = [];
  for (let start = 0; start < end; start += SECONDS_PER_WEEK) {
    const [before, after] = [zone.offsetAt(start), zone.offsetAt(start + SECONDS_PER_WEEK)];
    if (before === after) continue;
    const epochSeconds = firstChange(start, start + SECONDS_PER_WEEK, (at) => zone.offsetAt(at));
    transitions.push({ epochSeconds, before, after });
  }
  return transitions;
}

function firstChange(start: number, end: number, offsetAt: (epochSeconds: number) => number): number {
  const before = offsetAt(start);
  let [low, high] = [start, end];
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (offsetAt(middle) === before) low = middle;
    else high = middle;
  }
  return high;
}

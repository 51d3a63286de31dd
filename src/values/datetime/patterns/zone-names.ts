import { notImplemented } from "../../../plan/errors.ts";
import type { TimeZone } from "../time-zones.ts";
import { timeZoneOf } from "../time-zones.ts";

/**
 * A region, its generic name, and Java's abbreviations for standard and summer time. Intl knows the long
 * names of all zones, but abbreviates only those of the United States.
 */
const NAMED_ZONES = [
  ["America/Los_Angeles", "Pacific", "PST", "PDT"],
  ["America/Denver", "Mountain", "MST", "MDT"],
  ["America/Chicago", "Central", "CST", "CDT"],
  ["America/New_York", "Eastern", "EST", "EDT"],
  ["America/Halifax", "Atlantic", "AST", "ADT"],
  ["America/St_Johns", "Newfoundland", "NST", "NDT"],
  ["America/Anchorage", "Alaska", "AKST", "AKDT"],
  ["Pacific/Honolulu", "Hawaii-Aleutian", "HST", "HDT"],
  ["America/Sao_Paulo", "Brasilia", "BRT", "BRST"],
  ["America/Argentina/Buenos_Aires", "Argentina", "ART", "ARST"],
  ["Atlantic/Canary", "Western European", "WET", "WEST"],
  ["Europe/Paris", "Central European", "CET", "CEST"],
  ["Europe/Bucharest", "Eastern European", "EET", "EEST"],
  ["Europe/Moscow", "Moscow", "MSK", "MSD"],
  ["Africa/Lagos", "West Africa", "WAT", "WAST"],
  ["Africa/Maputo", "Central Africa", "CAT", "CAST"],
  ["Africa/Nairobi", "East Africa", "EAT", "EAST"],
  ["Africa/Johannesburg", "South Africa", "SAST", "SAST"],
  ["Asia/Dubai", "Gulf", "GST", "GDT"],
  ["Asia/Karachi", "Pakistan", "PKT", "PKST"],
  ["Asia/Kathmandu", "Nepal", "NPT", "NPST"],
  ["Asia/Bangkok", "Indochina", "ICT", "ICST"],
  ["Asia/Jakarta", "Western Indonesia", "WIB", "WIST"],
  ["Asia/Singapore", "Singapore", "SGT", "SGST"],
  ["Asia/Hong_Kong", "Hong Kong", "HKT", "HKST"],
  ["Asia/Seoul", "Korean", "KST", "KDT"],
  ["Asia/Tokyo", "Japan", "JST", "JDT"],
  ["Australia/Perth", "Australian Western", "AWST", "AWDT"],
  ["Australia/Adelaide", "Australian Central", "ACST", "ACDT"],
  ["Australia/Sydney", "Australian Eastern", "AEST", "AEDT"],
  ["Pacific/Auckland", "New Zealand", "NZST", "NZDT"],
  // From here on, an abbreviation is shared by several zones, and Java reads it as another one.
  ["Asia/Shanghai", "China", "CST", "CDT"],
  ["Asia/Kolkata", "India", "IST", "IDT"],
  ["Asia/Jerusalem", "Israel", "IST", "IDT"],
  ["Europe/Dublin", "Irish", "IST", "IST"],
  ["Europe/London", "British", "GMT", "BST"],
] as const;

const AMBIGUOUS = new Set(["IST", "IDT", "BST", "GST", "GDT"]);
const UNIVERSAL_NAMES = new Map([
  ["Coordinated Universal Time", "UTC"],
  ["Greenwich Mean Time", "GMT"],
]);
const SEASON = / (?:(Standard|Daylight|Summer) )?Time$/;

export interface ZoneNameStyle {
  readonly isFull: boolean;
  readonly isGeneric: boolean;
}

/** The zone's name at an instant, as Java writes it in English. */
export function zoneName(zone: TimeZone, epochSeconds: number, { isFull, isGeneric }: ZoneNameStyle): string {
  if (/^(?:UTC?|GMT)?[+-]|^Z$|^UT$/.test(zone.id)) return zone.id;
  const name = longName(zone, epochSeconds);
  const universal = UNIVERSAL_NAMES.get(name);
  if (universal) return isFull ? name : universal;
  if (isGeneric)
    throw notImplemented(`The generic name of the zone ${zone.id}`, "Use z or VV in the pattern.");
  if (isFull && !name.startsWith("GMT")) return name;
  const entry = NAMED_ZONES.find(([, generic]) => generic === name.replace(SEASON, ""));
  if (!entry) throw notImplemented(`The name of the zone ${zone.id}`, "Use VV or XXX in the pattern.");
  return /Daylight|Summer/.test(name) ? entry[3] : entry[2];
}

const longNames = new Map<string, string>();

/** Java gives a zone its present names at all times, so the name is taken from a recent day of the same season. */
function longName(zone: TimeZone, epochSeconds: number): string {
  const offset = zone.offsetAt(epochSeconds);
  const around = [-6, -3, 3, 6].map((months) => zone.offsetAt(epochSeconds + months * 30 * 86_400));
  const isSummer = around.some((other) => offset - other >= 1800);
  const key = `${zone.id} ${isSummer}`;
  if (!longNames.has(key)) {
    const [january, july] = [Date.UTC(2025, 0, 15) / 1000, Date.UTC(2025, 6, 15) / 1000];
    const shift = zone.offsetAt(july) - zone.offsetAt(january);
    const sample = isSummer && shift === 0 ? epochSeconds : [january, july][Number(shift > 0 === isSummer)]!;
    const format = new Intl.DateTimeFormat("en-US", { timeZone: zone.id, timeZoneName: "long" });
    const name = format.formatToParts(sample * 1000).find((part) => part.type === "timeZoneName")!.value;
    longNames.set(key, /GMT0?$|Greenwich/.test(zone.id) ? "Greenwich Mean Time" : name);
  }
  return longNames.get(key)!;
}

/** Reads the name of a zone from the start of a text. As in Java, a name stands for a region and not for a season. */
export function readZoneName(text: string, isFull: boolean): [zone: TimeZone, length: number] | undefined {
  const upper = text.toUpperCase();
  const fits = namesOf(isFull).filter(([name]) => upper.startsWith(name));
  const [name, region] = fits.sort(([a], [b]) => b.length - a.length)[0] ?? [];
  if (name === undefined || region === undefined) return undefined;
  if (AMBIGUOUS.has(name)) {
    throw notImplemented(`Reading the ambiguous zone name ${name}`, "Replace it with a region or an offset.");
  }
  return [timeZoneOf(region), name.length];
}

function namesOf(isFull: boolean): (readonly [name: string, region: string])[] {
  const names = NAMED_ZONES.flatMap(([region, generic, standard, summer]) => {
    const seasons = ["Standard Time", "Daylight Time", "Summer Time", "Time"];
    const spellings = isFull ? seasons.map((season) => `${generic} ${season}`) : [standard, summer];
    return spellings.map((name) => [name.toUpperCase(), region] as const);
  });
  const universal = [...UNIVERSAL_NAMES].map(
    ([full, short]) => [isFull ? full.toUpperCase() : short, "UTC"] as const,
  );
  return [...universal, ...names];
}

import type { DataType } from "../../../plan/data-type.ts";
import { isFloating, isNanoTimestamp } from "../../../plan/data-type.ts";
import { illegalArgument, notImplemented } from "../../../plan/errors.ts";
import { simpleString } from "../../../plan/type-text.ts";
import type { Value } from "../../../plan/value.ts";
import { doubleText, floatText, scientificDecimalText } from "../../../values/number-text.ts";
import { withoutLoneSurrogates } from "../../../values/plain-text.ts";
import { digitsToRound, fixedPoint, grouped, halfUp, printedDigits, significant } from "./digits.ts";

interface Specifier {
  readonly written: string;
  readonly flags: string;
  readonly width: number;
  readonly precision?: number;
  /** In lower case. */
  readonly conversion: string;
}

type Piece = (values: readonly Value[]) => string;

const PIECES = /%(?:(\d+)\$)?([-#+ 0,(<]*)(\d+)?(?:\.(\d+))?([a-zA-Z%])?|[^%]+/g;
const DEFAULT_PRECISION = 6;

const ALLOWED_FLAGS: Readonly<Record<string, string>> = {
  s: "-<",
  b: "-<",
  c: "-<",
  d: "-+ 0,(<",
  o: "-#0<",
  x: "-#0<",
  e: "-#+ 0(<",
  f: "-#+ 0,(<",
  g: "-+ 0,(<",
  "%": "-",
  n: "",
};

/** Spark hands Java its own form of a value, in which dates, times and intervals are whole numbers. */
const INTEGER_BITS: Partial<Record<DataType["kind"], number>> = {
  byte: 8,
  short: 16,
  integer: 32,
  date: 32,
  yearMonthInterval: 32,
  long: 64,
  timestamp: 64,
  timestampNtz: 64,
  dayTimeInterval: 64,
};

/** Compiles a format of `java.util.Formatter`, in the US locale, for arguments of these types. */
export function compilePrintf(format: string, argumentTypes: readonly DataType[]): Piece {
  let [nextInOrder, previous] = [0, -1];
  const pieces = Array.from(
    format.matchAll(PIECES),
    ([written, position, flags = "", width, precision, letter = ""]): Piece => {
      if (!written.startsWith("%")) return () => written;
      const conversion = letter.toLowerCase();
      const specifier = {
        written,
        flags,
        width: Number(width ?? 0),
        precision: precision ? Number(precision) : undefined,
        conversion,
      };
      check(specifier, letter);
      if (conversion === "%" || conversion === "n")
        return () => justify(conversion === "n" ? "\n" : "%", specifier);
      if (!flags.includes("<")) previous = position ? Number(position) - 1 : nextInOrder++;
      const [at, type] = [previous, argumentTypes[previous]];
      if (!type) throw illegalArgument(`The format '${format}' has no argument for ${written}.`);
      return (values) => {
        const converted = convert(values[at]!, type, specifier);
        return justify(letter === conversion ? converted : converted.toUpperCase(), specifier);
      };
    },
  );
  return (values) => pieces.reduce((result, piece) => result + piece(values), "");
}

function check({ written, flags, width, precision, conversion }: Specifier, letter: string): void {
  if (/[aht]/.test(conversion)) throw notImplemented(`The conversion %${letter} of format_string`);
  const allowed = ALLOWED_FLAGS[conversion];
  const isValid =
    allowed !== undefined &&
    !/[DOFN]/.test(letter) &&
    [...flags].every((flag, at) => allowed.includes(flag) && flags.indexOf(flag) === at) &&
    !/-.*0|0.*-|\+.* | .*\+/.test(flags) &&
    (width > 0 ? conversion !== "n" : !/[-0]/.test(flags)) &&
    (precision === undefined || "sbefg".includes(conversion));
  if (!isValid) throw illegalArgument(`'${written}' is not a format specifier. Write %% for a percent sign.`);
}

function justify(content: string, { flags, width }: Specifier): string {
  return flags.includes("-") ? content.padEnd(width) : content.padStart(width);
}

function convert(value: Value, type: DataType, specifier: Specifier): string {
  const { conversion, precision, written } = specifier;
  const cut = (content: string): string =>
    precision === undefined ? content : withoutLoneSurrogates(content.slice(0, precision));
  if (conversion === "b") return cut(String(value !== null && value !== false));
  if (value === null) return cut("null");
  if (conversion === "s") return cut(javaText(value, type));
  const bits = INTEGER_BITS[type.kind];
  if (bits && "dox".includes(conversion))
    return integerText(BigInt(value as number | bigint), bits, specifier);
  if (isFloating(type) && "efg".includes(conversion)) return floatingText(value as number, specifier);
  if (bits && conversion === "c" && typeof value === "number" && value >= 0 && value <= 0x10ffff) {
    return withoutLoneSurrogates(String.fromCodePoint(value));
  }
  const wanted = "efg".includes(conversion) ? "double" : "int";
  throw illegalArgument(
    `${written} cannot format this ${simpleString(type)}. Cast it to ${wanted}, or use %s.`,
  );
}

function javaText(value: Value, type: DataType): string {
  if (type.kind === "double") return doubleText(value as number);
  if (type.kind === "float") return floatText(value as number);
  if (type.kind === "decimal") return scientificDecimalText(value as bigint, type.scale);
  if (typeof value !== "object" && !isNanoTimestamp(type)) return String(value);
  throw notImplemented(`Formatting ${simpleString(type)} with %s`, "Cast it to string.");
}

function integerText(value: bigint, bits: number, specifier: Specifier): string {
  const { conversion, flags } = specifier;
  if (conversion === "d")
    return signed(groupIfAsked(String(value < 0n ? -value : value), specifier), value < 0n, specifier);
  const [radix, marker] = conversion === "x" ? [16, "0x"] : [8, "0"];
  return zeroPadded(
    flags.includes("#") ? marker : "",
    BigInt.asUintN(bits, value).toString(radix),
    "",
    specifier,
  );
}

function floatingText(value: number, specifier: Specifier): string {
  if (Number.isNaN(value)) return "NaN";
  const isNegative = value < 0 || Object.is(value, -0);
  if (Number.isFinite(value)) return signed(magnitudeText(value, specifier), isNegative, specifier);
  return signed("Infinity", isNegative, { ...specifier, width: 0 });
}

function magnitudeText(value: number, specifier: Specifier): string {
  const { conversion, flags, precision = DEFAULT_PRECISION } = specifier;

  const withPoint = (whole: string, fraction: string): string =>
    fraction || flags.includes("#") ? `${whole}.${fraction}` : whole;
  const fixed = (scale: number): string => {
    const [whole, fraction] = fixedPoint(digitsToRound(value, scale), scale, halfUp);
    return withPoint(groupIfAsked(whole || "0", specifier), fraction);
  };
  if (conversion === "f") return fixed(precision);
  const count = conversion === "e" ? precision + 1 : Math.max(precision, 1);
  const [shown, exponent] = significant(printedDigits(value), count, halfUp);
  if (conversion === "g" && exponent >= -4 && exponent < count) return fixed(count - 1 - exponent);
  return `${withPoint(shown[0]!, shown.slice(1))}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
}

function groupIfAsked(whole: string, { flags }: Specifier): string {
  return flags.includes(",") ? grouped(whole, 3) : whole;
}

function signed(magnitude: string, isNegative: boolean, specifier: Specifier): string {
  const { flags } = specifier;
  if (!isNegative) return zeroPadded(/[+ ]/.exec(flags)?.[0] ?? "", magnitude, "", specifier);
  return flags.includes("(")
    ? zeroPadded("(", magnitude, ")", specifier)
    : zeroPadded("-", magnitude, "", specifier);
}

function zeroPadded(before: string, magnitude: string, after: string, { flags, width }: Specifier): string {
  return (
    before + magnitude.padStart(flags.includes("0") ? width - before.length - after.length : 0, "0") + after
  );
}

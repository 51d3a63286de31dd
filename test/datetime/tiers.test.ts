// Usual rows are answered in SQL and the rest in TypeScript. These tests hold the two to the same answers.
import test from "ava";
import fc from "fast-check";
import { localTimestampText } from "../../src/values/datetime/text.ts";
import { parseDate, parseTimestamp } from "../../src/values/datetime/parsing.ts";
import { timestampFormatter } from "../../src/values/datetime/patterns/formatter.ts";
import { timestampParser } from "../../src/values/datetime/patterns/parser.ts";
import {
  instantOfLocal,
  localOfInstant,
  timeZoneOf,
  transitionsOf,
} from "../../src/values/datetime/time-zones.ts";
import { spark } from "../support/session.ts";

const SAMPLE = { seed: 5, numRuns: 300 };
const instants = fc.sample(fc.bigInt({ min: -(10n ** 15n), max: 4n * 10n ** 15n }), SAMPLE);

/** The expression's value for each text, which it reads as the column `s`. */
function valuesFor(texts: readonly string[], expression: string): (string | null)[] {
  const frame = spark.createDataFrame(
    texts.map((text, at) => [at, text]),
    "at int, s string",
  );
  const rows = frame.orderBy("at").selectExpr(`string(${expression})`).collect();
  return rows.map((row) => row.get(0) as string | null);
}

function asText(value: number | bigint | undefined): string | null {
  return value === undefined ? null : String(value);
}

/** The texts, and each of them again with one character changed. */
function withTypos(texts: readonly string[]): string[] {
  const typos = fc.sample(fc.tuple(fc.nat(30), fc.constantFrom(..."0123469 -:.TZ+", "")), SAMPLE);
  const changed = texts.map((text, index) => {
    const [at, character] = typos[index % typos.length]!;
    return text.slice(0, at % text.length) + character + text.slice((at % text.length) + 1);
  });
  return [...texts, ...changed];
}

for (const id of ["America/Los_Angeles", "Australia/Lord_Howe", "Africa/Casablanca"]) {
  test(`converts around every change of offset in ${id}`, (t) => {
    const zone = timeZoneOf(id);
    const edges = transitionsOf(zone, 2.2e9).flatMap(({ epochSeconds, before, after }) =>
      [0, before, after].flatMap((offset) =>
        [-1n, 0n].map((step) => BigInt(epochSeconds + offset) * 1_000_000n + step),
      ),
    );
    const converted = (name: string) =>
      valuesFor(edges.map(String), `unix_micros(${name}(timestamp_micros(bigint(s)), '${id}'))`);
    t.deepEqual(
      converted("from_utc_timestamp"),
      edges.map((edge) => String(localOfInstant(edge, zone))),
    );
    t.deepEqual(
      converted("to_utc_timestamp"),
      edges.map((edge) => String(instantOfLocal(edge, zone))),
    );
  });
}

test("casts plain and damaged texts", (t) => {
  const suffixes = ["", "Z", "+05:30", "-08"];
  const texts = withTypos(instants.map((micros, at) => localTimestampText(micros) + suffixes[at % 4]));
  t.deepEqual(
    valuesFor(texts, "unix_date(try_cast(s AS DATE))"),
    texts.map((text) => asText(parseDate(text))),
  );
  t.deepEqual(
    valuesFor(texts, "unix_micros(try_cast(s AS TIMESTAMP))"),
    texts.map((text) => asText(parseTimestamp(text, "UTC"))),
  );
});

for (const pattern of [
  "yyyy-MM-dd",
  "yyyyMMddHHmmss",
  "M/d/yy h:mm a",
  "dd MMM yyyy H:m:s.SSS",
  "yyyy-MM-dd'T'HH:mm:ssXXX",
]) {
  test(`formats and parses ${pattern}`, (t) => {
    const formatted = instants.map(timestampFormatter(pattern, "UTC"));
    t.deepEqual(
      valuesFor(instants.map(String), `date_format(timestamp_micros(bigint(s)), "${pattern}")`),
      formatted,
    );
    const texts = withTypos(formatted);
    t.deepEqual(
      valuesFor(texts, `unix_micros(try_to_timestamp(s, "${pattern}"))`),
      texts.map(timestampParser(pattern, "UTC")).map(asText),
    );
  });
}

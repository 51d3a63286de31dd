import { KindlingError, notImplemented } from "../plan/errors.ts";
import { NANO_TIMESTAMPS, TIME_ZONE } from "../plan/settings.ts";
import { machineTimeZone } from "../values/datetime/machine-zone.ts";
import { findTimeZone } from "../values/datetime/time-zones.ts";

export interface KnownSetting {
  readonly fallback: string;
  /** Gives the value in its usual spelling, or throws. */
  readonly check: (value: string, key: string) => string;
}

function invalid(subclass: string, key: string, value: string, expected: string): KindlingError {
  return new KindlingError(`INVALID_CONF_VALUE.${subclass}`, `${key} takes ${expected}, not '${value}'.`);
}

function choice(subclass: string, choices: readonly string[]): KnownSetting {
  const check: KnownSetting["check"] = (value, key) => {
    const chosen = choices.find((each) => each.toLowerCase() === value.trim().toLowerCase());
    if (chosen === undefined) throw invalid(subclass, key, value, choices.join(" or "));
    return chosen;
  };
  return { fallback: choices[0]!, check };
}

/** The first choice is the default. */
const oneOf = (...choices: string[]): KnownSetting => choice("OUT_OF_RANGE_OF_OPTIONS", choices);
const flag = (isOn: boolean): KnownSetting => choice("TYPE_MISMATCH", [String(isOn), String(!isOn)]);
const text = (fallback: string): KnownSetting => ({ fallback, check: (value) => value });

function whole(fallback: number, least = -Infinity): KnownSetting {
  const check: KnownSetting["check"] = (value, key) => {
    if (!/^[+-]?\d+$/.test(value.trim())) throw invalid("TYPE_MISMATCH", key, value, "a whole number");
    if (Number(value) < least) throw invalid("REQUIREMENT", key, value, `a number from ${least}`);
    return value.trim();
  };
  return { fallback: String(fallback), check };
}

export const ANSI = "spark.sql.ansi.enabled";
export const WAREHOUSE = "spark.sql.warehouse.dir";

const timeZone: KnownSetting = {
  // Asking for the machine's zone may load ICU's data, so it waits until someone needs the answer.
  get fallback() {
    return machineTimeZone();
  },
  check(value, key) {
    if (!findTimeZone(value)) throw invalid("TIME_ZONE", key, value, "a zone such as Europe/Oslo or +05:30");
    return value;
  },
};

/** The settings that Kindling obeys. To honour another, add it here and read it with `settings.get`. */
const HONOURED: Readonly<Record<string, KnownSetting>> = {
  [ANSI]: flag(true),
  [NANO_TIMESTAMPS]: flag(false),
  [TIME_ZONE]: timeZone,
  [WAREHOUSE]: text("spark-warehouse"),
  "kindling.files.detect": flag(true),
  "spark.sql.avro.compression.codec": text("snappy"),
  "spark.sql.chunkBase64String.enabled": flag(true),
  "spark.sql.columnNameOfCorruptRecord": text("_corrupt_record"),
  "spark.sql.csv.parser.columnPruning.enabled": flag(true),
  "spark.sql.cteRecursionLevelLimit": whole(100),
  "spark.sql.decimalOperations.allowPrecisionLoss": flag(true),
  "spark.sql.files.ignoreCorruptFiles": flag(false),
  "spark.sql.files.ignoreMissingFiles": flag(false),
  "spark.sql.files.maxRecordsPerFile": whole(0),
  "spark.sql.jsonGenerator.ignoreNullFields": flag(true),
  "spark.sql.legacy.allowHashOnMapType": flag(false),
  "spark.sql.legacy.literal.pickMinimumPrecision": flag(true),
  "spark.sql.legacy.negativeIndexInArrayInsert": flag(false),
  "spark.sql.legacy.sizeOfNull": flag(true),
  "spark.sql.mapKeyDedupPolicy": oneOf("EXCEPTION", "LAST_WIN"),
  "spark.sql.parquet.binaryAsString": flag(false),
  "spark.sql.parquet.compression.codec": text("snappy"),
  "spark.sql.parquet.inferTimestampNTZ.enabled": flag(true),
  "spark.sql.parquet.mergeSchema": flag(false),
  "spark.sql.pivotMaxValues": whole(10_000),
  "spark.sql.sources.default": text("parquet"),
  "spark.sql.sources.partitionColumnTypeInference.enabled": flag(true),
  "spark.sql.sources.partitionOverwriteMode": oneOf("STATIC", "DYNAMIC"),
  "spark.sql.transposeMaxValues": whole(500),
  "spark.sql.variable.substitute": flag(true),
  "spark.sql.variant.allowDuplicateKeys": flag(false),
};

/** These change only how Spark goes about its work. Any other name is accepted too, but has no default. */
const TUNING: Readonly<Record<string, KnownSetting>> = {
  "spark.sql.adaptive.enabled": flag(true),
  "spark.sql.autoBroadcastJoinThreshold": text("10485760b"),
  "spark.sql.broadcastTimeout": text("300000ms"),
  "spark.sql.files.maxPartitionBytes": text("134217728b"),
  "spark.sql.shuffle.partitions": whole(200, 1),
};

/** These change results, and Kindling has only the behaviour of their defaults. */
const FIXED: Readonly<Record<string, KnownSetting>> = {
  "spark.sql.ansi.doubleQuotedIdentifiers": flag(false),
  "spark.sql.ansi.enforceReservedKeywords": flag(false),
  "spark.sql.ansi.relationPrecedence": flag(false),
  "spark.sql.binaryOutputStyle": text("HEX_DISCRETE"),
  "spark.sql.caseSensitive": flag(false),
  "spark.sql.charAsVarchar": flag(false),
  "spark.sql.crossJoin.enabled": flag(true),
  "spark.sql.defaultCatalog": text("spark_catalog"),
  "spark.sql.extensions": text(""),
  "spark.sql.fileSource.insert.enforceNotNull": flag(false),
  "spark.sql.files.ignoreInvalidPartitionPaths": flag(false),
  "spark.sql.function.concatBinaryAsString": flag(false),
  "spark.sql.function.eltOutputAsString": flag(false),
  "spark.sql.groupByAliases": flag(true),
  "spark.sql.groupByOrdinal": flag(true),
  "spark.sql.icu.caseMappings.enabled": flag(true),
  "spark.sql.legacy.ctePrecedencePolicy": oneOf("CORRECTED", "LEGACY", "EXCEPTION"),
  "spark.sql.legacy.timeParserPolicy": oneOf("CORRECTED", "LEGACY", "EXCEPTION"),
  "spark.sql.orderByOrdinal": flag(true),
  "spark.sql.parquet.datetimeRebaseModeInRead": oneOf("CORRECTED", "LEGACY", "EXCEPTION"),
  "spark.sql.parquet.datetimeRebaseModeInWrite": oneOf("CORRECTED", "LEGACY", "EXCEPTION"),
  "spark.sql.parquet.fieldId.read.enabled": flag(false),
  "spark.sql.parquet.int96AsTimestamp": flag(true),
  "spark.sql.parquet.int96RebaseModeInRead": oneOf("CORRECTED", "LEGACY", "EXCEPTION"),
  "spark.sql.parquet.int96RebaseModeInWrite": oneOf("CORRECTED", "LEGACY", "EXCEPTION"),
  "spark.sql.parquet.int96TimestampConversion": flag(false),
  "spark.sql.parquet.outputTimestampType": oneOf("TIMESTAMP_MICROS", "INT96", "TIMESTAMP_MILLIS"),
  "spark.sql.parquet.writeLegacyFormat": flag(false),
  "spark.sql.parser.escapedStringLiterals": flag(false),
  "spark.sql.parser.quotedRegexColumnNames": flag(false),
  "spark.sql.preserveCharVarcharTypeInfo": flag(false),
  "spark.sql.retainGroupColumns": flag(true),
  "spark.sql.storeAssignmentPolicy": oneOf("ANSI", "LEGACY", "STRICT"),
  "spark.sql.timestampType": oneOf("TIMESTAMP_LTZ", "TIMESTAMP_NTZ"),
};

const KNOWN = new Map(Object.entries({ ...FIXED, ...TUNING, ...HONOURED }));

export function isKnownSetting(key: string): boolean {
  return KNOWN.has(key);
}

export function defaultOf(key: string): string | undefined {
  return KNOWN.get(key)?.fallback;
}

/** Whether the setting is read once, when the session is built. */
export function isStatic(key: string): boolean {
  return key === WAREHOUSE || /^spark\.(master$|(driver|executor)\.(memory|cores)$)/.test(key);
}

export function checkedValue(key: string, given: string): string {
  const value = KNOWN.get(key)?.check(given, key) ?? given;
  const isUnknownLegacy = key.startsWith("spark.sql.legacy.") && !KNOWN.has(key);
  const only = isUnknownLegacy ? "false" : FIXED[key]?.fallback;
  if (only === undefined || value.toLowerCase() === only.toLowerCase()) return value;
  throw notImplemented(`Setting ${key} to ${value}`, "Leave it at its default.");
}

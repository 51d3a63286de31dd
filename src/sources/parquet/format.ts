import type { ParquetEncoding } from "../../engines/file-job.ts";
import type { Field, StructType } from "../../plan/data-type.ts";
import { asNullable, isNanoTimestamp, types } from "../../plan/data-type.ts";
import { notImplemented } from "../../plan/errors.ts";
import type { ParquetLayout } from "../../plan/scan.ts";
import { hasNanoTimestamps } from "../../plan/settings.ts";
import { usesLegacyCalendar } from "../../values/datetime/legacy-calendar.ts";
import { checkUniqueNames } from "../../values/unique-names.ts";
import { chooseCodec } from "../files/codecs.ts";
import { unreadableAs } from "../files/file-errors.ts";
import type { FileFormat, FormatContext } from "../files/file-format.ts";
import { FileMemo } from "../files/file-memo.ts";
import { storedSchema } from "../files/file-tolerance.ts";
import type { DataFile } from "../files/listing.ts";
import { isPlaceholder } from "../files/listing.ts";
import { isEnabled } from "../source.ts";
import type { Footer } from "./footer.ts";
import { readFooter } from "./footer.ts";
import { mergeSchemas } from "./merge-schemas.ts";
import { schemaInMetadata, schemaMetadata } from "./schema-metadata.ts";
import { ENGINE_CHOICES, firstUnreadable, structOf } from "./schema.ts";

const CODECS = {
  none: ["uncompressed", ""],
  uncompressed: ["uncompressed", ""],
  snappy: ["snappy", ".snappy"],
  gzip: ["gzip", ".gz"],
  zstd: ["zstd", ".zstd"],
  lz4: ["lz4_raw", ".lz4raw"],
  lz4_raw: ["lz4_raw", ".lz4raw"],
  brotli: ["brotli", ".br"],
} as const satisfies Record<string, readonly [codec: ParquetEncoding["compression"], extension: string]>;

export const parquetFormat: FileFormat = {
  name: "parquet",
  aliases: ["org.apache.spark.sql.parquet"],

  supports: (type) =>
    type.kind === "struct"
      ? type.fields.length > 0
      : type.kind !== "calendarInterval" && type.kind !== "variant" && !isNanoTimestamp(type),

  reader(files, schema, context) {
    context.options.refuse("datetimeRebaseMode", "CORRECTED", "EXCEPTION");
    context.options.refuse("int96RebaseMode", "CORRECTED", "EXCEPTION");
    context.options.refuse("parquet.page.verify-checksum.enabled", "false");
    const footers = new FileMemo<Footer>();
    const footerOf = (file: DataFile): Footer => footers.get(file, readFooter);
    return {
      schema: schema ?? inferSchema(files, footerOf, context),
      rowCountOf: (file) => footerOf(file).rowCount,
      open: (file, columns) => (isPlaceholder(file) ? () => [] : layoutOf(file, footerOf(file), columns)),
    };
  },

  writer(schema, { options, settings }) {
    const name =
      options.get("compression", "parquet.compression") ??
      settings.get("spark.sql.parquet.compression.codec");
    const [compression, extension] = chooseCodec(name ?? "snappy", CODECS, ["lzo"]);
    checkNames(schema.fields);
    const metadata = schemaMetadata(asNullable(schema));
    return { extension: `${extension}.parquet`, encoding: { kind: "parquet", compression, metadata } };
  },
};

/** Without `mergeSchema`, the first file speaks for all. */
function inferSchema(
  files: readonly DataFile[],
  footerOf: (file: DataFile) => Footer,
  context: FormatContext,
): StructType {
  const merges = context.options.flag(
    "mergeSchema",
    isEnabled(context.settings, "spark.sql.parquet.mergeSchema"),
  );
  const sorted = files.toSorted((left, right) => (left.path < right.path ? -1 : 1));
  const read = (file: DataFile): StructType => schemaOf(footerOf(file), context);
  return storedSchema(sorted, context, read, merges ? mergeSchemas : undefined);
}

function schemaOf({ root, metadata }: Footer, { settings }: FormatContext): StructType {
  const infersNtz = isEnabled(settings, "spark.sql.parquet.inferTimestampNTZ.enabled", true);
  return (
    schemaInMetadata(metadata) ??
    structOf(root.children, {
      int96: types.timestamp,
      bytes: isEnabled(settings, "spark.sql.parquet.binaryAsString") ? types.string : types.binary,
      localTimestamp: infersNtz ? types.timestampNtz : types.timestamp,
      nanosecondPrecision: hasNanoTimestamps(settings) ? 9 : 6,
    })
  );
}

function checkNames(columns: readonly Field[]): void {
  checkUniqueNames(columns);
  if (columns.some(({ name }) => name === ""))
    throw notImplemented("A Parquet column without a name", "Rename it, or leave it out.");
}

function layoutOf({ path }: DataFile, { root, metadata }: Footer, columns: readonly Field[]): ParquetLayout {
  const names = new Set(columns.map(({ name }) => name.toLowerCase()));
  const nodes = root.children.filter(({ name }) => names.has(name.toLowerCase()));
  const { fields } = structOf(nodes, ENGINE_CHOICES);
  checkNames(fields);
  const clash = firstUnreadable(fields, columns);
  if (clash) throw unreadableAs(path, clash.stored, clash.wanted.type, "PARQUET_COLUMN_DATA_TYPE_MISMATCH");
  return { format: "parquet", fields, hasLegacyDates: usesLegacyCalendar(metadata) };
}

import type { ParquetEncoding } from "../../engines/file-job.ts";
import type { Field, StructType } from "../../plan/data-type.ts";
import { asNullable, types } from "../../plan/data-type.ts";
import { sameName } from "../../plan/names.ts";
import type { ParquetLayout } from "../../plan/scan.ts";
import { typeFromJson, typeToJson } from "../../plan/type-json.ts";
import { usesLegacyCalendar } from "../../values/legacy-calendar.ts";
import { chooseCodec } from "../files/codecs.ts";
import { unreadableAs } from "../files/file-errors.ts";
import type { FileFormat, FormatContext } from "../files/file-format.ts";
import { FileMemo } from "../files/file-memo.ts";
import { storedSchema } from "../files/file-tolerance.ts";
import type { DataFile } from "../files/listing.ts";
import { isEnabled } from "../source.ts";
import type { Footer } from "./footer.ts";
import { readFooter } from "./footer.ts";
import { mergeSchemas } from "./merge-schemas.ts";
import { ENGINE_CHOICES, firstUnreadable, structOf } from "./schema.ts";

const SPARK_SCHEMA = "org.apache.spark.sql.parquet.row.metadata";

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
      : type.kind !== "calendarInterval" && type.kind !== "variant",

  reader(files, schema, context) {
    context.options.refuse("datetimeRebaseMode", "CORRECTED", "EXCEPTION");
    context.options.refuse("int96RebaseMode", "CORRECTED", "EXCEPTION");
    const footers = new FileMemo<Footer>();
    const footerOf = (file: DataFile): Footer => footers.get(file, readFooter);
    return {
      schema: schema ?? inferSchema(files, footerOf, context),
      open: (file, columns) => (file.size === 0 ? () => [] : layoutOf(file, footerOf(file), columns)),
    };
  },

  writer(schema, { options, settings }) {
    const name =
      options.get("compression", "parquet.compression") ??
      settings.get("spark.sql.parquet.compression.codec");
    const [compression, extension] = chooseCodec(name ?? "snappy", CODECS, ["lzo"]);
    const metadata = new Map([[SPARK_SCHEMA, JSON.stringify(typeToJson(asNullable(schema)))]]);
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
    sparkSchema(metadata.get(SPARK_SCHEMA)) ??
    structOf(root.children, {
      int96: types.timestamp,
      bytes: isEnabled(settings, "spark.sql.parquet.binaryAsString") ? types.string : types.binary,
      localTimestamp: infersNtz ? types.timestampNtz : types.timestamp,
    })
  );
}

/** Spark, too, falls back on Parquet's own schema if it cannot read the one that it stored. */
function sparkSchema(json: string | undefined): StructType | undefined {
  try {
    const type = json === undefined ? undefined : typeFromJson(JSON.parse(json));
    return type?.kind === "struct" ? type : undefined;
  } catch {
    return undefined;
  }
}

function layoutOf({ path }: DataFile, { root, metadata }: Footer, columns: readonly Field[]): ParquetLayout {
  const nodes = root.children.filter((node) => columns.some(({ name }) => sameName(name, node.name)));
  const { fields } = structOf(nodes, ENGINE_CHOICES);
  const clash = firstUnreadable(fields, columns);
  if (clash) throw unreadableAs(path, clash.stored, clash.wanted.type, "PARQUET_COLUMN_DATA_TYPE_MISMATCH");
  return { format: "parquet", fields, hasLegacyDates: usesLegacyCalendar(metadata) };
}

import { basename } from "node:path";
import type { Field, StructType } from "../../plan/data-type.ts";
import { asNullable, field, types } from "../../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import { sameName } from "../../plan/names.ts";
import type { Read, SourceScan } from "../../plan/relation.ts";
import { METADATA_COLUMN, METADATA_TYPE } from "../../plan/scan.ts";
import type { Value } from "../../plan/value.ts";
import { FormatOptions } from "../../values/format-options.ts";
import type { DataSource } from "../source.ts";
import { fileFilter } from "./file-filters.ts";
import type { FileFormat, FormatContext } from "./file-format.ts";
import type { ScannedFile } from "./file-scan.ts";
import { fileScan } from "./file-scan.ts";
import { writeFileSource } from "./file-write.ts";
import type { DataFile } from "./listing.ts";
import { listFiles, modificationTimestamp } from "./listing.ts";
import { discoverPartitions } from "./partitions.ts";
import { uriPath } from "./paths.ts";
import { checkSchema } from "./schema-checks.ts";

/** Makes a source of a file format. */
export function fileSource(format: FileFormat): DataSource {
  const source: DataSource = {
    name: format.name,
    aliases: format.aliases,
    read: (read, context) =>
      readFiles(format, read, { ...context, options: new FormatOptions(read.options) }),
  };
  if (!format.writer) return source;
  return {
    ...source,
    write: (write, context, extras) =>
      writeFileSource(format, write, { ...context, options: new FormatOptions(write.options) }, extras),
  };
}

function readFiles(format: FileFormat, read: Read, context: FormatContext): SourceScan {
  const paths = pathsOf(read, context.options);
  // As in Spark, the files that are filtered out still count towards the partitions' columns.
  const partitions = discoverPartitions(listFiles(paths, context.options), read.schema, context);
  const isWanted = fileFilter(context);
  const wanted = partitions.files.filter(({ file }) => isWanted(file));
  const files = wanted.map(({ file }) => file);
  const isData = ({ name }: Field): boolean => !partitions.fields.some((key) => sameName(key.name, name));
  const dataOf = ({ fields }: StructType): StructType => asNullable(types.struct(fields.filter(isData)));

  if (!read.schema && files.length === 0 && !format.hasFixedSchema) {
    throw new KindlingError(
      "UNABLE_TO_INFER_SCHEMA",
      `There is no ${format.name} file in ${paths.join(", ") || "an empty list"} to take a schema from. Names that start with _ or . are skipped, and subfolders need recursiveFileLookup.`,
    );
  }
  if (read.schema) checkSchema(format, dataOf(read.schema), read.schema);
  const reader = format.reader(files, read.schema && dataOf(read.schema), context);

  // A column that the files hold as well as their folders keeps its place, and takes the folders' values.
  const own = asNullable(reader.schema).fields;
  const keyFor = ({ name }: Field): Field | undefined =>
    partitions.fields.find((key) => sameName(key.name, name));
  const fields = [...new Set([...own.map((column) => keyFor(column) ?? column), ...partitions.fields])];
  checkSchema(format, reader.schema, types.struct(fields));
  const hasOwnMetadata = fields.some(({ name }) => sameName(name, METADATA_COLUMN));
  const hidden = hasOwnMetadata ? [] : [field(METADATA_COLUMN, METADATA_TYPE, false)];
  const scanned = wanted.map(({ file, values }): ScannedFile => {
    return { file, constants: [...values, ...hidden.map(() => metadataOf(file))] };
  });
  const constantIndexes = [...partitions.fields, ...hidden].map((column) =>
    [...fields, ...hidden].indexOf(column),
  );
  const description = `${format.name} ${paths.join(", ")}`;
  const source = fileScan(description, reader, scanned, constantIndexes, context);
  return { kind: "sourceScan", source, schema: types.struct(fields), hidden };
}

function pathsOf({ paths }: Read, options: FormatOptions): readonly string[] {
  const option = options.get("path");
  if (option === undefined) return paths;
  if (paths.length === 0) return [option];
  if (paths.length === 1 && paths[0] === option) return paths;
  throw illegalArgument("A path is given both as an option and as an argument. Remove one.");
}

function metadataOf(file: DataFile): Value {
  const [uri, name] = [`file:${uriPath(file.path)}`, uriPath(basename(file.path))];
  const size = BigInt(file.size);
  return [uri, name, size, 0n, size, modificationTimestamp(file)];
}

import type { StructType } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { DamagedData } from "../../values/damaged-data.ts";
import { isEnabled } from "../source.ts";
import { readFailure } from "./file-errors.ts";
import type { FormatContext } from "./file-format.ts";
import type { DataFile } from "./listing.ts";
import { isPlaceholder } from "./listing.ts";

/** Throws the error with the file's name, unless `ignoreMissingFiles` or `ignoreCorruptFiles` excuses it. */
export function failOrSkip({ path }: DataFile, error: unknown, context: FormatContext): void {
  const failure = readFailure(path, error);
  if (!(failure instanceof KindlingError)) throw failure;
  const isSet = (name: string): boolean =>
    context.options.flag(name, isEnabled(context.settings, `spark.sql.files.${name}`));
  if (failure.errorClass.endsWith("FILE_NOT_EXIST") && isSet("ignoreMissingFiles")) return;
  if (!(failure.cause instanceof DamagedData && isSet("ignoreCorruptFiles"))) throw failure;
  context.notice(`Skipped the rest of ${path}: ${failure.cause.message}.`);
}

/** What `read` gives for a file, or nothing if the file is skipped. */
export function tryFile<Result>(
  file: DataFile,
  context: FormatContext,
  read: () => Result,
): Result | undefined {
  try {
    return read();
  } catch (error) {
    failOrSkip(file, error, context);
    return undefined;
  }
}

/** The schema that the first readable file holds. With `merge`, those of all the files. */
export function storedSchema(
  files: readonly DataFile[],
  context: FormatContext,
  schemaOf: (file: DataFile) => StructType,
  merge?: (soFar: StructType, next: StructType, path: string) => StructType,
): StructType {
  let found: StructType | undefined;
  for (const file of files.filter((each) => !isPlaceholder(each))) {
    const schema = tryFile(file, context, () => schemaOf(file));
    if (schema && !merge) return schema;
    if (schema && merge) found = found ? merge(found, schema, file.path) : schema;
  }
  if (found) return found;
  throw new KindlingError("UNABLE_TO_INFER_SCHEMA", "No file could be read. Pass a schema with schema().");
}

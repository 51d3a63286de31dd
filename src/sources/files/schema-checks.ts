import type { DataType, StructType } from "../../plan/data-type.ts";
import { childTypes, containsType, isNanoTimestamp } from "../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import { simpleString } from "../../plan/type-text.ts";
import { checkUniqueNames } from "../../values/unique-names.ts";
import type { FileFormat } from "./file-format.ts";

/** `data` is what the files hold, and `whole` has the partition columns too. */
export function checkSchema(format: FileFormat, data: StructType, whole: StructType = data): void {
  checkNestedNames(whole);
  for (const { name, type } of data.fields) {
    if (!containsType(type, (each) => !format.supports(each))) continue;
    if (containsType(type, ({ kind }) => kind === "variant")) {
      throw notImplemented(
        `A variant in ${format.name} files`,
        "Store it as text, with to_json and parse_json.",
      );
    }
    if (format.name === "parquet" && containsType(type, isNanoTimestamp)) {
      throw notImplemented(
        `A timestamp of nanoseconds in Parquet files, as in ${quoteName(name)},`,
        "Store unix_nanos of it, or read it with a schema that says timestamp.",
      );
    }
    throw new KindlingError(
      "UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE",
      `The format ${format.name} cannot hold ${quoteName(name)}, which is ${simpleString(type)}. Cast it, or choose another format.`,
    );
  }
}

function checkNestedNames(type: DataType): void {
  if (type.kind === "struct") checkUniqueNames(type.fields);
  childTypes(type).forEach(checkNestedNames);
}

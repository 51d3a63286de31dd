import type { DataType, StructType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";

/** The columns of both, as `mergeSchema` joins them. `path` is the file that `right` came from. */
export function mergeSchemas(left: StructType, right: StructType, path: string): StructType {
  const shared = left.fields.map((column) => {
    const other = right.fields.find(({ name }) => sameName(name, column.name));
    if (!other) return column;
    const type = mergeTypes(column.type, other.type, path);
    if (type) return { ...column, type };
    throw new KindlingError(
      "CANNOT_MERGE_SCHEMAS",
      `${quoteName(column.name)} is ${simpleString(other.type)} in ${path}, but ${simpleString(column.type)} in other files. Pass a schema, or read them apart.`,
    );
  });
  const added = right.fields.filter(({ name }) => !left.fields.some((column) => sameName(column.name, name)));
  return types.struct([...shared, ...added]);
}

function mergeTypes(left: DataType, right: DataType, path: string): DataType | undefined {
  if (left.kind === "struct" && right.kind === "struct") return mergeSchemas(left, right, path);
  if (left.kind === "array" && right.kind === "array") {
    const element = mergeTypes(left.element, right.element, path);
    return element && types.array(element);
  }
  if (left.kind === "map" && right.kind === "map") {
    const [key, value] = [mergeTypes(left.key, right.key, path), mergeTypes(left.value, right.value, path)];
    return key && value && types.map(key, value);
  }
  if (left.kind === "decimal" && right.kind === "decimal" && left.scale === right.scale) {
    return left.precision > right.precision ? left : right;
  }
  if (left.kind === "null") return right;
  return right.kind === "null" || sameType(left, right) ? left : undefined;
}

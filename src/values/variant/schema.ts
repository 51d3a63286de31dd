import type { DataType, DecimalType } from "../../plan/data-type.ts";
import { field, MAX_PRECISION, types } from "../../plan/data-type.ts";
import { quoteIfNeeded } from "../../plan/names.ts";
import { sameType, sqlTypeName } from "../../plan/type-text.ts";
import type { Variant } from "./variant.ts";

/** Within each line, a type holds the values of those before it. */
const WIDENINGS: readonly (readonly DataType["kind"][])[] = [
  ["long", "float", "double"],
  ["decimal", "double"],
  ["date", "timestampNtz", "timestamp"],
];

/** An object's type is a struct with its fields in order of name. */
export function typeOfVariant(variant: Variant): DataType {
  switch (variant.kind) {
    case "scalar":
      return variant.type;
    case "array":
      return types.array(variant.items.map(typeOfVariant).reduce(mergeVariantTypes, types.null));
    case "object":
      return types.struct(Array.from(variant.fields, ([name, item]) => field(name, typeOfVariant(item))));
  }
}

/** A type for the values of both, which at worst is variant. */
export function mergeVariantTypes(left: DataType, right: DataType): DataType {
  if (right.kind === "null" || sameType(left, right)) return left;
  if (left.kind === "null") return right;
  if (left.kind === "array" && right.kind === "array")
    return types.array(mergeVariantTypes(left.element, right.element));
  if (left.kind === "struct" && right.kind === "struct") {
    const merged = new Map(left.fields.map(({ name, type }) => [name, type]));
    for (const { name, type } of right.fields)
      merged.set(name, mergeVariantTypes(merged.get(name) ?? types.null, type));
    return types.struct([...merged.keys()].sort().map((name) => field(name, merged.get(name)!)));
  }
  const [first, second] = [asDecimal(left), asDecimal(right)];
  if (first && second) return mergeDecimals(first, second);
  const line = WIDENINGS.find((kinds) => kinds.includes(left.kind) && kinds.includes(right.kind));
  if (!line) return types.variant;
  return line.indexOf(left.kind) > line.indexOf(right.kind) ? left : right;
}

function asDecimal(type: DataType): DecimalType | undefined {
  if (type.kind === "long") return types.decimal(20, 0);
  return type.kind === "decimal" ? type : undefined;
}

function mergeDecimals(left: DecimalType, right: DecimalType): DataType {
  const scale = Math.max(left.scale, right.scale);
  const precision = Math.max(left.precision - left.scale, right.precision - right.scale) + scale;
  return precision > MAX_PRECISION ? types.double : types.decimal(precision, scale);
}

/** As SQL spells the type, but with OBJECT for STRUCT. */
export function variantSchemaText(type: DataType): string {
  if (type.kind === "array") return `ARRAY<${variantSchemaText(type.element)}>`;
  if (type.kind !== "struct") return sqlTypeName(type);
  const members = type.fields.map(
    (member) => `${quoteIfNeeded(member.name)}: ${variantSchemaText(member.type)}`,
  );
  return `OBJECT<${members.join(", ")}>`;
}

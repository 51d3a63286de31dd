import type { DataType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import type { VariantCast } from "../../values/variant/casts.ts";
import { valueOfVariant, variantOfValue } from "../../values/variant/casts.ts";
import { decodeVariant } from "../../values/variant/decoding.ts";
import { encodeVariant } from "../../values/variant/encoding.ts";
import { variantJson } from "../../values/variant/text.ts";
import { kernel } from "../core/kernel.ts";

export function castToVariant(value: TypedExpression): TypedExpression {
  return kernel("to_variant", [value], types.variant, (item: Value) =>
    encodeVariant(variantOfValue(item, value.type)),
  );
}

export function castFromVariant(value: TypedExpression, to: DataType, how: VariantCast): TypedExpression {
  const convert = (bytes: Uint8Array): Value => valueOfVariant(decodeVariant(bytes), to, how);
  return kernel("from_variant", [value], to, convert, { nullable: true });
}

/** Inside an array, map or struct that is cast to a string, a variant is JSON, with quotes around its strings. */
export function nestedVariantText(value: TypedExpression): TypedExpression {
  return kernel("variant_text", [value], types.string, (bytes: Uint8Array) =>
    variantJson(decodeVariant(bytes), "UTC"),
  );
}

import { types } from "../../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import { dateText, localTimestampText } from "../datetime/text.ts";
import { localOfInstant, offsetOfInstant, offsetText, timeZoneOf } from "../datetime/time-zones.ts";
import { LONE_SURROGATE, quoteJson } from "../json/quoting.ts";
import type { JsonNode } from "../json/syntax.ts";
import { numberValue } from "../json/syntax.ts";
import { decimalText, doubleText, floatText } from "../number-text.ts";
import type { Variant, VariantScalar } from "./variant.ts";
import { VARIANT_NULL, variantNumber, variantScalar } from "./variant.ts";

/** Throws VARIANT_DUPLICATE_KEY for a repeated key, unless the last of them may win. */
export function variantOfJson(node: JsonNode, allowsRepeatedKeys = false): Variant {
  if (node === null) return VARIANT_NULL;
  if (typeof node === "string") {
    if (LONE_SURROGATE.test(node)) throw illegalArgument("A string holds half of a surrogate pair.");
    return variantScalar(types.string, node);
  }
  if (typeof node === "boolean") return variantScalar(types.boolean, node);
  if (node.kind === "number") {
    return node.text.endsWith("INF")
      ? variantScalar(types.double, numberValue(node.text))
      : variantNumber(node.text);
  }
  const convert = (item: JsonNode): Variant => variantOfJson(item, allowsRepeatedKeys);
  if (node.kind === "array") return { kind: "array", items: node.items.map(convert) };
  return variantObject(node.keys, node.values.map(convert), allowsRepeatedKeys);
}

export function variantObject(
  names: readonly string[],
  items: readonly Variant[],
  allowsRepeatedKeys = false,
): Variant {
  const fields = new Map<string, Variant>();
  names.forEach((name, at) => {
    if (fields.has(name) && !allowsRepeatedKeys) {
      throw new KindlingError(
        "VARIANT_DUPLICATE_KEY",
        `A variant cannot have the key ${quoteName(name)} twice.`,
      );
    }
    fields.set(name, items[at]!);
  });
  return { kind: "object", fields };
}

export function variantJson(variant: Variant, timeZone: string): string {
  switch (variant.kind) {
    case "scalar":
      return scalarJson(variant, timeZone);
    case "array":
      return `[${variant.items.map((item) => variantJson(item, timeZone)).join(",")}]`;
    case "object": {
      const members = [...variant.fields].map(
        ([name, item]) => `${quoteJson(name)}:${variantJson(item, timeZone)}`,
      );
      return `{${members.join(",")}}`;
    }
  }
}

function scalarJson({ type, value }: VariantScalar, timeZone: string): string {
  switch (type.kind) {
    case "string":
      return quoteJson(value as string);
    case "binary":
      return `"${Buffer.from(value as Uint8Array).toString("base64")}"`;
    case "decimal":
      return decimalText(value as bigint, type.scale);
    case "float":
    case "double": {
      const text = (type.kind === "float" ? floatText : doubleText)(value as number);
      return Number.isFinite(value) ? text : `"${text}"`;
    }
    case "date":
      return `"${dateText(value as number)}"`;
    case "timestampNtz":
      return `"${localTimestampText(value as bigint)}"`;
    case "timestamp": {
      const zone = timeZoneOf(timeZone);
      const offset = offsetText(offsetOfInstant(value as bigint, zone)).slice(0, "+00:00".length);
      return `"${localTimestampText(localOfInstant(value as bigint, zone))}${offset}"`;
    }
    default:
      return String(value);
  }
}

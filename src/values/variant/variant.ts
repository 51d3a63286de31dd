import type { DataType } from "../../plan/data-type.ts";
import { MAX_PRECISION, types } from "../../plan/data-type.ts";
import type { Value } from "../../plan/value.ts";
import { magnitude } from "../whole-numbers.ts";

/** A variant as a tree. A column holds it in the binary form of `encoding.ts`. */
export type Variant = VariantScalar | VariantArray | VariantObject;

/** Whole numbers are all longs, and a variant's own null has the type of NULL. */
export interface VariantScalar {
  readonly kind: "scalar";
  readonly type: DataType;
  readonly value: Value;
}

export interface VariantArray {
  readonly kind: "array";
  readonly items: readonly Variant[];
}

/** The encoding sorts the fields by name. */
export interface VariantObject {
  readonly kind: "object";
  readonly fields: ReadonlyMap<string, Variant>;
}

/** Names of fields, and indexes from 0. */
export type VariantPath = readonly (string | number)[];

export function variantScalar(type: DataType, value: Value): VariantScalar {
  return { kind: "scalar", type, value };
}

export const VARIANT_NULL = variantScalar(types.null, null);

export function isVariantNull(variant: Variant): boolean {
  return variant.kind === "scalar" && variant.value === null;
}

/** Spark shows a variant's decimal without its trailing zeros. */
export function variantDecimal(unscaled: bigint, scale: number): VariantScalar {
  if (scale > 0 && unscaled % 10n === 0n) return variantDecimal(unscaled / 10n, scale - 1);
  const digits = String(magnitude(unscaled)).length;
  return variantScalar(types.decimal(Math.max(digits, scale), scale), unscaled);
}

/** A long, or else a decimal, or else a double, from a number as JSON writes it. */
export function variantNumber(text: string): VariantScalar {
  const [, whole, fraction = ""] = /^(-?\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined) return variantScalar(types.double, Number(text));
  const unscaled = BigInt(whole + fraction);
  if (fraction === "" && BigInt.asIntN(64, unscaled) === unscaled) return variantScalar(types.long, unscaled);
  const digits = String(unscaled).replace("-", "").length;
  if (Math.max(digits, fraction.length) > MAX_PRECISION) return variantScalar(types.double, Number(text));
  return variantDecimal(unscaled, fraction.length);
}

const PATH_STEP = /\[(\d+)\]|\.([^.[]+)|\['([^']*)'\]|\["([^"]*)"\]/y;

/** Reads `$.name[0]['other name']`. */
export function parseVariantPath(text: string): VariantPath | undefined {
  if (!text.startsWith("$")) return undefined;
  const path: (string | number)[] = [];
  PATH_STEP.lastIndex = 1;
  while (PATH_STEP.lastIndex < text.length) {
    const [step, index, ...names] = PATH_STEP.exec(text) ?? [];
    if (step === undefined || Number(index) >= 2 ** 31) return undefined;
    path.push(index === undefined ? names.join("") : Number(index));
  }
  return path;
}

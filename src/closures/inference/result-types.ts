// Types for results that were not declared, found by running the function once on a sample.
import type { ObjectExpression } from "acorn";
import type { Encoding, UserFunction } from "../../plan/closure.ts";
import type { DataType } from "../../plan/data-type.ts";
import { containsType, field, types } from "../../plan/data-type.ts";
import { isRecord } from "../../values/from-javascript.ts";
import type { Inference } from "../../values/inference.ts";
import { haveOneType, inferFields, inferType } from "../../values/inference.ts";
import { isRow } from "../../values/row.ts";
import { DECLARE_TYPE } from "../failures.ts";
import { nodesUnder, onlyExpression, sourceOf, staticKey } from "../syntax/source.ts";

const SAMPLE_ROWS = 1000;
const LARGE_SAMPLE_ROWS = 100_000;

/** Finds a type from the first rows, or from many more if those gave nothing but null for some part of it. */
export function fromSample<Found extends { readonly type: DataType }>(find: (rows: number) => Found): Found {
  const found = find(SAMPLE_ROWS);
  return containsType(found.type, ({ kind }) => kind === "null") ? find(LARGE_SAMPLE_ROWS) : found;
}

const FROM_SAMPLE: Inference = {
  wholeNumbers: "long",
  remedy: DECLARE_TYPE,
  isSample: true,
  hasTuples: true,
};

export interface ItemType {
  readonly type: DataType;
  readonly encoding: Encoding;
}

export function typeOfSample(results: readonly unknown[], input: DataType): DataType {
  return inferType(results, "result", { ...FROM_SAMPLE, inputs: [input] });
}

/** Arrays of one length are tuples if their members differ in type, or if the function writes out such an array. */
export function itemTypeOfSample(results: readonly unknown[], fn: UserFunction, input: DataType): ItemType {
  const node = sourceOf(fn)?.node;
  const written = node && onlyExpression(node);
  if (results.length === 0 && written?.type === "ObjectExpression") return unfilledObject(written);
  const isWrittenOut = (length: number): boolean =>
    !node ||
    nodesUnder(node).some(
      (each) =>
        each.type === "ArrayExpression" &&
        each.elements.length === length &&
        each.elements.every((element) => element?.type !== "SpreadElement"),
    );
  return itemTypeOf(results, { ...FROM_SAMPLE, inputs: [input] }, isWrittenOut);
}

/** With no rows to run on, the names of the columns can still be read from the function. */
function unfilledObject({ properties }: ObjectExpression): ItemType {
  const names = new Set(
    properties.flatMap((each) => (each.type === "Property" ? (staticKey(each) ?? []) : [])),
  );
  return {
    type: types.struct([...names].map((name) => field(name, types.null))),
    encoding: { kind: "object" },
  };
}

/** For items whose making is not known, where arrays of one length are tuples. */
export function itemTypeOfValues(items: readonly unknown[], inference: Partial<Inference> = {}): ItemType {
  return itemTypeOf(items, { ...FROM_SAMPLE, ...inference }, () => true);
}

function itemTypeOf(
  items: readonly unknown[],
  inference: Inference,
  isTupleLength: (length: number) => boolean,
): ItemType {
  const present = items.filter((item) => item !== null && item !== undefined);
  const [first] = present;
  if (Array.isArray(first) && first.length > 1) {
    const areAlike = present.every((item) => Array.isArray(item) && item.length === first.length);
    if (areAlike && (isTupleLength(first.length) || !haveOneType(present.flat()))) {
      return { type: types.struct(inferFields(present, "", inference)), encoding: { kind: "tuple" } };
    }
  }
  const type = inferType(items, "value", inference);
  if (!isRecord(first)) return { type, encoding: { kind: "value" } };
  const prototype = Object.getPrototypeOf(first) as object | null;
  const isOneClass =
    !isRow(first) &&
    prototype !== Object.prototype &&
    present.every((item) => Object.getPrototypeOf(item) === prototype);
  return { type, encoding: { kind: "object", prototype: (isOneClass && prototype) || undefined } };
}

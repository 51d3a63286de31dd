import type { Field, StructType } from "../../plan/data-type.ts";
import type { Vector } from "../../plan/vector.ts";
import { validityBytes } from "../../plan/vector.ts";
import type { Conversion } from "../from-javascript.ts";
import { converterFor } from "../from-javascript.ts";
import { encodeVector } from "./encoder.ts";

type Values = readonly unknown[];

/** Writes values that plainly fit. At any other it gives `undefined`, and leaves the judgement to the converter. */
type Shortcut = (values: Values) => Vector | undefined;

/** Turns a column of users' values into a vector, or throws as `converterFor` does. */
export function vectorWriter(column: Field, conversion: Conversion): (values: Values) => Vector {
  const convert = converterFor(column, conversion);
  const shortcut = shortcutFor(column, conversion);
  return (values) =>
    shortcut(values) ??
    encodeVector(
      values.map((value) => convert(value)),
      column.type,
    );
}

function shortcutFor({ name, type, nullable }: Field, conversion: Conversion): Shortcut {
  switch (type.kind) {
    case "boolean":
      return withNulls(nullable, false, writeBooleans);
    case "integer":
      return withNulls(nullable, 0, writeInts);
    case "long":
      return withNulls(nullable, 0, writeLongs);
    case "double":
      return withNulls(nullable, 0, writeDoubles);
    case "string":
      return withNulls(nullable, "", writeAscii);
    case "struct":
      return structShortcut(type, name, conversion);
    default:
      return () => undefined;
  }
}

/** Lets a shortcut that knows no nulls take them: it writes `blank` in their place. */
function withNulls(nullable: boolean, blank: unknown, write: Shortcut): Shortcut {
  return (values) => {
    const whole = write(values);
    if (whole || !nullable) return whole;
    const vector = write(values.map((value) => value ?? blank));
    if (!vector) return undefined;
    const validity = new Uint8Array(validityBytes(values.length));
    for (let row = 0; row < values.length; row++) {
      if (values[row] !== null && values[row] !== undefined) validity[row >> 3]! |= 1 << (row & 7);
    }
    return { ...vector, validity };
  };
}

function fixed(length: number, { buffer }: ArrayBufferView): Vector {
  return { layout: "fixed", length, validity: null, data: new Uint8Array(buffer) };
}

function writeBooleans(values: Values): Vector | undefined {
  const data = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) {
    if (values[row] === true) data[row] = 1;
    else if (values[row] !== false) return undefined;
  }
  return fixed(values.length, data);
}

function writeInts(values: Values): Vector | undefined {
  const data = new Int32Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (typeof value !== "number" || (value | 0) !== value) return undefined;
    data[row] = value;
  }
  return fixed(values.length, data);
}

function writeLongs(values: Values): Vector | undefined {
  const halves = new Int32Array(values.length * 2);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (typeof value !== "number" || !Number.isSafeInteger(value)) return undefined;
    halves[row * 2] = value;
    halves[row * 2 + 1] = Math.floor(value / 2 ** 32);
  }
  return fixed(values.length, halves);
}

function writeDoubles(values: Values): Vector | undefined {
  const data = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (typeof value !== "number") return undefined;
    data[row] = value;
  }
  return fixed(values.length, data);
}

/** In ASCII a character is a byte, so one conversion serves the whole batch. */
function writeAscii(values: Values): Vector | undefined {
  const offsets = new Uint32Array(values.length + 1);
  let text = "";
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (typeof value !== "string" || text.length + value.length > MAX_JOINED_LENGTH) return undefined;
    text += value;
    offsets[row + 1] = text.length;
  }
  const data = new Uint8Array(text.length);
  const { read } = encoder.encodeInto(text, data);
  return read === text.length
    ? { layout: "bytes", length: values.length, validity: null, offsets, data }
    : undefined;
}

const MAX_JOINED_LENGTH = 1 << 24;
const encoder = new TextEncoder();

/** Plain objects with just the struct's fields, or tuples of its length, are written a column at a time. */
function structShortcut({ fields }: StructType, name: string, conversion: Conversion): Shortcut {
  const prefix = name === "" ? "" : `${name}.`;
  const writers = fields.map((member) => vectorWriter({ ...member, name: prefix + member.name }, conversion));
  const isTuple = (value: unknown): boolean => Array.isArray(value) && value.length === fields.length;
  const isPlain = (value: unknown): boolean => {
    if (typeof value !== "object" || value === null || value.constructor !== Object) return false;
    let at = 0;
    for (const key in value) {
      if (key !== fields[at++]?.name) return false;
    }
    return at === fields.length;
  };
  return (values) => {
    const areTuples = values.every(isTuple);
    if (!areTuples && !values.every(isPlain)) return undefined;
    const members = writers.map((write, at) => {
      const key = areTuples ? at : fields[at]!.name;
      return write(values.map((value) => (value as Record<string | number, unknown>)[key]));
    });
    return { layout: "struct", length: values.length, validity: null, fields: members };
  };
}

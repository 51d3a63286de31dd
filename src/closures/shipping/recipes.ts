// How to make again the objects whose state is not in their properties.
import { types } from "node:util";
import { microsecondsOfDate } from "../../values/datetime/dates.ts";
import { isRow, namesOf, valuesOf } from "../../values/row.ts";
import { ValueMap } from "../serialization/keys.ts";
import { RUNTIME } from "./runtime.ts";

export interface Recipe {
  readonly kind: "call" | "new";
  readonly callee: unknown;
  readonly args: readonly unknown[];
  /** Set where the object's own properties and its prototype are to be copied too. */
  readonly isOpen?: boolean;
}

export function calling(callee: unknown, ...args: unknown[]): Recipe {
  return { kind: "call", callee, args };
}

export function constructing(callee: unknown, ...args: unknown[]): Recipe {
  return { kind: "new", callee, args };
}

/** For a primitive that JSON lacks. */
export function primitiveRecipe(value: undefined | number | bigint | symbol): Recipe {
  if (value === undefined) return calling(Function.prototype);
  if (typeof value === "bigint") return calling(BigInt, String(value));
  if (typeof value === "number") return calling(Number, Object.is(value, -0) ? "-0" : String(value));
  return calling(Symbol.keyFor(value) === undefined ? Symbol : Symbol.for, value.description);
}

const FORMATTERS = [
  Intl.Collator,
  Intl.DateTimeFormat,
  Intl.ListFormat,
  Intl.NumberFormat,
  Intl.PluralRules,
  Intl.RelativeTimeFormat,
  Intl.Segmenter,
];

export function recipeFor(value: object): Recipe | undefined {
  if (value instanceof ValueMap) return constructing(ValueMap);
  if (types.isMap(value) || types.isSet(value))
    return { ...constructing(types.isMap(value) ? Map : Set), isOpen: true };
  if (types.isNativeError(value)) return { ...constructing(Error), isOpen: true };
  if (types.isRegExp(value)) return constructing(RegExp, value.source, value.flags);
  if (types.isDate(value)) {
    const made = Number.isNaN(value.getTime())
      ? constructing(Date, NaN)
      : calling(RUNTIME.dateOfMicroseconds, microsecondsOfDate(value));
    return { ...made, isOpen: true };
  }
  if (isRow(value)) return calling(RUNTIME.rowOf, JSON.stringify(namesOf(value)) ?? null, ...valuesOf(value));
  if (types.isAnyArrayBuffer(value)) return calling(RUNTIME.bufferOf, Buffer.from(value).toString("base64"));
  if (Buffer.isBuffer(value)) return calling(Reflect.get(Buffer, "from"), value.toString("base64"), "base64");
  if (ArrayBuffer.isView(value)) {
    const { buffer, byteOffset, byteLength } = value;
    const callee: unknown = Reflect.get(globalThis, Reflect.get(value, Symbol.toStringTag) as string);
    return constructing(
      callee,
      byteLength === buffer.byteLength ? buffer : buffer.slice(byteOffset, byteOffset + byteLength),
    );
  }
  if (types.isBoxedPrimitive(value)) return calling(Object, value.valueOf());
  if (value instanceof URL || value instanceof URLSearchParams)
    return constructing(value.constructor, String(value));
  if (value instanceof TextEncoder) return constructing(TextEncoder);
  if (value instanceof TextDecoder) return calling(decoderOf, value.encoding, value.fatal, value.ignoreBOM);
  const formatter = FORMATTERS.find((each) => value instanceof each);
  return (
    formatter && calling(formatterOf, formatter, JSON.stringify((value as Intl.Collator).resolvedOptions()))
  );
}

// A recipe's arguments are still empty when it runs, if they are objects. So options go as primitives.
function decoderOf(encoding: string, fatal: boolean, ignoreBOM: boolean): unknown {
  return new TextDecoder(encoding, { fatal, ignoreBOM });
}

function formatterOf(Formatter: typeof Intl.Collator, json: string): unknown {
  const options = JSON.parse(json) as Intl.CollatorOptions & { locale: string };
  return new Formatter(options.locale, options);
}

import type { DataType, MapType, StructType } from "../../plan/data-type.ts";
import { isFloating, MAX_PRECISION, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { Value } from "../../plan/value.ts";
import { fitDecimal, parseJavaDecimal, parseJavaLong } from "../java-numbers.ts";
import { withAsciiDigits } from "../number-text.ts";
import { trimSpaces } from "../plain-text.ts";
import type { TextParser } from "../text-formats.ts";
import { textParser } from "../text-parsers.ts";
import { encodeVariant } from "../variant/encoding.ts";
import type { Variant } from "../variant/variant.ts";
import { VARIANT_NULL, variantDecimal, variantScalar } from "../variant/variant.ts";
import { attributesOf, membersOf, textOf } from "./members.ts";
import type { XmlOptions } from "./options.ts";
import type { XmlElement } from "./syntax.ts";
import { xmlText } from "./syntax.ts";

export interface XmlRecord {
  readonly values: Value[];
  readonly problem?: string;
}

/** `undefined` for content that is no value of the type. */
type Converter = (content: XmlElement | string) => Value | undefined;

/** As in Spark, reading stops at the first bad value, and keeps the fields before it. */
export function xmlRecordReader(
  { fields }: StructType,
  options: XmlOptions,
): (element: XmlElement) => XmlRecord {
  const positions = new Map(fields.map(({ name }, at) => [name.toLowerCase(), at]));
  const converters = fields.map(({ type }) =>
    converterFor(type.kind === "array" ? type.element : type, options),
  );
  const wildcard = positions.get(options.wildcardColumn.toLowerCase());
  return (element) => {
    const values = new Array<Value>(fields.length).fill(null);
    for (const [name, content] of membersOf(element, options)) {
      const at = positions.get(name.toLowerCase()) ?? (typeof content === "string" ? undefined : wildcard);
      if (at === undefined) continue;
      const { type } = fields[at]!;
      const value = converters[at]!(content);
      if (value === undefined) return { values, problem: `${quoteName(name)} is not ${simpleString(type)}` };
      if (type.kind === "array") ((values[at] ??= []) as Value[]).push(value);
      else values[at] = value;
    }
    return { values };
  };
}

function converterFor(type: DataType, options: XmlOptions): Converter {
  switch (type.kind) {
    case "struct": {
      const read = xmlRecordReader(type, options);
      return (content) => {
        const record = typeof content === "string" ? undefined : read(content);
        return record?.problem ? undefined : record?.values;
      };
    }
    case "array": {
      const convert = converterFor(type.element, options);
      return (content) => {
        const value = convert(content);
        return value === undefined ? undefined : [value];
      };
    }
    case "map":
      return mapConverter(type, options);
    case "variant":
      return (content) => encodeVariant(variantOfXml(content, options));
    default:
      return scalarConverter(type, options);
  }
}

function mapConverter({ key, value }: MapType, options: XmlOptions): Converter {
  if (key.kind !== "string") {
    throw new KindlingError(
      "DATATYPE_MISMATCH.INVALID_XML_MAP_KEY_TYPE",
      "The keys of a map in XML are strings. Use map<string, ...>.",
    );
  }
  const convert = converterFor(value, options);
  return (content) => {
    if (typeof content === "string") return undefined;
    const members = membersOf(content, options);
    if (members.length === 0) return null;
    const entries = new Map(members.map(([name, member]) => [name, convert(member)]));
    return [...entries.values()].includes(undefined) ? undefined : ([...entries] as Value);
  };
}

function scalarConverter(type: DataType, options: XmlOptions): Converter {
  const strict = xmlTextParser(type, options);
  const parse: TextParser = isFloating(type) ? (text) => strict(text) ?? strict(leadingNumber(text)) : strict;
  return (content) => {
    const text = textOf(content, options);
    if (text === undefined) return type.kind === "string" ? innerXml(content as XmlElement) : undefined;
    const isEmptyElement = text === "" && typeof content !== "string" && type.kind !== "string";
    return text === options.nullValue || isEmptyElement ? null : parse(text);
  };
}

/** Where a text is no double, Spark takes the number that it starts with: `1,200 kg` is 1200. */
function leadingNumber(text: string): string {
  const [, sign = "", digits = ""] = /^(?:([+-]) *)?([\d,]*(?:\.\d*)?(?:E-?\d+)?)/.exec(
    withAsciiDigits(text),
  )!;
  return sign + digits.replaceAll(",", "");
}

/** Spark gives an empty element both of its tags here. */
function innerXml({ children }: XmlElement): string {
  const spelt = (node: XmlElement | string): XmlElement | string =>
    typeof node === "string" ? node : { ...node, children: ["", ...node.children.map(spelt)] };
  return trimSpaces(children.map((child) => xmlText(spelt(child))).join(""));
}

export function xmlTextParser(type: DataType, options: XmlOptions): TextParser {
  if (type.kind !== "boolean") return textParser(type, options, "XML");
  return (text) => (/^(true|false|[01])$/i.test(text) ? /^[t1]/i.test(text) : undefined);
}

/** Children with one name become an array. */
export function variantOfXml(content: XmlElement | string, options: XmlOptions): Variant {
  const text = textOf(content, options);
  const isPlain = typeof content === "string" || attributesOf(content, options).length === 0;
  if (text !== undefined && isPlain) return variantOfText(text, options);
  const groups = new Map<string, Variant[]>();
  for (const [name, member] of membersOf(content as XmlElement, options)) {
    groups.set(name, [...(groups.get(name) ?? []), variantOfXml(member, options)]);
  }
  const fields = Array.from(groups, ([name, items]): [string, Variant] => [
    name,
    items.length === 1 ? items[0]! : { kind: "array", items },
  ]);
  return { kind: "object", fields: new Map(fields) };
}

function variantOfText(text: string, options: XmlOptions): Variant {
  if (text === "" || text === options.nullValue) return VARIANT_NULL;
  if (/^(true|false)$/i.test(text)) return variantScalar(types.boolean, text.toLowerCase() === "true");
  const whole = parseJavaLong(text);
  if (whole !== undefined) return variantScalar(types.long, whole);
  const number = parseJavaDecimal(text.replaceAll(",", ""));
  const scale = Math.max(number?.scale ?? 0, 0);
  const unscaled =
    scale <= MAX_PRECISION ? fitDecimal(number, types.decimal(MAX_PRECISION, scale)) : undefined;
  return unscaled === undefined ? variantScalar(types.string, text) : variantDecimal(unscaled, scale);
}

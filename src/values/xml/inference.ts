import type { DataType, StructType } from "../../plan/data-type.ts";
import { field, MAX_PRECISION, types } from "../../plan/data-type.ts";
import { parseJavaDecimal } from "../java-numbers.ts";
import { mergeVariantTypes } from "../variant/schema.ts";
import { attributesOf, membersOf, textOf } from "./members.ts";
import type { XmlOptions } from "./options.ts";
import { xmlTextParser } from "./reader.ts";
import type { XmlElement } from "./syntax.ts";

/** The schema of one record, with its fields in order of name. */
export function inferXmlSchema(record: XmlElement, options: XmlOptions): StructType {
  return settle(structOf(record, options)) as StructType;
}

function structOf(element: XmlElement, options: XmlOptions): StructType {
  const found = new Map<string, DataType>();
  for (const [name, content] of membersOf(element, options)) {
    const [before, type] = [found.get(name), typeOf(content, options)];
    found.set(name, before ? merge(before, types.array(type), options) : type);
  }
  return sortedStruct(found);
}

function sortedStruct(members: ReadonlyMap<string, DataType>): StructType {
  return types.struct([...members.keys()].sort().map((name) => field(name, members.get(name)!)));
}

function typeOf(content: XmlElement | string, options: XmlOptions): DataType {
  const text = textOf(content, options);
  const isPlain = typeof content === "string" || attributesOf(content, options).length === 0;
  return text !== undefined && isPlain ? typeOfText(text, options) : structOf(content as XmlElement, options);
}

function typeOfText(text: string, options: XmlOptions): DataType {
  if (!options.inferSchema) return types.string;
  if (text === "" || text === options.nullValue) return types.null;
  const candidates = [
    types.long,
    ...(options.prefersDecimal ? decimalFor(text) : []),
    // Java would also read 1d and 1f.
    ...(/[df]$/i.test(text) ? [] : [types.double]),
    types.boolean,
    ...(options.dateFormat !== undefined || /^\d{4}-\d\d-\d\d$/.test(text) ? [types.date] : []),
    types.timestamp,
  ];
  return candidates.find((type) => xmlTextParser(type, options)(text) !== undefined) ?? types.string;
}

function decimalFor(text: string): DataType[] {
  const { precision = Infinity, scale = 0 } = parseJavaDecimal(text) ?? {};
  const digits = Math.max(precision, scale);
  return scale >= 0 && digits <= MAX_PRECISION ? [types.decimal(digits, scale)] : [];
}

function merge(left: DataType, right: DataType, options: XmlOptions): DataType {
  if (left.kind === "null" || right.kind === "null") return left.kind === "null" ? right : left;
  if (left.kind === "array" || right.kind === "array")
    return types.array(merge(elementOf(left), elementOf(right), options));
  if (left.kind === "struct") return mergeIntoStruct(left, right, options);
  if (right.kind === "struct") return mergeIntoStruct(right, left, options);
  const merged = mergeVariantTypes(left, right);
  return merged.kind === "variant" ? types.string : merged;
}

function elementOf(type: DataType): DataType {
  return type.kind === "array" ? type.element : type;
}

/** Bare text can join a struct only as the text that the struct already has. */
function mergeIntoStruct({ fields }: StructType, other: DataType, options: XmlOptions): DataType {
  const merged = new Map(fields.map(({ name, type }) => [name, type]));
  if (other.kind !== "struct" && !merged.has(options.valueTag)) return types.string;
  for (const { name, type } of other.kind === "struct" ? other.fields : [field(options.valueTag, other)]) {
    merged.set(name, merge(merged.get(name) ?? types.null, type, options));
  }
  return sortedStruct(merged);
}

function settle(type: DataType): DataType {
  if (type.kind === "array") return types.array(settle(type.element));
  if (type.kind === "struct")
    return types.struct(type.fields.map((member) => field(member.name, settle(member.type))));
  return type.kind === "null" ? types.string : type;
}

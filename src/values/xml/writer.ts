import type { DataType } from "../../plan/data-type.ts";
import { illegalArgument } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import type { MapEntry, Value } from "../../plan/value.ts";
import { scientificDecimalText } from "../number-text.ts";
import { temporalFormatter } from "../text-formats.ts";
import { valueText } from "../value-text.ts";
import { decodeVariant } from "../variant/decoding.ts";
import type { Variant } from "../variant/variant.ts";
import { isVariantNull } from "../variant/variant.ts";
import type { XmlOptions } from "./options.ts";
import type { XmlElement } from "./syntax.ts";
import { xmlText } from "./syntax.ts";

/** A value with its scalars already written: text, a list, or named members. */
type Content = null | string | Content[] | { readonly members: readonly (readonly [string, Content])[] };

const NAME = /^[\p{L}_:][\p{L}\p{N}\p{M}_:.·-]*$/u;

/** Writes a struct or a variant as one element. */
export function xmlWriter(type: DataType, options: XmlOptions): (value: Value) => string {
  const toContent = contentMaker(type, options);
  const lineEnd = options.indent === "" ? "\n" : "";
  return (value) => xmlText(elementOf(options.rowTag, toContent(value), options), options.indent) + lineEnd;
}

function contentMaker(type: DataType, options: XmlOptions): (value: Value) => Content {
  const make = presentContentMaker(type, options);
  return (value) => (value === null ? (options.nullValue ?? null) : make(value));
}

function presentContentMaker(type: DataType, options: XmlOptions): (value: Value) => Content {
  const show = (value: Value, of: DataType) =>
    valueText(value, of, { timeZone: options.timeZone, purpose: "show" });
  switch (type.kind) {
    case "array": {
      const make = contentMaker(type.element, options);
      return (items) => (items as readonly Value[]).map(make);
    }
    case "map": {
      const make = contentMaker(type.value, options);
      return (entries) => ({
        members: (entries as readonly MapEntry[]).map(([key, item]) => [show(key, type.key), make(item)]),
      });
    }
    case "struct": {
      const makers = type.fields.map((member) => contentMaker(member.type, options));
      return (values) => ({
        members: (values as readonly Value[]).map((item, at) => [type.fields[at]!.name, makers[at]!(item)]),
      });
    }
    case "variant":
      return (bytes) => variantContent(decodeVariant(bytes as Uint8Array), options);
    case "decimal":
      return (unscaled) => scientificDecimalText(unscaled as bigint, type.scale);
    case "binary":
      return (bytes) => show(bytes, type);
    default:
      return temporalFormatter(type, options);
  }
}

function variantContent(variant: Variant, options: XmlOptions): Content {
  if (isVariantNull(variant)) return options.nullValue ?? { members: [] };
  if (variant.kind === "scalar") return contentMaker(variant.type, options)(variant.value);
  if (variant.kind === "array") return variant.items.map((item) => variantContent(item, options));
  return { members: Array.from(variant.fields, ([name, item]) => [name, variantContent(item, options)]) };
}

function elementOf(name: string, content: Content, options: XmlOptions): XmlElement {
  const element: XmlElement = { name: validName(name, options), attributes: [], children: [] };
  if (typeof content === "string") element.children.push(content);
  else if (Array.isArray(content)) addMember(element, options.arrayElementName, content, options);
  else for (const [key, member] of content?.members ?? []) addMember(element, key, member, options);
  return element;
}

function addMember(parent: XmlElement, name: string, content: Content, options: XmlOptions): void {
  const { attributePrefix, valueTag } = options;
  for (const item of Array.isArray(content) ? content : [content]) {
    if (item === null) continue;
    if (typeof item === "string" && name === valueTag) parent.children.push(item);
    else if (typeof item === "string" && name.startsWith(attributePrefix)) {
      parent.attributes.push([validName(name.slice(attributePrefix.length), options), item]);
    } else parent.children.push(elementOf(name, item, options));
  }
}

function validName(name: string, { validateName }: XmlOptions): string {
  if (!validateName || NAME.test(name)) return name;
  throw illegalArgument(`${quoteName(name)} cannot be a name in XML. Rename the field.`);
}

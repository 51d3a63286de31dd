import { trimSpaces } from "../plain-text.ts";
import type { XmlOptions } from "./options.ts";
import type { XmlElement } from "./syntax.ts";
import { childElements } from "./syntax.ts";

/** An attribute, a child or a piece of text, under the name of the field that takes it. */
export type XmlMember = readonly [name: string, content: XmlElement | string];

export function attributesOf({ attributes }: XmlElement, options: XmlOptions): XmlMember[] {
  if (options.excludeAttribute) return [];
  return attributes.map(([name, value]) => [options.attributePrefix + fieldName(name, options), value]);
}

/** Blank text between elements is no member. */
function contentOf({ children }: XmlElement, options: XmlOptions): XmlMember[] {
  return children.flatMap((child): XmlMember[] => {
    if (typeof child !== "string") return [[fieldName(child.name, options), child]];
    return trimSpaces(child) === "" ? [] : [[options.valueTag, child]];
  });
}

export function membersOf(element: XmlElement, options: XmlOptions): XmlMember[] {
  return [...attributesOf(element, options), ...contentOf(element, options)];
}

/** The text of an attribute, or of an element that has no others in it. */
export function textOf(content: XmlElement | string, options: XmlOptions): string | undefined {
  if (typeof content !== "string" && childElements(content).length > 0) return undefined;
  const text = typeof content === "string" ? content : ((content.children[0] as string | undefined) ?? "");
  return options.ignoreSurroundingSpaces ? trimSpaces(text) : text;
}

function fieldName(name: string, { ignoreNamespace }: XmlOptions): string {
  return ignoreNamespace ? name.slice(name.lastIndexOf(":") + 1) : name;
}

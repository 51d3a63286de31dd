import type * as Saxes from "saxes";
import { loadPackage } from "../lazy-import.ts";

export interface XmlElement {
  readonly name: string;
  readonly attributes: [name: string, value: string][];
  /** Neighbouring pieces of text, CDATA included, are one string. */
  readonly children: (XmlElement | string)[];
}

export interface ParsedXml {
  /** Missing if the text breaks before the root element ends. */
  readonly root?: XmlElement;
  /** The first fault, which may lie after the root element. */
  readonly problem?: string;
}

let saxes: typeof Saxes | undefined;

/** Reads a document with no regard for namespaces. It expands no entities but XML's own, and fetches nothing. */
export function parseXml(text: string): ParsedXml {
  saxes ??= loadPackage("saxes") as typeof Saxes;
  const parser = new saxes.SaxesParser();
  const open: XmlElement[] = [];
  let closed: XmlElement | undefined;
  let result: ParsedXml | undefined;

  const addText = (content: string): void => {
    const children = open.at(-1)?.children ?? [];
    children.push(typeof children.at(-1) === "string" ? `${children.pop() as string}${content}` : content);
  };
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("opentag", ({ name, attributes }) => {
    const element = { name, attributes: Object.entries(attributes), children: [] };
    open.at(-1)?.children.push(element);
    open.push(element);
  });
  parser.on("closetag", () => {
    const element = open.pop();
    if (open.length === 0) closed ??= element;
  });
  parser.on("error", ({ message }) => {
    // The parser closes open elements in search of a mismatched end tag before it complains.
    result ??= { root: message.includes("close tag") ? undefined : closed, problem: message };
  });
  parser.write(text).close();
  return result ?? { root: closed };
}

export function childElements({ children }: XmlElement): XmlElement[] {
  return children.filter((child) => typeof child !== "string");
}

/** With an `indent`, each element starts a line. */
export function xmlText(node: XmlElement | string, indent = "", depth = 0): string {
  if (typeof node === "string") return escaped(node);
  const { name, attributes, children } = node;
  const start = name + attributes.map(([key, value]) => ` ${key}="${escapedAttribute(value)}"`).join("");
  if (children.length === 0) return `<${start}/>`;
  const margin = (child: XmlElement | string | undefined, level: number): string =>
    indent && typeof child === "object" ? `\n${indent.repeat(level)}` : "";
  const content = children.map((child) => margin(child, depth + 1) + xmlText(child, indent, depth + 1));
  return `<${start}>${content.join("")}${margin(children.at(-1), depth)}</${name}>`;
}

function escaped(text: string): string {
  return text
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll("]]>", "]]&gt;")
    .replaceAll("\r", "&#xd;");
}

/** A parser would turn a bare tab or line end into a space. */
function escapedAttribute(text: string): string {
  return escaped(text).replaceAll('"', "&quot;").replaceAll("\n", "&#xa;").replaceAll("\t", "&#x9;");
}

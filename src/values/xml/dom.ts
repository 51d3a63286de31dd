import type * as Dom from "@xmldom/xmldom";
import type * as Saxes from "saxes";
import { illegalArgument } from "../../plan/errors.ts";
import { loadPackage } from "../lazy-import.ts";

/** An entity that stands for plain text. One with markup, other entities or an address stays undefined. */
const PLAIN_ENTITY = /<!ENTITY\s+([^\s%]+)\s+(?:"([^"<&]*)"|'([^'<&]*)')\s*>/g;

/** XPath takes text and CDATA that touch for one node. Java then gives the first piece as that node's value. */
const firstPieces = new WeakMap<Dom.Node, string>();

export function valueOfNode(node: Dom.Node): string | null {
  return firstPieces.get(node) ?? node.nodeValue ?? null;
}

/** Gives a function that reads a document for XPath. It fetches nothing. */
export function domParser(): (xml: string) => Dom.Document {
  const { SaxesParser } = loadPackage("saxes") as typeof Saxes;
  const implementation = new (loadPackage("@xmldom/xmldom") as typeof Dom).DOMImplementation();
  return (xml) => {
    const document = implementation.createDocument(null, "");
    const parser = new SaxesParser();
    let parent: Dom.Node = document;
    const addText = (text: string): void => {
      if (parent !== document) appendText(parent, text, document);
    };
    parser.on("doctype", (declarations) => {
      for (const [, name, double, single] of declarations.matchAll(PLAIN_ENTITY))
        parser.ENTITIES[name!] ??= double ?? single!;
    });
    parser.on("text", addText);
    parser.on("cdata", addText);
    parser.on("comment", (text) => parent.appendChild(document.createComment(text)));
    parser.on("processinginstruction", ({ target, body }) =>
      parent.appendChild(document.createProcessingInstruction(target, body)),
    );
    parser.on("opentag", (tag) => (parent = parent.appendChild(elementOf(tag, document))));
    parser.on("closetag", () => (parent = parent.parentNode!));
    parser.on("error", ({ message }) => {
      throw illegalArgument(`The XML is malformed at ${message}`);
    });
    parser.write(xml).close();
    return document;
  };
}

function appendText(parent: Dom.Node, text: string, document: Dom.Document): void {
  const last = parent.lastChild;
  if (last?.nodeType !== document.TEXT_NODE) {
    parent.appendChild(document.createTextNode(text));
    return;
  }
  firstPieces.set(last, valueOfNode(last)!);
  (last as Dom.Text).appendData(text);
}

/** Spark knows no namespaces: a path finds `x:item` as `item`, and not as `x:item`. */
function elementOf({ name, attributes }: Saxes.SaxesTagPlain, document: Dom.Document): Dom.Element {
  const localName = (qualified: string): string => qualified.slice(qualified.indexOf(":") + 1);
  const element = Object.assign(document.createElement(localName(name)), { nodeName: name });
  for (const [key, value] of Object.entries(attributes)) {
    if (!/^xmlns(:|$)/.test(key)) element.setAttribute(localName(key), value);
  }
  return element;
}

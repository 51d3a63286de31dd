import { createRequire } from "node:module";
import type * as Dom from "@xmldom/xmldom";
import { illegalArgument, notImplemented } from "../../plan/errors.ts";
import type { XmlElement } from "./syntax.ts";
import { parseXml } from "./syntax.ts";

/** The part of the `xpath` package that is used here. Its own declarations lack it, and bring in the browser's. */
interface XPathPackage {
  parse(path: string): { evaluate(options: { node: Dom.Node; namespaces: () => string }): XPathResult };
}

export interface XPathResult {
  stringValue(): string;
  numberValue(): number;
  booleanValue(): boolean;
  /** Only a set of nodes has this. */
  toArray?(): { readonly nodeValue: string | null }[];
}

/** Compiles an XPath 1.0 expression. */
export function xpathEvaluator(path: string): (xml: string) => XPathResult {
  if (/\b(comment|processing-instruction)\s*\(/.test(path)) {
    throw notImplemented("Selecting comments and processing instructions by XPath");
  }
  const load = createRequire(import.meta.url);
  const implementation = new (load("@xmldom/xmldom") as typeof Dom).DOMImplementation();
  const compiled = explained(path, () => (load("xpath") as XPathPackage).parse(path));
  return (xml) => {
    const { root, problem } = parseXml(xml);
    if (!root || problem) throw illegalArgument(`The XML is malformed at ${problem ?? "its start."}`);
    const document = implementation.createDocument(null, "");
    document.appendChild(toDom(root, document));
    return explained(path, () => compiled.evaluate({ node: document, namespaces: () => "unknown" }));
  };
}

function explained<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch {
    throw illegalArgument(`${JSON.stringify(path)} is not a valid XPath 1.0 expression.`);
  }
}

/** Spark knows no namespaces: a path finds `x:item` as `item`, and not as `x:item`. */
function toDom({ name, attributes, children }: XmlElement, document: Dom.Document): Dom.Element {
  const localName = (qualified: string): string => qualified.slice(qualified.indexOf(":") + 1);
  const element = Object.assign(document.createElement(localName(name)), { nodeName: name });
  for (const [key, value] of attributes) {
    if (!/^xmlns(:|$)/.test(key)) element.setAttribute(localName(key), value);
  }
  for (const child of children) {
    element.appendChild(typeof child === "string" ? document.createTextNode(child) : toDom(child, document));
  }
  return element;
}

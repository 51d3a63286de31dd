import type * as Dom from "@xmldom/xmldom";
import { illegalArgument } from "../../plan/errors.ts";
import { loadPackage } from "../lazy-import.ts";
import { domParser } from "./dom.ts";

/** The part of the `xpath` package that is used here. Its own declarations lack it, and bring in the browser's. */
interface XPathPackage {
  parse(path: string): { evaluate(options: { node: Dom.Node; namespaces: () => string }): XPathResult };
}

export interface XPathResult {
  stringValue(): string;
  numberValue(): number;
  booleanValue(): boolean;
  /** Only a set of nodes has this. */
  toArray?(): Dom.Node[];
}

/** Compiles an XPath 1.0 expression. */
export function xpathEvaluator(path: string): (xml: string) => XPathResult {
  const parse = domParser();
  const compiled = explained(path, () => (loadPackage("xpath") as XPathPackage).parse(path));
  return (xml) => {
    const node = parse(xml);
    return explained(path, () => compiled.evaluate({ node, namespaces: () => "unknown" }));
  };
}

function explained<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch {
    throw illegalArgument(`${JSON.stringify(path)} is not a valid XPath 1.0 expression.`);
  }
}

// Lineage and labels follow columns through our own analyzer, over leaves that the cluster has typed.
import { Analyzer } from "../../analyzer/analyzer.ts";
import { closureDefinition } from "../../analyzer/expressions/closures.ts";
import type { UserClosure } from "../../plan/closure.ts";
import type { StructType } from "../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import type { Relation } from "../../plan/relation.ts";
import type { Settings } from "../../plan/settings.ts";
import type { TypedQuery } from "../../plan/typed-relation.ts";
import type { CatalogFacts } from "../catalog-facts.ts";
import { planNodes } from "./plan-nodes.ts";

export interface TracedSession {
  readonly catalog: CatalogFacts;
  schemaOf(leaf: Relation): StructType;
  settings(): Settings;
  findFunction(name: string): UserClosure | undefined;
  /** A view that this session made from a Dataset. */
  findView(name: readonly string[]): Relation | undefined;
}

export function traced(relation: Relation, session: TracedSession): TypedQuery {
  try {
    const analyzer = analyzerFor(session);
    analyzeOrigins(relation, analyzer);
    return analyzer.analyze(relation);
  } catch (error) {
    if (!(error instanceof KindlingError)) throw error;
    throw notImplemented("Following the columns of this query on a cluster", error.message);
  }
}

/** `df.col(name)` finds its column only if `df` was analysed by itself before what was built on it. */
function analyzeOrigins(relation: Relation, analyzer: Analyzer): void {
  const origins = new Set(planNodes(relation).flatMap((node) => ("origin" in node && node.origin) || []));
  const sized = Array.from(origins, (origin) => ({ origin, size: planNodes(origin).length }));
  for (const { origin } of sized.sort((left, right) => left.size - right.size)) analyzer.analyze(origin);
}

function analyzerFor(session: TracedSession): Analyzer {
  const { catalog } = session;
  const leafFor = (relation: Relation): Relation => ({
    kind: "localRelation",
    schema: session.schemaOf(relation),
    rows: [],
  });
  const refuse = (reason: string): never => {
    throw new KindlingError("NOT_IMPLEMENTED", reason);
  };
  const analyzer: Analyzer = new Analyzer({
    settings: () => session.settings(),
    currentDatabase: () => catalog.currentDatabase(),
    findTable(name) {
      const view = session.findView(name);
      const isOtherView = !view && ["VIEW", "TEMPORARY"].includes(catalog.findTable(name)?.tableType ?? "");
      if (isOtherView) refuse(`Only the cluster knows what the view ${name.join(".")} reads.`);
      if (view) analyzeOrigins(view, analyzer);
      return { relation: view ?? leafFor({ kind: "namedTable", name }), qualifier: name };
    },
    findFunction(name) {
      const closure = session.findFunction(name);
      return closure && closureDefinition(closure);
    },
    findVariable: () => undefined,
    expandRead: leafFor,
    evaluate: () => refuse("It computes a constant. Pass a literal."),
    stream: () => refuse("It calls a function of no declared type. Declare one."),
  });
  return analyzer;
}

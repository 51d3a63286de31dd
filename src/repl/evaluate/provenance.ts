import type { Outline, StatementOutline } from "../compile/outline.ts";
import { onlyDefinesFunctions, stepsOf } from "../compile/outline.ts";
import type { Cell } from "./cell.ts";
import type { Declaration } from "./origin.ts";
import type { Staleness } from "./staleness.ts";

/** Code that has just run in the prompt's scope. */
export interface Run {
  readonly outline: Outline;
  readonly path: string;
  readonly borrowed: ReadonlyMap<string, Cell>;
  readonly declared: ReadonlyMap<string, Cell>;
  /** What the declared names meant before. */
  readonly earlier: ReadonlyMap<string, Cell>;
  /** The files that it loaded with `import()`. */
  readonly importedLate: ReadonlySet<string>;
  readonly value: unknown;
}

let lastSequence = 0;

/** Notes where each new value came from. A value that owes nothing to the user's modules needs no note. */
export function recordOrigins(run: Run, staleness: Staleness, result?: readonly [string, Cell]): void {
  const { javascript } = run.outline;
  const statements = run.outline.statements.flatMap(stepsOf);
  const last = statements.findLastIndex(({ node }) => node.type !== "EmptyStatement");
  const initialized = new Set(run.outline.hoisted);
  statements.forEach((statement, at) => {
    const { uses, awaited } = usesOf(statement, run, initialized);
    for (const name of statement.declares) initialized.add(name);
    const importsLate = statement.specials.some(({ type }) => type === "ImportExpression");
    const basis = onlyDefinesFunctions(statement)
      ? undefined
      : staleness.basisOf({ uses, awaited }, importsLate ? run.importedLate : []);
    const isTracked = basis === undefined || basis.size > 0;

    for (const { identifier, assignment, isDeferred } of statement.references) {
      const cell = assignment && !isDeferred ? uses.get(identifier.name) : undefined;
      if (cell) cell.origin = basis?.size ? { kind: "assignment", basis } : undefined;
    }
    const isBare = result !== undefined && at === last;
    const declares = new Map(
      isBare ? [result] : statement.declares.map((name) => [name, run.declared.get(name)!]),
    );
    if (!isTracked || declares.size === 0) return;
    const declaration: Declaration = {
      kind: "declaration",
      sequence: ++lastSequence,
      javascript,
      path: run.path,
      spans: statement.spans,
      declares,
      uses,
      awaited,
      isBare,
      basis,
    };
    for (const cell of declares.values()) cell.origin = declaration;
  });
}

function usesOf(
  { references, declares }: StatementOutline,
  { borrowed, declared, earlier }: Run,
  initialized: ReadonlySet<string>,
): { uses: Map<string, Cell>; awaited: string[] } {
  const uses = new Map<string, Cell>();
  const awaited = new Set<string>();
  for (const { identifier, isDeferred } of references) {
    const { name } = identifier;
    const isOwn = declared.has(name) && (isDeferred || initialized.has(name));
    if (isOwn && declares.includes(name)) continue;
    const cell = isOwn ? declared.get(name) : (borrowed.get(name) ?? earlier.get(name));
    if (cell) uses.set(name, cell);
    else if (isDeferred && !(name in globalThis)) awaited.add(name);
  }
  return { uses, awaited: [...awaited] };
}

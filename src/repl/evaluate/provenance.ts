import type { Outline, StatementOutline, Step } from "../compile/outline.ts";
import { onlyDefinesFunctions, stepsOf } from "../compile/outline.ts";
import { Cell } from "./cell.ts";
import type { Basis, Declaration } from "./origin.ts";
import type { Staleness } from "./staleness.ts";
import { viewsNamedAsMadeBy } from "./views.ts";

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

const REPLACES_VIEW = /createOrReplaceTempView|registerTempTable|create\s+or\s+replace\s+temp/i;

let lastSequence = 0;

/** What an entry made, besides the names that it declared. */
export interface Products {
  readonly result: readonly [string, Cell] | undefined;
  readonly views: readonly string[];
}

interface RunStep {
  readonly run: Run;
  readonly step: Step;
  readonly code: string;
}

/** Notes where each new value came from. A value that owes nothing to the user's modules needs no note. */
export function recordOrigins(runs: readonly Run[], { result, views }: Products, staleness: Staleness): void {
  const steps = runs.flatMap(runStepsOf);
  const makers = new Map(views.map((name) => [name, makerOf(name, steps)]));
  const initialized = new Map(runs.map((run) => [run, new Set(run.outline.hoisted)]));
  for (const each of steps) {
    const made = views.filter((name) => makers.get(name) === each);
    const products = { result: each === steps.at(-1) ? result : undefined, views: made };
    recordStep(each, products, initialized.get(each.run)!, staleness);
  }
}

function runStepsOf(run: Run): RunStep[] {
  const { statements, javascript } = run.outline;
  return statements
    .filter(({ node }) => node.type !== "EmptyStatement")
    .flatMap(stepsOf)
    .map((step) => {
      const { start, end } = step.spans.at(-1)!;
      return { run, step, code: javascript.code.slice(start, end) };
    });
}

/** The last statement that names the view. If none does, it was made by a function that one of them called. */
function makerOf(view: string, steps: readonly RunStep[]): RunStep | undefined {
  const acting = steps.filter(({ step }) => !onlyDefinesFunctions(step) && step.references.length > 0);
  const naming = acting.findLast(({ code }) => viewsNamedAsMadeBy(code).includes(view));
  return naming ?? (acting.length === 1 ? acting[0] : undefined);
}

/** `initialized` holds the names that the run's earlier statements declared, and gains this one's. */
function recordStep(
  { run, step, code }: RunStep,
  { result, views }: Products,
  initialized: Set<string>,
  staleness: Staleness,
): void {
  const { uses, awaited } = usesOf(step, run, initialized);
  for (const name of step.declares) initialized.add(name);
  let basis: Basis | undefined;
  if (!onlyDefinesFunctions(step)) {
    for (const [label, cell] of staleness.views.readBy(code)) uses.set(label, cell);
    const importsLate = step.specials.some(({ type }) => type === "ImportExpression");
    basis = staleness.basisOf({ uses, awaited }, importsLate ? run.importedLate : []);
  }
  for (const { identifier, assignment, isDeferred } of step.references) {
    const cell = assignment && !isDeferred ? uses.get(identifier.name) : undefined;
    if (cell) cell.origin = basis?.size ? { kind: "assignment", basis } : undefined;
  }
  const declares = new Map(result ? [result] : step.declares.map((name) => [name, run.declared.get(name)!]));
  if (basis?.size === 0 || declares.size + views.length === 0) return;
  const onlyReplacesView =
    step.node.type === "ExpressionStatement" && views.length > 0 && REPLACES_VIEW.test(code);
  const declaration: Declaration = {
    kind: "declaration",
    sequence: ++lastSequence,
    javascript: run.outline.javascript,
    path: run.path,
    spans: step.spans,
    declares,
    views: new Map(views.map((name) => [name, new Cell()])),
    uses,
    awaited,
    isBare: result !== undefined,
    mayHaveEffects: step.declares.length === 0 && !onlyReplacesView,
    basis,
  };
  for (const cell of declares.values()) cell.origin = declaration;
  for (const [name, cell] of declaration.views) staleness.views.track(name, declaration, cell);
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

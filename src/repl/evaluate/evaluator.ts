import { dirname } from "node:path";
import { blanked } from "../compile/edits.ts";
import type { Outline } from "../compile/outline.ts";
import { outlineOf } from "../compile/outline.ts";
import { parseInParts, parseJavaScript } from "../compile/parse.ts";
import type { JavaScript, Position, Source } from "../compile/source.ts";
import { writtenPosition } from "../compile/source.ts";
import { compileUnit } from "../compile/unit.ts";
import { FILE_NAMES, fileValues, importMeta } from "../modules/file-names.ts";
import type { LiveModules } from "../modules/live-modules.ts";
import { blamed, namespaceOf } from "../modules/loader.ts";
import type { Exports } from "../modules/module-record.ts";
import { missingExport, ModuleRecord } from "../modules/module-record.ts";
import type { Packages } from "../modules/packages.ts";
import { Cell } from "./cell.ts";
import { Instance } from "./instance.ts";
import type { Declaration } from "./origin.ts";
import type { Run } from "./provenance.ts";
import { recordOrigins } from "./provenance.ts";
import type { Scope, Transaction } from "./scope.ts";
import type { Staleness } from "./staleness.ts";
import { newest } from "./staleness.ts";
import { currentTask, pause } from "./task.ts";
import type { Trails } from "./trails.ts";

/**
 * - `entry` binds its names, and its last value as a `res`.
 * - `probe` only gives its last value.
 * - `script` is all that will run, so nothing is kept.
 */
export type Purpose = "entry" | "probe" | "script";

export interface Outcome {
  /** The names that it declared, without its imports, and then its `res`. */
  readonly names: readonly string[];
  readonly value: unknown;
  /** Where the expression starts that became a `res`. */
  readonly result?: { readonly name: string; readonly position: Position };
}

export interface EvaluatorParts {
  readonly scope: Scope;
  readonly modules: LiveModules;
  readonly packages: Packages;
  readonly staleness: Staleness;
  readonly trails: Trails;
  readonly guardsAwaits: boolean;
}

interface Execution {
  readonly outline: Outline;
  readonly path: string;
  readonly filename: string;
  readonly find: (name: string) => Cell | undefined;
  /** The cells that take its declarations. */
  readonly declared: ReadonlyMap<string, Cell>;
  readonly imported?: ReadonlyMap<string, Cell>;
  readonly keepsResult: boolean;
  readonly onDeclared?: (name: string, cell: Cell) => void;
}

/** Runs the user's code in the prompt's scope. */
export class Evaluator {
  readonly #parts: EvaluatorParts;

  constructor(parts: EvaluatorParts) {
    this.#parts = parts;
  }

  /** `path` is the file from which its imports resolve. If it throws, no binding has changed. */
  async evaluate(source: Source, path: string, purpose: Purpose): Promise<Outcome> {
    const { scope, staleness } = this.#parts;
    const outlines = (await pause(parseInParts(source, { keepsImports: purpose === "entry" }))).map(
      outlineOf,
    );
    const transaction = scope.begin();
    const viewsBefore = staleness.views.list();
    const runs: Run[] = [];
    const runAll = async (): Promise<void> => {
      for (const outline of outlines) {
        const isLast = outline === outlines.at(-1);
        const sharesNames = purpose === "entry" || outlines.length > 1;
        const filename = runs.length === 0 ? source.name : `${source.name}#${runs.length + 1}`;
        const part = { outline, path, filename, keepsResult: isLast && purpose !== "script" };
        runs.push(await this.#runPart(part, transaction, sharesNames));
      }
    };
    try {
      await currentTask().onInterrupt(() => transaction.undoDeclarations(), runAll);
    } catch (error) {
      transaction.rollBack();
      throw error;
    }
    const last = runs.at(-1)!;
    const { value } = last;
    if (purpose === "probe") transaction.undoDeclarations();
    if (purpose !== "entry") return { names: [], value };
    const result = value === undefined ? undefined : ([scope.nextResultName(), new Cell(value)] as const);
    if (result) transaction.declare(...result);
    recordOrigins(runs, { result, views: staleness.views.madeSince(viewsBefore) }, staleness);
    transaction.commit();
    const names = [...new Set(runs.flatMap(({ declared }) => [...declared.keys()]))];
    // esbuild declares helpers of its own for syntax that Node lacks.
    const written = names.filter((name) => !name.startsWith("_") || source.text.includes(name));
    if (!result) return { names: written, value };
    const { javascript, statements } = last.outline;
    const { start } = statements.findLast(({ node }) => node.type === "ExpressionStatement")!.node;
    const [name] = result;
    return {
      names: [...written, name],
      value,
      result: { name, position: writtenPosition(javascript, start) },
    };
  }

  /** Runs a declaration again with the inputs that it had, and gives its cells the new values. */
  async reevaluate(declaration: Declaration): Promise<void> {
    const { path, uses, declares, views, isBare, sequence } = declaration;
    const javascript = statementOf(declaration);
    const run = await this.#execute({
      outline: outlineOf({ javascript, program: parseJavaScript(javascript) }),
      path,
      filename: `${javascript.source.name}#refresh${sequence}`,
      find: (name) => (uses.has(name) ? newest(uses.get(name)!) : undefined),
      declared: isBare ? new Map() : declares,
      keepsResult: isBare,
    });
    if (isBare) for (const cell of declares.values()) cell.set(run.value);
    const { staleness } = this.#parts;
    for (const [name, cell] of views) staleness.views.track(name, declaration, cell);
    declaration.basis = staleness.basisOf(declaration, run.importedLate);
  }

  async #runPart(
    part: Pick<Execution, "outline" | "path" | "filename" | "keepsResult">,
    transaction: Transaction,
    sharesNames: boolean,
  ): Promise<Run> {
    const { scope } = this.#parts;
    const imported = await this.#importAll(part.outline, dirname(part.path));
    const declared = new Map<string, Cell>();
    if (sharesNames) {
      for (const [name, cell] of imported) transaction.declare(name, cell);
      for (const { declares, isConstant } of part.outline.statements) {
        for (const name of declares) declared.set(name, new Cell(undefined, isConstant));
      }
    }
    const onDeclared = (name: string, cell: Cell): void => transaction.declare(name, cell);
    return this.#execute({ ...part, find: (name) => scope.find(name), declared, imported, onDeclared });
  }

  async #importAll({ syntax, javascript, used }: Outline, folder: string): Promise<Map<string, Cell>> {
    const { modules } = this.#parts;
    const found = new Map<string, Exports>();
    for (const request of syntax.requests) {
      found.set(
        request.specifier,
        await pause(blamed(request, javascript, modules.import(request.specifier, folder))),
      );
    }
    const cells = new Map<string, Cell>();
    for (const wanted of syntax.imports) {
      const exports = found.get(wanted.specifier)!;
      const cell = modules.cellFor(exports, wanted.exported);
      // Types leave no trace at run time, and are told from slips of the pen by their capital.
      const mayBeType = !used.has(wanted.name) && /^[A-Z]/.test(wanted.exported);
      if (cell) cells.set(wanted.name, cell);
      else if (!mayBeType) throw missingExport(javascript, wanted, exports);
    }
    return cells;
  }

  async #execute(execution: Execution): Promise<Run> {
    const { outline, path, filename, find, declared, imported, keepsResult, onDeclared } = execution;
    const { scope, modules, packages, trails, guardsAwaits } = this.#parts;
    const findOutside = (name: string): Cell | undefined =>
      find(name) ?? (FILE_NAMES.includes(name) ? new Cell(fileValues(path, packages)[name]) : undefined);
    const borrowed = new Map([...cellsOf(outline.free, findOutside), ...(imported ?? [])]);
    const earlier = cellsOf(outline.declared, find);
    const linkage = {
      borrowed: new Set(borrowed.keys()),
      shared: new Set(declared.keys()),
      isConstant: (name: string) => borrowed.get(name)!.isConstant,
      prompt: { isBound: (name: string) => earlier.has(name), keepsResult },
      guardsAwaits,
    };
    const unit = compileUnit(outline, linkage, filename);

    const importedLate = new Set<string>();
    const instance = new Instance(unit, {
      import: lateImporter(modules, dirname(path), importedLate),
      meta: importMeta(path),
      later: scope.values,
    });
    trails.set(filename, unit.trail, instance);
    for (const [name, cell] of borrowed) instance.borrow(name, cell);
    for (const [name, cell] of declared) instance.share(name, cell);
    const onPublish = (name: string): void => {
      instance.follow(name);
      onDeclared?.(name, declared.get(name)!);
    };
    const holdsFunction = outline.statements.some((statement) => statement.holdsFunction);
    try {
      const hoisted = outline.hoisted.filter((name) => declared.has(name));
      const earlierValues = Object.fromEntries(Array.from(earlier, ([name, cell]) => [name, cell.value]));
      const { result: value } = await instance.run({ earlier: earlierValues, onPublish, hoisted });
      return { outline, path, borrowed, declared, earlier, importedLate, value };
    } finally {
      if (!holdsFunction) instance.unlink();
    }
  }
}

function cellsOf(names: Iterable<string>, find: (name: string) => Cell | undefined): Map<string, Cell> {
  const cells = new Map<string, Cell>();
  for (const name of names) {
    const cell = find(name);
    if (cell) cells.set(name, cell);
  }
  return cells;
}

function lateImporter(
  modules: LiveModules,
  folder: string,
  files: Set<string>,
): (specifier: unknown) => Promise<object> {
  return async (specifier) => {
    const exports = await modules.import(String(specifier), folder);
    if (exports instanceof ModuleRecord) files.add(exports.path);
    return namespaceOf(exports);
  };
}

/** The declaration's statement alone, at the place that it has in its entry. */
function statementOf({ javascript, spans }: Declaration): JavaScript {
  let code = "";
  for (const { start, end } of spans) {
    code += blanked(javascript.code.slice(code.length, start)) + javascript.code.slice(start, end);
  }
  return { ...javascript, code };
}

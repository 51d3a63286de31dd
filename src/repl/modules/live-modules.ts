import type { Listener, Subscription } from "../evaluate/cell.ts";
import { Cell } from "../evaluate/cell.ts";
import { currentTask } from "../evaluate/task.ts";
import type { Trails } from "../evaluate/trails.ts";
import { withImporters, withImports } from "./import-graph.ts";
import type { Loader } from "./loader.ts";
import type { Exports } from "./module-record.ts";
import { ModuleRecord } from "./module-record.ts";
import { isFile } from "./resolve.ts";

/** A name imported at the prompt. Its cell outlives the module's evaluations, and follows the newest. */
interface LiveExport {
  readonly cell: Cell;
  readonly listener: Listener;
  /** Absent while the module lacks the export. */
  source?: { readonly cell: Cell; readonly subscription: Subscription };
}

/** Files saved together that could not be loaded. They are tried again with any save that may mend them. */
interface FailedChange {
  readonly changed: ReadonlySet<string>;
  readonly sought: ReadonlySet<string>;
}

export interface Reload {
  readonly changed: readonly string[];
  /** Files that are gone. Their last code stays in force. */
  readonly deleted: readonly string[];
  /** Imported names that their modules no longer export. They keep their last values. */
  readonly lost: readonly { readonly path: string; readonly name: string }[];
}

/** The modules that the prompt imported, which take changes all at once or not at all. */
export class LiveModules {
  readonly #loader: Loader;
  /** By the path of each module that the prompt imported, and then by the export's name. */
  readonly #roots = new Map<string, Map<string, LiveExport>>();
  readonly #versions = new Map<string, number>();
  #failures: FailedChange[] = [];
  #sought = new Set<string>();

  constructor(loader: Loader, onSought: (path: string) => void) {
    this.#loader = loader;
    loader.onSought = (path) => {
      this.#sought.add(path);
      onSought(path);
    };
  }

  /** How many times the module has been evaluated again. */
  versionOf(path: string): number {
    return this.#versions.get(path) ?? 0;
  }

  /** Every file whose change would matter. */
  files(): Set<string> {
    return new Set([...this.#loader.modules.keys(), ...this.#failures.flatMap(({ sought }) => [...sought])]);
  }

  async import(specifier: string, folder: string): Promise<Exports> {
    this.#loader.resolver.forgetSettings();
    const exports = await this.#loader.import(specifier, folder);
    if (exports instanceof ModuleRecord && !this.#roots.has(exports.path))
      this.#roots.set(exports.path, new Map());
    return exports;
  }

  /** The cell for a name that the prompt imports. */
  cellFor(exports: Exports, name: string): Cell | undefined {
    const current = exports.find(name);
    if (!current || !(exports instanceof ModuleRecord)) return current;
    const liveExports = this.#roots.get(exports.path)!;
    if (!liveExports.has(name)) {
      const cell = new Cell();
      cell.origin = { kind: "import", file: exports.path };
      liveExports.set(name, { cell, listener: (value) => cell.set(value) });
      follow(liveExports.get(name)!, current);
    }
    return liveExports.get(name)!.cell;
  }

  /** Drops the files and their importers, so that the next import evaluates them again. */
  forget(paths: readonly string[]): void {
    const { modules } = this.#loader;
    for (const path of withImporters(modules, paths)) {
      modules.delete(path);
      this.#roots.delete(path);
    }
  }

  /** Evaluates the saved files and their importers again. If that throws, nothing has changed. */
  async reload(saved: readonly string[]): Promise<Reload> {
    const loader = this.#loader;
    const before = loader.modules;
    loader.resolver.forgetSettings();
    const retried = this.#takeFailuresNear(saved);
    const deleted = saved.filter((path) => before.has(path) && !isFile(path));
    const moved = await this.#importersOfMoved(deleted);
    const changed = new Set(
      [...saved, ...retried, ...moved].filter((path) => before.has(path) && isFile(path)),
    );
    if (changed.size === 0) return { changed: [], deleted, lost: [] };

    const affected = withImporters(before, changed);
    loader.modules = new Map([...before].filter(([path]) => !affected.has(path)));
    loader.reusable = new Map(
      [...before].filter(([path]) => !changed.has(path)).map(([path, { file }]) => [path, file]),
    );
    this.#sought = new Set();
    const undo = (): void => {
      loader.modules = before;
      loader.reusable = new Map();
      this.#failures.push({ changed, sought: new Set([...changed, ...this.#sought]) });
    };
    try {
      await currentTask().onInterrupt(undo, async () => {
        for (const path of this.#roots.keys()) if (affected.has(path)) await loader.load(path);
      });
    } catch (error) {
      undo();
      throw error;
    }
    const lost = this.#commit(affected);
    return { changed: [...changed], deleted: deleted.filter((path) => loader.modules.has(path)), lost };
  }

  /** After a failed reload has been reported, stack frames mean the last good code again. */
  restoreTrails(trails: Trails): void {
    for (const { file } of this.#loader.modules.values()) {
      if (file.kind !== "json") trails.set(file.unit.filename, file.unit.trail);
    }
  }

  #commit(affected: ReadonlySet<string>): Reload["lost"] {
    const { modules } = this.#loader;
    this.#loader.reusable = new Map();
    const reachable = withImports(modules, this.#roots.keys());
    for (const path of modules.keys()) if (!reachable.has(path)) modules.delete(path);
    const lost = [];
    for (const path of affected) {
      this.#versions.set(path, this.versionOf(path) + 1);
      for (const [name, liveExport] of this.#roots.get(path) ?? []) {
        const current = modules.get(path)!.find(name);
        if (!current && liveExport.source) lost.push({ path, name });
        follow(liveExport, current);
      }
    }
    return lost;
  }

  #takeFailuresNear(saved: readonly string[]): string[] {
    const { modules } = this.#loader;
    const near = this.#failures.filter(({ changed, sought }) => {
      const [below, above] = [withImports(modules, changed), withImporters(modules, changed)];
      const isNew = (path: string): boolean => sought.has(path) && !modules.has(path);
      return saved.some((path) => below.has(path) || above.has(path) || isNew(path));
    });
    this.#failures = this.#failures.filter((failure) => !near.includes(failure));
    return near.flatMap(({ changed }) => [...changed]);
  }

  /** `./a` may have gone from a.ts to a/index.ts, and then its importers take the new file. */
  async #importersOfMoved(deleted: readonly string[]): Promise<string[]> {
    if (deleted.length === 0) return [];
    const importers = [];
    for (const { path, folder, dependencies } of this.#loader.modules.values()) {
      for (const [specifier, exports] of dependencies) {
        if (!(exports instanceof ModuleRecord) || !deleted.includes(exports.path)) continue;
        if ((await this.#loader.resolver.resolve(specifier, folder)).kind === "file") importers.push(path);
      }
    }
    return importers;
  }
}

function follow(liveExport: LiveExport, current: Cell | undefined): void {
  liveExport.source?.cell.unlisten(liveExport.source.subscription);
  liveExport.source = current && { cell: current, subscription: current.listen(liveExport.listener) };
  if (current) liveExport.cell.set(current.value);
}

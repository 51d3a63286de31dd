import type { Request } from "../compile/module-syntax.ts";
import { NAMESPACE } from "../compile/module-syntax.ts";
import type { JavaScript } from "../compile/source.ts";
import { errorAt } from "../compile/source.ts";
import { currentTask, pause } from "../evaluate/task.ts";
import type { Trails } from "../evaluate/trails.ts";
import type { ModuleFile } from "./module-file.ts";
import { compileFile, readSource } from "./module-file.ts";
import type { Exports } from "./module-record.ts";
import { fixedExports, ModuleRecord } from "./module-record.ts";
import { ImportError, Packages } from "./packages.ts";
import { Resolver } from "./resolve.ts";

/** A file's path, or a package's exports. */
type Located = string | Exports;

/** Loads the user's own files, and so knows their import graph. Packages are left to Node. */
export class Loader {
  readonly resolver = new Resolver();
  readonly packages = new Packages();
  /** By path. */
  modules = new Map<string, ModuleRecord>();
  /** Compiled files to use in the place of what is on disk. */
  reusable = new Map<string, ModuleFile>();
  /** Told of every file that is read, or looked for and not found. */
  onSought: ((path: string) => void) | undefined;

  readonly #guardsAwaits: boolean;
  readonly #trails: Trails;
  /** One graph is read at a time, so that no import sees another's modules half made. */
  #lastRead: Promise<unknown> = Promise.resolve();

  constructor(trails: Trails, guardsAwaits: boolean) {
    this.#trails = trails;
    this.#guardsAwaits = guardsAwaits;
  }

  /** Loads and runs what a specifier names. */
  async import(specifier: string, folder: string): Promise<Exports> {
    const found = await this.#locate(specifier, folder);
    return typeof found === "string" ? this.load(found) : found;
  }

  async load(path: string): Promise<ModuleRecord> {
    const created: ModuleRecord[] = [];
    const forgetUnfinished = (): void => {
      for (const record of created.filter(({ isEvaluated }) => !isEvaluated)) {
        if (this.modules.get(record.path) === record) this.modules.delete(record.path);
      }
    };
    const abandon = (): void => {
      this.#lastRead = Promise.resolve();
      forgetUnfinished();
    };
    return currentTask().onInterrupt(abandon, async () => {
      try {
        const read = this.#lastRead.then(() => this.#readGraph(path, created));
        this.#lastRead = read.catch(forgetUnfinished);
        const record = await read;
        await this.#evaluate(record, new Set());
        return record;
      } catch (error) {
        forgetUnfinished();
        throw error;
      }
    });
  }

  async #readGraph(path: string, created: ModuleRecord[]): Promise<ModuleRecord> {
    const imports: { importer: ModuleRecord; specifier: string; found: Located }[] = [];
    // A level of the graph is compiled at once.
    let level = [path];
    while (level.length > 0) {
      const unread = [...new Set(level)].filter((file) => !this.modules.has(file));
      level = [];
      for (const importer of await pause(Promise.all(unread.map((file) => this.#read(file))))) {
        this.modules.set(importer.path, importer);
        created.push(importer);
        if (importer.file.kind === "json") continue;
        const { unit, syntax } = importer.file;
        this.#trails.set(unit.filename, unit.trail);
        for (const request of syntax.requests) {
          const { specifier } = request;
          const found = await blamed(
            request,
            unit.trail.javascript,
            this.#locate(specifier, importer.folder),
          );
          imports.push({ importer, specifier, found });
          if (typeof found === "string") level.push(found);
        }
      }
    }
    for (const { importer, specifier, found } of imports) {
      importer.dependencies.set(specifier, typeof found === "string" ? this.modules.get(found)! : found);
    }
    for (const record of created) record.instantiate(this.#lateImporter(record), this.packages);
    for (const record of created) record.link(false);
    return this.modules.get(path)!;
  }

  async #read(path: string): Promise<ModuleRecord> {
    this.onSought?.(path);
    const file = this.reusable.get(path) ?? (await compileFile(readSource(path), this.#guardsAwaits));
    return new ModuleRecord(path, file);
  }

  async #locate(specifier: string, folder: string): Promise<Located> {
    const resolution = await this.resolver.resolve(specifier, folder);
    switch (resolution.kind) {
      case "file":
        return resolution.path;
      case "package":
        return fixedExports(await pause(this.packages.import(resolution.specifier, folder)));
      case "missing": {
        const kept = resolution.candidates.find((path) => this.reusable.has(path));
        if (kept !== undefined) return kept;
        resolution.candidates.forEach((path) => this.onSought?.(path));
        throw new ImportError(`Cannot find the file "${specifier}".`);
      }
    }
  }

  #evaluate(record: ModuleRecord, ancestors: Set<ModuleRecord>): Promise<void> | undefined {
    // In a cycle the importer goes on, as in JavaScript's own modules.
    if (ancestors.has(record)) return undefined;
    return (record.evaluation ??= Promise.resolve().then(async () => {
      ancestors.add(record);
      for (const dependency of record.importedModules) await this.#evaluate(dependency, ancestors);
      ancestors.delete(record);
      await record.run();
    }));
  }

  #lateImporter(importer: ModuleRecord): (specifier: unknown) => Promise<object> {
    return async (specifier) => {
      const exports = await this.import(String(specifier), importer.folder);
      if (exports instanceof ModuleRecord) importer.lateDependencies.add(exports.path);
      return namespaceOf(exports);
    };
  }
}

export function namespaceOf(exports: Exports): object {
  return exports.find(NAMESPACE)!.value as object;
}

/** Points an import's failure at its specifier. */
export async function blamed<Result>(
  request: Request,
  javascript: JavaScript,
  work: Promise<Result>,
): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    throw error instanceof ImportError
      ? errorAt(javascript, request.offset, error.name, error.message)
      : error;
  }
}

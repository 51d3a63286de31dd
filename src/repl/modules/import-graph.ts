import type { ModuleRecord } from "./module-record.ts";

type Modules = ReadonlyMap<string, ModuleRecord>;

/** The files, and all that they import at any depth. */
export function withImports(modules: Modules, paths: Iterable<string>): Set<string> {
  return closureOf(paths, (path) => importsOf(modules.get(path)));
}

/** The files, and all that import them at any depth. */
export function withImporters(modules: Modules, paths: Iterable<string>): Set<string> {
  const importers = new Map<string, string[]>();
  for (const [path, record] of modules) {
    for (const imported of importsOf(record)) {
      if (importers.has(imported)) importers.get(imported)!.push(path);
      else importers.set(imported, [path]);
    }
  }
  return closureOf(paths, (path) => importers.get(path) ?? []);
}

function importsOf(record: ModuleRecord | undefined): string[] {
  return record ? [...record.importedModules.map(({ path }) => path), ...record.lateDependencies] : [];
}

function closureOf(start: Iterable<string>, neighbours: (path: string) => readonly string[]): Set<string> {
  const reached = new Set(start);
  // A Set's iterator visits what is added on the way.
  for (const path of reached) for (const neighbour of neighbours(path)) reached.add(neighbour);
  return reached;
}

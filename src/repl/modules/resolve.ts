import { realpathSync, statSync } from "node:fs";
import { isBuiltin } from "node:module";
import { extname, isAbsolute, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";

export type Resolution =
  /** One of the user's own files, which the shell loads and reloads. */
  | { readonly kind: "file"; readonly path: string }
  /** Node's to load. */
  | { readonly kind: "package"; readonly specifier: string }
  | { readonly kind: "missing"; readonly candidates: readonly string[] };

type PathsMatcher = (specifier: string) => string[];

const EXTENSIONS = [".ts", ".mts", ".js", ".mjs", ".cts", ".cjs", ".json"];
/** TypeScript lets an import name the file that it would be compiled to. */
const SOURCE_EXTENSIONS: Readonly<Record<string, string>> = { ".js": ".ts", ".mjs": ".mts", ".cjs": ".cts" };

/** Finds what an import means, by TypeScript's rules. */
export class Resolver {
  readonly #matchers = new Map<string, PathsMatcher | null>();
  readonly #settingsFiles = new Map<string, unknown>();

  async resolve(specifier: string, folder: string): Promise<Resolution> {
    if (specifier === "kindling" || isBuiltin(specifier)) return { kind: "package", specifier };
    if (specifier.startsWith("file:")) return findFile([fileURLToPath(specifier)]);
    if (/^\.\.?(\/|$)/.test(specifier) || isAbsolute(specifier))
      return findFile([resolve(folder, specifier)]);
    const mapped = findFile((await this.#matcherFor(folder))?.(specifier) ?? []);
    return mapped.kind === "missing" ? { kind: "package", specifier } : mapped;
  }

  /** Makes the next import read tsconfig.json again. */
  forgetSettings(): void {
    this.#matchers.clear();
    this.#settingsFiles.clear();
  }

  async #matcherFor(folder: string): Promise<PathsMatcher | null | undefined> {
    if (!this.#matchers.has(folder)) {
      const { createPathsMatcher, getTsconfig } = await import("get-tsconfig");
      const settings = getTsconfig(folder, "tsconfig.json", this.#settingsFiles);
      this.#matchers.set(folder, settings && createPathsMatcher(settings));
    }
    return this.#matchers.get(folder);
  }
}

function findFile(bases: readonly string[]): Resolution {
  const candidates = bases.flatMap(candidatesFor);
  const found = candidates.find(isFile);
  if (found === undefined) return { kind: "missing", candidates };
  const path = realpathSync.native(found);
  return path.split(sep).includes("node_modules")
    ? { kind: "package", specifier: path }
    : { kind: "file", path };
}

function candidatesFor(base: string): string[] {
  const extension = extname(base);
  const sourceExtension = SOURCE_EXTENSIONS[extension];
  if (sourceExtension) return [base.slice(0, -extension.length) + sourceExtension, base];
  if (EXTENSIONS.includes(extension)) return [base];
  return [base, join(base, "index")].flatMap((stem) => EXTENSIONS.map((ending) => stem + ending));
}

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

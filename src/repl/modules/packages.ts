import { createRequire, Module } from "node:module";
import { isAbsolute, join } from "node:path";
import { pathToFileURL } from "node:url";
import * as kindling from "../../index.ts";
import { withGuardedWrites } from "./guarded-fs.ts";

export type Namespace = Readonly<Record<string, unknown>>;
type Importer = (specifier: string) => Promise<Namespace>;

/** Node names this file as the importer in its errors. */
const IMPORTER = "[kindling].cjs";

/** Has Node load built-in modules and the user's packages, as it would for a file in the user's folder. */
export class Packages {
  readonly #importers = new Map<string, Importer>();

  async import(specifier: string, folder: string): Promise<Namespace> {
    if (specifier === "kindling") return kindling;
    if (specifier.endsWith(".json")) return jsonNamespace(this.requireFrom(folder)(specifier));
    const target = isAbsolute(specifier) ? pathToFileURL(specifier).href : specifier;
    try {
      return withGuardedWrites(specifier, await this.#importerFor(folder)(target));
    } catch (error) {
      throw isAbsent(error) ? absentPackage(specifier) : error;
    }
  }

  requireFrom(folder: string): (specifier: string) => unknown {
    const native = createRequire(join(folder, IMPORTER));
    const require = (specifier: string): unknown =>
      specifier === "kindling" ? kindling : withGuardedWrites(specifier, native(specifier) as Namespace);
    return Object.assign(require, native);
  }

  /** Node 20 has no public way to import from another folder, but an `import()` compiled under that folder's name does it. */
  #importerFor(folder: string): Importer {
    let importer = this.#importers.get(folder);
    if (!importer) {
      const path = join(folder, IMPORTER);
      const module = new Module(path) as Module & { _compile(code: string, path: string): void };
      module._compile("module.exports = (specifier) => import(specifier);", path);
      this.#importers.set(folder, (importer = module.exports as Importer));
    }
    return importer;
  }
}

/** The value is the default export, and its members are named ones, as bundlers have it. */
export function jsonNamespace(value: unknown): Namespace {
  const hasMembers = Object(value) === value && !Array.isArray(value);
  return { ...(hasMembers ? (value as object) : {}), default: value };
}

function isAbsent(error: unknown): boolean {
  const { code, message } = error as NodeJS.ErrnoException;
  return code === "ERR_MODULE_NOT_FOUND" && message.includes(IMPORTER);
}

export class ImportError extends Error {
  override readonly name = "ImportError";
}

function absentPackage(specifier: string): ImportError {
  const remedy = /\.[cm]?[jt]s$/.test(specifier)
    ? `For a file of your own, write "./${specifier}".`
    : "Install it in this folder with npm.";
  return new ImportError(`Cannot find the package "${specifier}". ${remedy}`);
}

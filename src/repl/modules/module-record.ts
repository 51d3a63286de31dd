import { dirname } from "node:path";
import type { Borrowing } from "../compile/module-syntax.ts";
import { NAMESPACE } from "../compile/module-syntax.ts";
import type { JavaScript, SourceError } from "../compile/source.ts";
import { errorAt } from "../compile/source.ts";
import { nearestNames } from "../../plan/names.ts";
import { Cell } from "../evaluate/cell.ts";
import { Instance } from "../evaluate/instance.ts";
import { fileValues, importMeta } from "./file-names.ts";
import type { CodeFile, ModuleFile } from "./module-file.ts";
import { parseJson } from "./module-file.ts";
import type { Namespace, Packages } from "./packages.ts";
import { jsonNamespace } from "./packages.ts";

/** What can be imported from a file or a package. */
export interface Exports {
  /** Also knows `NAMESPACE`. */
  find(name: string): Cell | undefined;
  names(): string[];
}

export function fixedExports(namespace: Namespace): Exports {
  return {
    find(name) {
      if (name === NAMESPACE) return new Cell(namespace);
      if (Object.hasOwn(namespace, name)) return new Cell(namespace[name]);
      // Node cannot see all the exports of a CommonJS package.
      const whole = Object(namespace.default) as Namespace;
      return Object.hasOwn(whole, name) ? new Cell(whole[name]) : undefined;
    },
    names: () => Object.keys(namespace),
  };
}

export function missingExport(javascript: JavaScript, wanted: Borrowing, exports: Exports): SourceError {
  const { specifier, exported, offset } = wanted;
  const nearest = nearestNames(exported, exports.names(), 3);
  const remedy = nearest.length > 0 ? ` Did you mean ${nearest.join(", ")}?` : "";
  return errorAt(javascript, offset, "ImportError", `"${specifier}" does not export ${exported}.${remedy}`);
}

/** One evaluation of one of the user's files. A reload makes another, and this one is then freed. */
export class ModuleRecord implements Exports {
  /** By specifier. */
  readonly dependencies = new Map<string, Exports>();
  /** The files that it loaded with `import()`. */
  readonly lateDependencies = new Set<string>();
  /** Set as it starts to run. */
  evaluation: Promise<void> | undefined;
  isEvaluated = false;

  readonly #variables = new Map<string, Cell>();
  readonly #commonJs = { exports: {} as unknown };
  #instance: Instance | undefined;
  /** The exports of JSON, or of CommonJS that has run. */
  #values: Exports | undefined;
  #namespace: Cell | undefined;

  constructor(
    readonly path: string,
    readonly file: ModuleFile,
  ) {
    if (file.kind === "json") this.#values = fixedExports(jsonNamespace(parseJson(file.source)));
  }

  get folder(): string {
    return dirname(this.path);
  }

  get importedModules(): ModuleRecord[] {
    return [...this.dependencies.values()].filter((exports) => exports instanceof ModuleRecord);
  }

  /** Makes its variables, and gives its exported functions their values. */
  instantiate(importLate: (specifier: unknown) => Promise<object>, packages: Packages): void {
    if (this.file.kind === "json" || this.#instance) return;
    const { unit, syntax, hoisted, used } = this.file;
    const instance = (this.#instance = new Instance(unit, {
      import: importLate,
      meta: importMeta(this.path),
    }));
    const imported = new Set(syntax.imports.map(({ name }) => name));
    const exported = new Set(syntax.exports.values());
    for (const name of unit.variables.filter((variable) => !imported.has(variable))) {
      if (exported.has(name)) {
        this.#variables.set(name, new Cell());
        instance.share(name, this.#variables.get(name)!);
      } else if (used.has(name)) {
        const supplied = { ...fileValues(this.path, packages), module: this.#commonJs, ...this.#commonJs };
        instance.borrow(name, new Cell(Reflect.get(supplied, name)));
      }
    }
    instance.publish(hoisted);
  }

  /** Connects its imports. Those of a CommonJS file are known only once that has run. */
  link(isFinal: boolean): void {
    if (this.file.kind === "json") return;
    for (const wanted of this.file.syntax.imports) {
      const exports = this.dependencies.get(wanted.specifier)!;
      const cell = exports.find(wanted.exported);
      if (cell) this.#instance!.borrow(wanted.name, cell);
      else if (isFinal && this.file.used.has(wanted.name))
        throw missingExport(this.file.unit.trail.javascript, wanted, exports);
    }
  }

  async run(): Promise<void> {
    if (this.file.kind !== "json") {
      this.link(true);
      await this.#instance!.run();
      this.#instance!.publish(this.file.unnamed);
      if (this.file.kind === "commonjs") this.#values = fixedExports(jsonNamespace(this.#commonJs.exports));
    }
    this.isEvaluated = true;
  }

  /** `asked` ends a search that goes round a cycle of re-exports. */
  find(name: string, asked = new Set<string>()): Cell | undefined {
    if (this.file.kind !== "module") return this.#values?.find(name);
    if (name === NAMESPACE) return (this.#namespace ??= new Cell(this.#makeNamespace()));
    const question = `${name} ${this.path}`;
    if (asked.has(question)) return undefined;
    asked.add(question);
    const variable = this.file.syntax.exports.get(name);
    if (variable !== undefined && this.#variables.has(variable)) return this.#variables.get(variable);
    for (const { specifier, exported } of suppliersOf(this.file, name)) {
      const supplier = this.dependencies.get(specifier)!;
      const cell =
        supplier instanceof ModuleRecord ? supplier.find(exported, asked) : supplier.find(exported);
      if (cell) return cell;
    }
    return undefined;
  }

  names(asked = new Set<ModuleRecord>()): string[] {
    if (this.file.kind !== "module") return this.#values?.names() ?? [];
    if (asked.has(this)) return [];
    asked.add(this);
    const { exports, reexports, starExports } = this.file.syntax;
    const starred = starExports
      .map((specifier) => this.dependencies.get(specifier)!)
      .flatMap((supplier) => (supplier instanceof ModuleRecord ? supplier.names(asked) : supplier.names()))
      .filter((name) => name !== "default");
    return [...new Set([...exports.keys(), ...reexports.map(({ name }) => name), ...starred])].sort();
  }

  #makeNamespace(): object {
    const namespace = Object.create(null, { [Symbol.toStringTag]: { value: "Module" } }) as object;
    for (const name of this.names()) {
      let cell: Cell | undefined;
      const get = (): unknown => (cell ??= this.find(name))?.value;
      Object.defineProperty(namespace, name, { enumerable: true, get });
    }
    return namespace;
  }
}

/** The other modules that may hold what this one exports under `name`. */
function suppliersOf({ syntax }: CodeFile, name: string): Pick<Borrowing, "specifier" | "exported">[] {
  const variable = syntax.exports.get(name);
  const named =
    syntax.imports.find((part) => part.name === variable) ??
    syntax.reexports.find((part) => part.name === name);
  if (named) return [named];
  return name === "default" ? [] : syntax.starExports.map((specifier) => ({ specifier, exported: name }));
}

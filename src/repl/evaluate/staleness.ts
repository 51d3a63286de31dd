import type { Cell } from "./cell.ts";
import type { Basis, Declaration, Origin } from "./origin.ts";
import type { Scope } from "./scope.ts";
import type { Views } from "./views.ts";

type Uses = Pick<Declaration, "uses" | "awaited">;

/** Tells which values were computed with code that has since been reloaded. */
export class Staleness {
  readonly #scope: Scope;
  readonly #versionOf: (path: string) => number;

  constructor(
    scope: Scope,
    readonly views: Views,
    versionOf: (path: string) => number,
  ) {
    this.#scope = scope;
    this.#versionOf = versionOf;
  }

  /** What a value rests on if it is computed now, from these names and these files. */
  basisOf(statement: Uses, files: Iterable<string> = []): Basis {
    const basis = new Map(Array.from(files, (file) => [file, this.#versionOf(file)]));
    for (const origin of this.#inputsOf(statement)) {
      const parts =
        origin.kind === "import" ? [[origin.file, this.#versionOf(origin.file)] as const] : origin.basis!;
      for (const [file, version] of parts) basis.set(file, Math.min(version, basis.get(file) ?? version));
    }
    return basis;
  }

  isStale(origin: Origin | undefined): boolean {
    if (!origin || origin.kind === "import") return false;
    return [...(origin.basis ?? [])].some(([file, version]) => version !== this.#versionOf(file));
  }

  /** Bindings and views, in the order of their declarations. The values of bare expressions are left out. */
  stale(): Map<string, Origin> {
    const sequenceOf = (origin: Origin): number =>
      origin.kind === "declaration" ? origin.sequence : Infinity;
    const bindings = [...this.#scope.bindings].filter(
      ([, { origin }]) => !(origin?.kind === "declaration" && origin.isBare),
    );
    const found = [...bindings, ...this.views.tracked()]
      .filter(([, { origin }]) => this.isStale(origin))
      .map(([name, { origin }]) => [name, origin!] as const);
    return new Map(found.sort(([, left], [, right]) => sequenceOf(left) - sequenceOf(right)));
  }

  /** The declarations to run again, in order: those of the stale names, and the stale ones that they read. */
  staleDeclarations(): Declaration[] {
    const origins = new Set(this.stale().values());
    for (const origin of origins) {
      if (origin.kind === "declaration") for (const input of this.staleInputsOf(origin)) origins.add(input);
    }
    return [...origins]
      .filter((origin) => origin.kind === "declaration")
      .sort((a, b) => a.sequence - b.sequence);
  }

  staleInputsOf(declaration: Declaration): Origin[] {
    return this.#inputsOf(declaration).filter((origin) => origin !== declaration && this.isStale(origin));
  }

  /** The imports and computed values that a statement reads, directly or through the prompt's functions. */
  #inputsOf(statement: Uses): Origin[] {
    const inputs = new Set<Origin>();
    const readers = new Set([statement]);
    for (const { uses, awaited } of readers) {
      for (const cell of [...uses.values(), ...awaited.flatMap((name) => this.#scope.find(name) ?? [])]) {
        const { origin } = newest(cell);
        if (origin?.kind === "declaration" && !origin.basis) readers.add(origin);
        else if (origin) inputs.add(origin);
      }
    }
    return [...inputs];
  }
}

export function newest(cell: Cell): Cell {
  let current = cell;
  while (current.successor) current = current.successor;
  return current;
}

import { Cell } from "./cell.ts";

/** The names at the prompt: the user's own, over the preloaded ones. None of them is a real global. */
export class Scope {
  /** For compiled code that looks a name up when it runs. */
  readonly values: Readonly<Record<string, unknown>> = new Proxy(
    {},
    { get: (_, name) => this.#read(String(name)) },
  );

  readonly #preloaded: Readonly<Record<string, unknown>>;
  readonly #bindings = new Map<string, Cell>();
  readonly #variables = new Set<Cell>();
  #resultCount = 0;

  constructor(preloaded: Readonly<Record<string, unknown>>) {
    this.#preloaded = preloaded;
  }

  /** The user's bindings, oldest first. */
  get bindings(): ReadonlyMap<string, Cell> {
    return this.#bindings;
  }

  names(): string[] {
    return [...new Set([...this.#bindings.keys(), ...Object.keys(this.#preloaded)])];
  }

  has(name: string): boolean {
    return this.#bindings.has(name) || Object.hasOwn(this.#preloaded, name);
  }

  find(name: string): Cell | undefined {
    if (!this.has(name)) return undefined;
    return this.#bindings.get(name) ?? new Cell(this.#preloaded[name]);
  }

  nextResultName(): string {
    return `res${this.#resultCount++}`;
  }

  begin(): Transaction {
    return new Transaction(this.#bindings, this.#variables);
  }

  #read(name: string): unknown {
    const cell = this.find(name);
    if (!cell) throw new ReferenceError(`${name} is not defined`);
    return cell.value;
  }
}

/** An entry's changes to the scope. They take effect at once, and are undone if the entry fails. */
export class Transaction {
  readonly #bindings: Map<string, Cell>;
  readonly #variables: Set<Cell>;
  readonly #replaced = new Map<string, Cell | undefined>();
  readonly #earlierValues: ReadonlyMap<Cell, unknown>;

  constructor(bindings: Map<string, Cell>, variables: Set<Cell>) {
    this.#bindings = bindings;
    this.#variables = variables;
    this.#earlierValues = new Map(Array.from(variables, (cell) => [cell, cell.value]));
  }

  declare(name: string, cell: Cell): void {
    if (!this.#replaced.has(name)) this.#replaced.set(name, this.#bindings.get(name));
    this.#bindings.set(name, cell);
  }

  commit(): void {
    for (const [name, old] of this.#replaced) {
      const cell = this.#bindings.get(name)!;
      if (!cell.isConstant) this.#variables.add(cell);
      if (!old || old === cell) continue;
      this.#variables.delete(old);
      // Earlier code keeps the data that it was written with, as in spark-shell, but calls the newest function.
      const isCode = typeof old.value === "function" && typeof cell.value === "function";
      if (isCode && old.origin?.kind !== "import") old.handOverTo(cell);
    }
  }

  undoDeclarations(): void {
    for (const [name, old] of this.#replaced) {
      if (old) this.#bindings.set(name, old);
      else this.#bindings.delete(name);
    }
    this.#replaced.clear();
  }

  rollBack(): void {
    this.undoDeclarations();
    for (const [cell, value] of this.#earlierValues) if (!Object.is(cell.value, value)) cell.set(value);
  }
}

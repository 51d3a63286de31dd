import type { Unit } from "../compile/unit.ts";
import type { Cell, Listener, Subscription } from "./cell.ts";
import { iterate, pause } from "./task.ts";

type Accessors = readonly [read: () => unknown, write: Listener];

interface Variable {
  readonly read: () => unknown;
  readonly write: Listener;
  cell?: Cell;
  subscription?: Subscription;
}

type Values = Readonly<Record<string, unknown>>;

/** What compiled code reaches through `__shell`, besides its variables. */
export interface Environment {
  readonly import: (specifier: unknown) => Promise<object>;
  readonly meta: object;
  /** The prompt's names as they are when a function is called. */
  readonly later?: Values;
}

/** What matters only while the top level runs. It is let go afterwards, since functions keep their instance. */
export interface TopLevel {
  /** What the names that the code declares meant before it. */
  readonly earlier: Values;
  /** Told of each name as its declaration ends. */
  readonly onPublish: (name: string) => void;
  readonly hoisted: readonly string[];
}

/** One run of compiled code, with its variables. The code itself knows it as `__shell`. */
export class Instance {
  readonly pause = pause;
  readonly iterate = iterate;
  readonly import: Environment["import"];
  readonly meta: object;
  readonly later: Values | undefined;
  /** The value of the last expression. */
  result: unknown;

  readonly #names: readonly string[];
  readonly #variables = new Map<string, Variable>();
  readonly #body: AsyncGenerator<void, void>;
  readonly #linked: Promise<unknown>;
  #topLevel: TopLevel | undefined;

  constructor({ start, variables }: Unit, environment: Environment) {
    ({ import: this.import, meta: this.meta, later: this.later } = environment);
    this.#names = variables;
    this.#body = start(this);
    this.#linked = this.#body.next();
  }

  get earlier(): Values | undefined {
    return this.#topLevel?.earlier;
  }

  /** Gives a variable the cell's value, now and whenever it changes. */
  borrow(name: string, cell: Cell): void {
    this.#variables.get(name)!.write(cell.value);
    this.share(name, cell);
    this.follow(name);
  }

  /** Gives the cell a variable's value, whenever the code declares or assigns it. */
  share(name: string, cell: Cell): void {
    const variable = this.#variables.get(name)!;
    variable.cell?.unlisten(variable.subscription);
    Object.assign(variable, { cell, subscription: undefined });
  }

  /** Lets other code's changes to a shared variable reach this code. */
  follow(name: string): void {
    const variable = this.#variables.get(name)!;
    variable.subscription ??= variable.cell!.listen(variable.write);
  }

  /** The result is boxed, since it may be a promise that nobody asked to await. */
  async run(topLevel?: TopLevel): Promise<{ result: unknown }> {
    await this.#linked;
    this.#topLevel = topLevel;
    try {
      this.publish(topLevel?.hoisted ?? []);
      await this.#body.next();
      return { result: this.result };
    } finally {
      this.#topLevel = this.result = undefined;
    }
  }

  /** For code that has ended and left no function behind. */
  unlink(): void {
    for (const { cell, subscription } of this.#variables.values()) cell?.unlisten(subscription);
  }

  link(accessors: readonly Accessors[]): void {
    accessors.forEach(([read, write], at) => this.#variables.set(this.#names[at]!, { read, write }));
  }

  publish(names: readonly string[]): void {
    for (const name of names) {
      this.assigned(name, undefined);
      this.#topLevel?.onPublish(name);
    }
  }

  assigned<Value>(name: string, valueOfExpression: Value): Value {
    const { cell, read, subscription } = this.#variables.get(name)!;
    cell!.set(read(), subscription);
    return valueOfExpression;
  }
}

import { engineType } from "../../functions/core/engine-types.ts";
import type { Sql } from "../../functions/core/sql.ts";
import { joined, keyword, render, sql } from "../../functions/core/sql.ts";
import type { Closure } from "../../plan/typed-expression.ts";
import type { ClosureFunction } from "./messages.ts";

/**
 * Node serves one function a thousand times before anything else, as long as DuckDB's threads keep calling it. Calling
 * this one in between lets the engine's thread attend to other queries.
 */
const GIVE_WAY: ClosureFunction = { name: "give_way", returnType: "INTEGER", isVolatile: true, role: "echo" };

/** The slots and SQL functions of one engine. Its statements run side by side, so no slot is used twice. */
export class ClosureNames {
  readonly #functions = new Map<string, ClosureFunction>();
  #lastSlot = 0;

  newSlot(): number {
    return ++this.#lastSlot;
  }

  /** DuckDB calls a volatile function once for each row that reaches it, as a user's function expects. */
  functionFor({ type, isKernel, isVolatile: isRandom = false, overlap }: Closure): ClosureFunction {
    const isVolatile = isRandom || !isKernel;
    const returnType = render(engineType(type));
    const role = overlap ?? "call";
    const key = `${returnType} ${isVolatile} ${role}`;
    let entry = this.#functions.get(key);
    if (!entry) {
      entry = { name: `closure_${this.#functions.size}`, returnType, isVolatile, role };
      this.#functions.set(key, entry);
    }
    return entry;
  }
}

/** The closures that one statement calls. */
export class StatementClosures {
  readonly bySlot = new Map<number, Closure>();
  readonly functions = new Set<ClosureFunction>();
  /** By the `run` that the two calls of an overlap share. */
  readonly overlappedSlots = new Map<Closure["run"], number>();
  callsUserCode = false;

  readonly #names: ClosureNames;
  readonly #runsAside: boolean;

  constructor(names: ClosureNames, runsAside: boolean) {
    this.#names = names;
    this.#runsAside = runsAside;
  }

  /** Lets the statement call the closure, and gives its slot. */
  add(closure: Closure): number {
    const slot = this.overlappedSlots.get(closure.run) ?? this.#names.newSlot();
    this.bySlot.set(slot, closure);
    if (closure.overlap) this.overlappedSlots.set(closure.run, slot);
    return slot;
  }

  call(closure: Closure, args: readonly Sql[]): Sql {
    this.callsUserCode ||= !closure.isKernel;
    const slot = sql`${this.add(closure)}`;
    // A kernel is quick, and would lose its place in the plan if it were made volatile.
    const first = this.#runsAside && !closure.isKernel ? this.#callOf(GIVE_WAY, [slot]) : slot;
    return this.#callOf(this.#names.functionFor(closure), [first, ...args]);
  }

  #callOf(entry: ClosureFunction, args: readonly Sql[]): Sql {
    this.functions.add(entry);
    return sql`${keyword(entry.name)}(${joined(args)})`;
  }
}

import type { Trail } from "../compile/unit.ts";

/** What leads from stack frames back to the user's text, by the name that the frames bear. */
export class Trails {
  readonly #byName = new Map<string, Trail>();
  readonly #forgetWhenFreed = new FinalizationRegistry<readonly [string, Trail]>(([name, trail]) => {
    if (this.#byName.get(name) === trail) this.#byName.delete(name);
  });

  get(filename: string): Trail | undefined {
    return this.#byName.get(filename);
  }

  /** With an `owner`, which the compiled code keeps alive, the trail goes once that code can no longer run. */
  set(filename: string, trail: Trail, owner?: object): void {
    this.#byName.set(filename, trail);
    if (owner) this.#forgetWhenFreed.register(owner, [filename, trail]);
  }
}

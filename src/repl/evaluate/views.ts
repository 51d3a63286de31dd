import type { Cell } from "./cell.ts";
import type { Origin } from "./origin.ts";

/** The session's temporary views by name, each with an object that is replaced whenever the view is. */
export type ViewListing = ReadonlyMap<string, object>;

/** Where a statement's text makes a view: `createTempView("v")` or `VIEW v`. */
const MAKES_VIEW = /(?:view|registerTempTable)\W+(?:if not exists\W+)?(\w+)/gi;
const READS_VIEW = /\b(?:from|join|table)\W+(\w+)/gi;

/** The temporary views that owe something to the user's modules. Each has a cell, which holds where it came from. */
export class Views {
  readonly #cells = new Map<string, Cell>();

  constructor(readonly list: () => ViewListing) {}

  /** By the name that messages give them. A view that was dropped, or made again by other code, is forgotten. */
  tracked(): Map<string, Cell> {
    const listing = this.#cells.size > 0 ? this.list() : undefined;
    for (const [name, { value }] of this.#cells) if (listing?.get(name) !== value) this.#cells.delete(name);
    return new Map(Array.from(this.#cells, ([name, cell]) => [viewLabel(name), cell]));
  }

  madeSince(before: ViewListing): string[] {
    return [...this.list()].filter(([name, view]) => before.get(name) !== view).map(([name]) => name);
  }

  /** Those that the code names in SQL or in `spark.table`. */
  readBy(code: string): [label: string, cell: Cell][] {
    return [...this.tracked()].filter(([label]) => namesIn(code, READS_VIEW).map(viewLabel).includes(label));
  }

  /** Notes where the view, as it is now, came from. */
  track(name: string, origin: Origin, cell: Cell): void {
    cell.set(this.list().get(name));
    cell.origin = origin;
    this.#cells.set(name, cell);
  }
}

export function viewLabel(name: string): string {
  return `view ${name}`;
}

export function viewsNamedAsMadeBy(code: string): string[] {
  return namesIn(code, MAKES_VIEW);
}

function namesIn(code: string, pattern: RegExp): string[] {
  return Array.from(code.matchAll(pattern), ([, name = ""]) => name.toLowerCase());
}

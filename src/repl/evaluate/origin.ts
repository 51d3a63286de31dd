import type { Span } from "../compile/edits.ts";
import type { JavaScript } from "../compile/source.ts";
import type { Cell } from "./cell.ts";

/** A file, and how many times it had been reloaded when a value was computed from it. */
export type Basis = ReadonlyMap<string, number>;

/** A top-level statement that declared names or made views, kept so that it can be judged stale and run again. */
export interface Declaration {
  readonly kind: "declaration";
  readonly sequence: number;
  readonly javascript: JavaScript;
  /** The file from which its imports resolve. */
  readonly path: string;
  /** The parts of the code that make the statement. */
  readonly spans: readonly Span[];
  readonly declares: ReadonlyMap<string, Cell>;
  readonly views: ReadonlyMap<string, Cell>;
  /** The cells that its names meant when it ran, whatever they mean now. */
  readonly uses: ReadonlyMap<string, Cell>;
  /** Names in its functions that nothing had declared yet. */
  readonly awaited: readonly string[];
  /** An expression, whose value is a `res`. */
  readonly isBare: boolean;
  /** Whether running it again may do more than give its names and views new values. */
  readonly mayHaveEffects: boolean;
  /** Absent for a definition of functions, which always call the newest code. */
  basis: Basis | undefined;
}

export type Origin =
  | Declaration
  | { readonly kind: "import"; readonly file: string }
  /** A variable that was assigned after its declaration. It can be stale, but no one statement makes it again. */
  | { readonly kind: "assignment"; readonly basis: Basis };

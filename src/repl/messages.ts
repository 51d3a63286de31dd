// All that passes between the evaluator and whatever shows its results. It is plain data, for another process.
import type { SchemaNode } from "../plan/type-text.ts";
import type { TableView } from "../values/table-text.ts";

export type { SchemaNode, TableView };

export type Stream = "stdout" | "stderr";

/** A line of the user's, and the column from 0 that a caret points at. */
export interface Excerpt {
  readonly line: string;
  readonly column: number;
}

export interface ErrorReport {
  /** Spark's error class, or the JavaScript error's name. */
  readonly title: string;
  readonly message: string;
  /** `FILE:LINE:COLUMN`, where the code is in a file. */
  readonly place?: string;
  readonly excerpt?: Excerpt;
  /** The places of the user's calls that led there, innermost first. */
  readonly callers: readonly string[];
  readonly remedy?: string;
}

export type Output =
  /** What the user's code wrote. It is the one kind that reaches the terminal unchanged. */
  | { readonly kind: "written"; readonly stream: Stream; readonly text: string }
  /** Whole lines of results, with their line ends. */
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "chart"; readonly text: string }
  | { readonly kind: "echo"; readonly name: string; readonly type: string; readonly value: string }
  | { readonly kind: "table"; readonly view: TableView }
  | { readonly kind: "schema"; readonly nodes: readonly SchemaNode[] }
  | { readonly kind: "notice"; readonly tone: "plain" | "good" | "warning"; readonly text: string }
  | { readonly kind: "error"; readonly report: ErrorReport };

export interface Candidate {
  /** Takes the place of the text from `Completion.start` to the cursor. */
  readonly text: string;
  /** What the list shows, where that is shorter. */
  readonly label?: string;
  readonly detail?: string;
}

export interface Completion {
  readonly start: number;
  readonly candidates: readonly Candidate[];
}

/** What the evaluator blocks on until the terminal's owner answers. */
export type Question =
  | { readonly kind: "confirm"; readonly text: string }
  | { readonly kind: "runInTerminal"; readonly command: string; readonly folder: string }
  | { readonly kind: "history" };

export interface Answers {
  /** Null where the user only dismissed the question. */
  readonly confirm: boolean | null;
  /** The exit status. */
  readonly runInTerminal: number;
  readonly history: readonly string[];
}

export type ToEvaluator =
  /** Interrupts travel apart from entries, so an entry says how many came before it. */
  | { readonly kind: "entry"; readonly text: string; readonly interruptsBefore: number }
  | { readonly kind: "complete"; readonly id: number; readonly text: string; readonly cursor: number }
  | { readonly kind: "resize"; readonly columns: number };

export type FromEvaluator =
  | Output
  | { readonly kind: "question"; readonly question: Question }
  | { readonly kind: "completion"; readonly id: number; readonly completion: Completion }
  | { readonly kind: "progress"; readonly fraction?: number; readonly detail?: string }
  /** Brackets work that no entry asked for: the start, or a reload. */
  | { readonly kind: "busy" | "idle" }
  /** An entry has ended. */
  | { readonly kind: "done" }
  /** An interrupt has been dealt with, and nothing is running. */
  | { readonly kind: "interrupted" }
  | { readonly kind: "quit" };

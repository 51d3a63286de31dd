import { dirname, relative, resolve, sep } from "node:path";
import { applyEdits } from "./compile/edits.ts";
import type { Source } from "./compile/source.ts";
import { offsetAt } from "./compile/source.ts";
import type { Outcome } from "./evaluate/evaluator.ts";
import { scan } from "./text/scanner.ts";

/** An entry, or a loaded file, that ran to its end. */
export interface GoodEntry {
  readonly source: Source;
  /** The file from which its imports resolve. */
  readonly path: string;
  readonly result: Outcome["result"];
}

/** The entries as one script, which runs from `folder`. */
export function savedScript(entries: readonly GoodEntry[], folder: string): string {
  const mentioned = new Set(entries.flatMap(({ source }) => source.text.match(/\bres\d+\b/g) ?? []));
  const parts = entries.map(({ source: { text }, path, result }) => {
    const edits = movedImports(text, dirname(path), folder);
    if (result && mentioned.has(result.name)) {
      const start = offsetAt(text, result.position);
      edits.push({ start, end: start, text: `const ${result.name} = ` });
    }
    const part = applyEdits(
      text,
      edits.sort((a, b) => a.start - b.start),
    )
      .replace(/^#!.*/, "")
      .trim();
    const first = scan(part).tokens.find(({ kind }) => kind !== "comment");
    // Without the semicolon, such a line would continue the entry before it.
    return /^[([`+\-/<]/.test(first?.text ?? "") ? `;${part}` : part;
  });
  return parts.map((part) => `${part}\n`).join("");
}

function movedImports(
  text: string,
  from: string,
  to: string,
): { start: number; end: number; text: string }[] {
  if (from === to) return [];
  const { tokens } = scan(text);
  return tokens.flatMap(({ kind, text: literal, start, end }, at) => {
    const before = tokens[at - 1]?.text === "(" ? tokens[at - 2] : tokens[at - 1];
    const isMethod = tokens[at - 1]?.text === "(" && tokens[at - 3]?.text === ".";
    const isSpecifier = kind === "string" && /^(from|import|require)$/.test(before?.text ?? "") && !isMethod;
    if (!isSpecifier || !/^.\.\.?\//.test(literal)) return [];
    const moved = relative(to, resolve(from, literal.slice(1, -1))).replaceAll(sep, "/");
    return { start, end, text: JSON.stringify(moved.startsWith("../") ? moved : `./${moved}`) };
  });
}

import { appendFileSync, chmodSync, existsSync, readFileSync, renameSync, statSync } from "node:fs";
import { maskSecrets } from "../repl/text/secrets.ts";
import type { History } from "../ui/input/recall.ts";
import { PRIVATE_FILE, stateFile } from "./state-folder.ts";

const MAX_ENTRIES = 5000;
const MAX_FILE_BYTES = 512 * 1024;

/**
 * The history on disk: one JSON string a line. Shells only append whole lines, and a full file is renamed and
 * never rewritten, so two at once lose nothing.
 */
export class HistoryFile implements History {
  readonly entries: string[] = [];
  /** Absent where the history cannot be kept, as under a read-only home. The shell works on. */
  readonly #path: string | undefined;

  constructor() {
    try {
      const path = stateFile("history");
      appendFileSync(path, "", { mode: PRIVATE_FILE });
      chmodSync(path, PRIVATE_FILE);
      this.entries = [`${path}.old`, path].flatMap(entriesIn).slice(-MAX_ENTRIES);
      if (statSync(path).size > MAX_FILE_BYTES) renameSync(path, `${path}.old`);
      this.#path = path;
    } catch {
      this.#path = undefined;
    }
  }

  /** This run recalls the entry as it was typed. Later ones get it with its secrets masked. */
  add(entry: string): void {
    if (entry === this.entries.at(-1)) return;
    this.entries.push(entry);
    if (this.entries.length > 2 * MAX_ENTRIES) this.entries.splice(0, MAX_ENTRIES);
    try {
      if (this.#path)
        appendFileSync(this.#path, `${JSON.stringify(maskSecrets(entry))}\n`, { mode: PRIVATE_FILE });
    } catch {
      // A full disk must not stop the entry.
    }
  }
}

function entriesIn(path: string): string[] {
  if (!existsSync(path)) return [];
  return readFileSync(path, "utf8")
    .split("\n")
    .flatMap((line) => {
      try {
        return line.startsWith('"') ? (JSON.parse(line) as string) : [];
      } catch {
        return [];
      }
    });
}

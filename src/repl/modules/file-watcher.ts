import type { FSWatcher } from "node:fs";
import { readFileSync, statSync, watch } from "node:fs";
import { dirname, join, sep } from "node:path";

/** How long the files must be quiet for a burst of saves to count as ended. */
const QUIET_MS = 15;
/** Editors save by emptying or removing a file and then writing it, so such a state gets more time. */
const MID_SAVE_MS = 150;

interface Seen {
  stamp: string;
  /** Absent for a missing file. */
  text: string | undefined;
}

/**
 * Says which files have new text. It watches their folders, since a save by rename ends a watch on the file
 * itself, and those folders' parents, since a checkout can replace a folder.
 */
export class FileWatcher {
  readonly #files = new Map<string, Seen>();
  /** A folder that does not exist has no watcher. */
  readonly #folders = new Map<string, FSWatcher | undefined>();
  readonly #touched = new Set<string>();
  readonly #onQuiet: () => void;
  #timer: NodeJS.Timeout | undefined;

  constructor(onQuiet: () => void) {
    this.#onQuiet = onQuiet;
  }

  add(path: string): void {
    if (this.#files.has(path)) return;
    for (const folder of foldersAbove(path)) if (!this.#folders.has(folder)) this.#watchFolder(folder);
    this.#files.set(path, { stamp: stampOf(path), text: textOf(path) });
  }

  keepOnly(paths: ReadonlySet<string>): void {
    const unwanted = [...this.#files.keys()].filter((path) => !paths.has(path));
    if (unwanted.length === 0) return;
    for (const path of unwanted) this.#files.delete(path);
    const wantedFolders = new Set([...this.#files.keys()].flatMap(foldersAbove));
    for (const [folder, watcher] of this.#folders) {
      if (wantedFolders.has(folder)) continue;
      watcher?.close();
      this.#folders.delete(folder);
    }
  }

  /** The files whose text differs from when it was last seen. This needs no event to have arrived. */
  takeChanges(): string[] {
    const changed: string[] = [];
    for (const [path, seen] of this.#files) {
      const stamp = stampOf(path);
      if (stamp === seen.stamp && !this.#touched.has(path)) continue;
      const text = textOf(path);
      if (text !== seen.text) changed.push(path);
      Object.assign(seen, { stamp, text });
    }
    this.#touched.clear();
    return changed;
  }

  close(): void {
    clearTimeout(this.#timer);
    this.keepOnly(new Set());
  }

  #watchFolder(folder: string): void {
    this.#folders.get(folder)?.close();
    this.#folders.set(folder, undefined);
    try {
      const watcher = watch(folder, { persistent: false }, (_, name) =>
        this.#onEvent(join(folder, name ?? "")),
      );
      this.#folders.set(
        folder,
        watcher.on("error", () => watcher.close()),
      );
    } catch {
      // Its parent tells when it appears. Where nothing can be watched, each entry still looks for changes.
    }
  }

  #onEvent(path: string): void {
    if (this.#files.has(path)) {
      this.#touched.add(path);
    } else if (this.#folders.has(path)) {
      const isInside = (other: string): boolean => other === path || other.startsWith(path + sep);
      for (const folder of [...this.#folders.keys()].filter(isInside)) this.#watchFolder(folder);
      for (const file of [...this.#files.keys()].filter(isInside)) this.#touched.add(file);
    } else {
      return;
    }
    this.#after(QUIET_MS, () => {
      const isMidSave = [...this.#touched].some((file) => this.#files.get(file)?.text && !statOf(file)?.size);
      if (isMidSave) this.#after(MID_SAVE_MS, this.#onQuiet);
      else this.#onQuiet();
    });
  }

  #after(delay: number, action: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(action, delay).unref();
  }
}

function foldersAbove(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [...foldersAbove(parent), parent];
}

function statOf(path: string): { ino: number; size: number; ctimeMs: number } | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function stampOf(path: string): string {
  const stat = statOf(path);
  return stat ? `${stat.ino} ${stat.size} ${stat.ctimeMs}` : "";
}

function textOf(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}

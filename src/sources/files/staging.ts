import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { systemCode } from "./file-errors.ts";

// A write is prepared in FOLDER/.kindling-staging-USER/PID-ID@HOST/new, on the same disk as its destination. It commits
// by putting a journal there, which lists the paths to move into FOLDER. Until then nothing else has changed. After it,
// whoever opens the folder next finishes the moves if the writer could not.

const STAGING = `.kindling-staging-${process.getuid?.() ?? 0}`;
const JOURNAL = "journal.json";
const JOURNAL_VERSION = 1;
/** A live writer needs far less than this for its renames, so after it the process id must be another's. */
const PATIENCE_MS = 10_000;
const POLL_MS = 10;
/** Whether a writer on another machine, or in another container, is alive cannot be asked. It is given this long. */
const FOREIGN_LIFETIME_MS = 7 * 24 * 3600 * 1000;
const TAKEN: readonly (string | undefined)[] = ["ENOTEMPTY", "EEXIST"];
const HOST_SUFFIX = `@${encodeURIComponent(hostname())}`;

/** The work folders that this process is still filling. */
const inUse = new Set<string>();

export class StagedWrite {
  /** Where to write. What lies at a path in here will replace what lies at the same path in the folder. */
  readonly root: string;
  readonly #folder: string;
  readonly #work: string;

  constructor(folder: string) {
    this.#folder = folder;
    this.#work = newWorkPath(folder);
    this.root = join(this.#work, "new");
    inUse.add(this.#work);
  }

  /** Moves a subfolder of `root` in, unless the path is taken. It is one rename, so of two writers only one succeeds. */
  create(path: string): boolean {
    const target = join(this.#folder, path);
    return !exists(target) && renameUnlessTaken(join(this.root, path), target);
  }

  /** Moves the paths, which are relative to `root`, into the folder: all of them or none. */
  commit(paths: readonly string[]): void {
    // Old data may go only once the new would outlast a power cut.
    if (paths.some((path) => exists(join(this.#folder, path)))) flushTree(this.root);
    const draft = join(this.#work, "draft");
    fs.writeFileSync(draft, JSON.stringify({ version: JOURNAL_VERSION, paths }));
    flush(draft);
    fs.renameSync(draft, join(this.#work, JOURNAL));
    try {
      moveIn(this.#folder, this.#work, paths);
    } catch (error) {
      moveBack(this.#folder, this.#work, paths);
      throw error;
    }
  }

  /** Removes what is left. A commit that an interrupt cut short is finished first. */
  close(): void {
    inUse.delete(this.#work);
    finish(this.#folder, this.#work);
  }
}

/** Finishes or clears the writes that were cut short at the path or above it. Call it before looking at the path. */
export function recoverWrites(path: string): void {
  const parent = dirname(path);
  if (parent !== path) recoverWrites(parent);
  recoverFolder(path);
  // A write through a link is staged beside the folder that the link leads to.
  if (isLink(path)) recoverFolder(dirname(resolveLink(path)));
}

/** A write that is still being staged there does not count. */
export function isEmptyFolder(path: string): boolean {
  return fs.statSync(path).isDirectory() && fs.readdirSync(path).every((name) => name === STAGING);
}

export function recoverFolder(folder: string): void {
  const staging = join(folder, STAGING);
  if (!fs.existsSync(staging)) return;
  try {
    // A journal orders renames, so only the user's own is obeyed.
    if (fs.lstatSync(staging).uid !== (process.getuid?.() ?? 0)) return;
    for (const name of fs.readdirSync(staging)) {
      const work = join(staging, name);
      if (!isAbandoned(work)) continue;
      // Renaming claims it, so that two readers never move the same paths.
      const claimed = newWorkPath(folder);
      fs.renameSync(work, claimed);
      finish(folder, claimed);
    }
    removeIfEmpty(staging);
  } catch (error) {
    if (systemCode(error) !== "ENOENT") throw error;
    // Another process got there first, and may still be moving paths.
    pause();
    if (fs.existsSync(staging)) awaitCommits(staging);
  }
}

function newWorkPath(folder: string): string {
  return join(folder, STAGING, `${process.pid}-${randomUUID()}${HOST_SUFFIX}`);
}

/** Waits for a live writer that is in the middle of its commit. */
function isAbandoned(work: string): boolean {
  const pid = parseInt(basename(work), 10);
  const isLocal = work.endsWith(HOST_SUFFIX);
  if (isLocal && pid === process.pid) return !inUse.has(work);
  const mayBeAlive = (): boolean => (isLocal ? isAlive(pid) : isForeignWriteRecent(work));
  for (let waited = 0; waited < PATIENCE_MS && mayBeAlive(); waited += POLL_MS) {
    if (!fs.existsSync(join(work, JOURNAL))) return false;
    pause();
  }
  return true;
}

function isForeignWriteRecent(work: string): boolean {
  const journal = lookAt(join(work, JOURNAL));
  if (journal) return Date.now() - journal.mtimeMs < PATIENCE_MS;
  return Date.now() - (lookAt(work)?.mtimeMs ?? Date.now()) < FOREIGN_LIFETIME_MS;
}

function awaitCommits(staging: string): void {
  try {
    for (const name of fs.readdirSync(staging)) isAbandoned(join(staging, name));
  } catch (error) {
    if (systemCode(error) !== "ENOENT") throw error;
  }
}

function pause(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS);
}

function isAlive(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
}

function finish(folder: string, work: string): void {
  const journal = join(work, JOURNAL);
  if (fs.existsSync(journal)) {
    const { version, paths } = JSON.parse(fs.readFileSync(journal, "utf8")) as {
      version: number;
      paths: string[];
    };
    const staysInside = (path: string): boolean => !isAbsolute(path) && !path.split(sep).includes("..");
    if (version !== JOURNAL_VERSION || !paths.every(staysInside)) return;
    moveIn(folder, work, paths);
  }
  fs.rmSync(work, { recursive: true, force: true, maxRetries: 5 });
  removeIfEmpty(dirname(work));
}

/** It can be run again after a kill at any point, because a path that has left `new` is done. */
function moveIn(folder: string, work: string, paths: readonly string[]): void {
  paths.forEach((path, at) => {
    const [staged, target] = [join(work, "new", path), join(folder, path)];
    if (!exists(staged)) return;
    fs.mkdirSync(dirname(target), { recursive: true });
    // Another writer may fill the gap between the two renames. The later commit wins.
    do moveAside(target, join(work, `old-${at}`));
    while (!renameUnlessTaken(staged, target));
  });
  fs.rmSync(join(work, JOURNAL));
}

function moveAside(target: string, aside: string): void {
  if (!exists(target)) return;
  fs.rmSync(aside, { recursive: true, force: true });
  try {
    fs.renameSync(target, aside);
  } catch (error) {
    // Another writer has just moved it.
    if (systemCode(error) !== "ENOENT" || !exists(dirname(aside))) throw error;
  }
}

/** A rename replaces a file or an empty folder, but not a folder that holds anything. */
function renameUnlessTaken(from: string, to: string): boolean {
  try {
    fs.renameSync(from, to);
    return true;
  } catch (error) {
    if (TAKEN.includes(systemCode(error))) return false;
    throw error;
  }
}

function moveBack(folder: string, work: string, paths: readonly string[]): void {
  paths.forEach((path, at) => {
    const [staged, target, old] = [join(work, "new", path), join(folder, path), join(work, `old-${at}`)];
    if (!exists(staged)) fs.renameSync(target, staged);
    if (exists(old)) fs.renameSync(old, target);
  });
  fs.rmSync(join(work, JOURNAL));
}

function lookAt(path: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(path);
  } catch {
    return undefined;
  }
}

function exists(path: string): boolean {
  return lookAt(path) !== undefined;
}

function isLink(path: string): boolean {
  return lookAt(path)?.isSymbolicLink() ?? false;
}

function resolveLink(path: string): string {
  const target = fs.readlinkSync(path);
  return isAbsolute(target) ? target : join(dirname(path), target);
}

function removeIfEmpty(folder: string): void {
  try {
    fs.rmdirSync(folder);
  } catch {
    // Another write is using it.
  }
}

function flushTree(folder: string): void {
  for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
    (entry.isDirectory() ? flushTree : flush)(join(folder, entry.name));
  }
}

function flush(path: string): void {
  const descriptor = fs.openSync(path, "r+");
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

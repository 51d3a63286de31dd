import { execFileSync } from "node:child_process";
import pty from "@lydell/node-pty";
import xterm from "@xterm/headless";
import { KINDLING } from "./project.js";

/** Generous, since it is only reached by a failure. */
const PATIENCE_MS = 60_000;

export const Keys = {
  enter: "\r",
  tab: "\t",
  up: "\x1b[A",
  left: "\x1b[D",
  ctrl: (letter) => String.fromCharCode(letter.charCodeAt(0) - 0x60),
};

/** The real shell on a pseudo-terminal, with a terminal emulator to read its screen from. */
export class Terminal {
  /** All that it has sent to the terminal. */
  raw = "";
  #listeners = new Set();
  /** The row from which `waitFor` looks. */
  #mark = 0;

  constructor(project, { args = [], columns = 100, rows = 30, env = {}, nodeArgs = [] } = {}) {
    this.screen = new xterm.Terminal({ cols: columns, rows, scrollback: 100_000, allowProposedApi: true });
    this.process = pty.spawn(process.execPath, [...nodeArgs, KINDLING, ...args], {
      cols: columns,
      rows,
      cwd: project.folder,
      env: project.environment({ TERM: "xterm-256color", ...env }),
    });
    this.process.onData((data) => {
      this.raw += data;
      this.screen.write(data, () => this.#listeners.forEach((listener) => listener()));
    });
    this.exited = new Promise((resolve) => this.process.onExit(({ exitCode }) => resolve(exitCode)));
  }

  /** Opens one, waits for its prompt, and closes it when the test ends. */
  static async open(t, project, options) {
    const terminal = new Terminal(project, options);
    t.teardown(() => terminal.close());
    await terminal.waitFor(options?.until ?? /^ts>$/m);
    return terminal;
  }

  /** The scrollback and the screen, with the rows that the terminal wrapped joined again. */
  text(from = 0) {
    const { active } = this.screen.buffer;
    let text = "";
    for (let row = from; row < active.length; row++) {
      const continues = active.getLine(row + 1)?.isWrapped;
      const line = active.getLine(row).translateToString(true);
      text += continues ? line : `${line.trimEnd()}\n`;
    }
    return text.trimEnd();
  }

  /** Makes `waitFor` ignore what stands above the cursor now. */
  mark() {
    const { baseY, cursorY } = this.screen.buffer.active;
    this.#mark = baseY + cursorY;
  }

  type(keys) {
    this.process.write(keys);
  }

  paste(text) {
    this.type(`\x1b[200~${text.replaceAll("\n", "\r")}\x1b[201~`);
  }

  resize(columns, rows) {
    this.screen.resize(columns, rows);
    this.process.resize(columns, rows);
  }

  /** Gives the text since the mark, once it holds the string or matches the pattern. */
  waitFor(wanted) {
    return new Promise((resolve, reject) => {
      const fail = () => reject(new Error(`${wanted} never appeared in:\n${this.text().slice(-1000)}`));
      const timer = setTimeout(fail, PATIENCE_MS);
      const check = () => {
        const text = this.text(this.#mark);
        if (typeof wanted === "string" ? !text.includes(wanted) : !wanted.test(text)) return;
        clearTimeout(timer);
        this.#listeners.delete(check);
        resolve(text);
      };
      this.#listeners.add(check);
      check();
    });
  }

  /** Does something at an empty prompt, and gives what is printed before the next. */
  async after(action) {
    this.mark();
    action();
    return (await this.waitFor(/\nts>$/)).replace(/\nts>$/, "");
  }

  /** Gives the entry's output. */
  async run(line) {
    return (await this.after(() => this.type(`${line}\r`))).replace(/^.*\n?/, "");
  }

  /** The ids and resident kilobytes of the shell's processes. */
  processes() {
    return processFamily(this.process.pid);
  }

  close() {
    this.process.kill("SIGTERM");
    return this.exited;
  }
}

/** The process, and all that descend from it. */
export function processFamily(pid) {
  const all = listProcesses();
  const family = all.filter(({ id }) => id === pid);
  for (const { id } of family) family.push(...all.filter(({ parent }) => parent === id));
  return family;
}

/** Without those that have ended and only wait to be reaped. */
export function listProcesses() {
  const lines = execFileSync("ps", ["-A", "-o", "pid=,ppid=,rss=,stat="], { encoding: "utf8" })
    .trim()
    .split("\n");
  return lines
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , , state]) => !state.startsWith("Z"))
    .map(([id, parent, kilobytes]) => ({
      id: Number(id),
      parent: Number(parent),
      kilobytes: Number(kilobytes),
    }));
}

export async function until(condition) {
  for (const deadline = Date.now() + PATIENCE_MS; !condition();) {
    if (Date.now() > deadline) throw new Error(`${condition} never held.`);
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
}

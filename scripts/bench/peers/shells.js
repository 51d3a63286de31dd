// Kindling's shell and its peers', each on a pseudo-terminal.
import pty from "@lydell/node-pty";
import { KINDLING, Project } from "../../../test/support/project.js";
import { peerProgram, SPARK_FLAGS, sparkProgram, sparkVariables } from "./installation.js";

const PATIENCE_MS = 600_000;
// eslint-disable-next-line no-control-regex
const CONTROL_SEQUENCE = /\x1b\[[\d;?]*[A-Za-z]/g;
const SPARK_TABLE = /\+-[-+]*\+\s+\|[^]*?\+-[-+]*\+\s+(\|[^]*?)\+-[-+]*\+\r/;

/** The first group of `table` is a printed table's rows. */
const SHELLS = {
  Kindling: () => ({ command: [process.execPath, KINDLING], prompt: "ts>", table: /┤([^]*)┘/ }),
  Sail: () => ({ command: [peerProgram("sail"), "spark", "shell"], prompt: ">>>", table: SPARK_TABLE }),
  PySpark: () => sparkShell("pyspark", ">>>"),
  "spark-shell": () => sparkShell("spark-shell", "scala>"),
};

function sparkShell(name, prompt) {
  return { command: [sparkProgram(name), ...SPARK_FLAGS], env: sparkVariables(), prompt, table: SPARK_TABLE };
}

export class Shell {
  #received = "";
  #check = () => {};

  constructor(name) {
    const { command, env, prompt, table } = SHELLS[name]();
    const project = new Project();
    const variables = Object.entries(project.environment({ TERM: "xterm-256color", ...env }));
    Object.assign(this, { name, prompt, table, startedAt: performance.now() });
    this.process = pty.spawn(command[0], command.slice(1), {
      cols: 400,
      rows: 40,
      cwd: project.folder,
      env: Object.fromEntries(variables.filter(([, value]) => value !== undefined)),
    });
    this.process.onData((data) => {
      this.#received += data;
      this.#check();
    });
    this.exited = new Promise((resolve) => this.process.onExit(resolve));
  }

  /** Gives the match, and forgets the text up to its end. */
  waitFor(pattern) {
    return new Promise((resolve, reject) => {
      const fail = () =>
        reject(new Error(`${this.name} never printed ${pattern}:\n${this.#received.slice(-2000)}`));
      const timer = setTimeout(fail, PATIENCE_MS);
      void this.exited.then(fail);
      this.#check = () => {
        const text = this.#received.replace(CONTROL_SEQUENCE, "");
        const match = new RegExp(pattern).exec(text);
        if (!match) return;
        clearTimeout(timer);
        this.#received = text.slice(match.index + match[0].length);
        this.#check = () => {};
        resolve(match);
      };
      this.#check();
    });
  }

  /** Types an entry that ends with `show()`. Gives the time from Enter to the table's end, and its numbers. */
  async show(entry) {
    await this.waitFor(this.prompt);
    this.process.write(entry);
    await this.waitFor(/show\(\)/);
    const startedAt = performance.now();
    this.process.write("\r");
    const [, rows] = await this.waitFor(this.table);
    return { seconds: (performance.now() - startedAt) / 1000, answer: rows.match(/\d+/g).join() };
  }

  close() {
    this.process.kill("SIGTERM");
    return this.exited;
  }
}

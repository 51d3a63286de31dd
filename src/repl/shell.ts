import { join, resolve } from "node:path";
import { Dataset } from "../api/dataset.ts";
import { setDisplay } from "../api/display.ts";
import { setExportFinder } from "../server/exports.ts";
import type { Source } from "./compile/source.ts";
import { textOf, typeOf } from "./echo.ts";
import { reportOf } from "./error-report.ts";
import type { Outcome } from "./evaluate/evaluator.ts";
import type { Host } from "./host.ts";
import type { Output } from "./messages.ts";
import { readSource } from "./modules/module-file.ts";
import { isFile } from "./modules/resolve.ts";
import type { Preferences } from "./shell-display.ts";
import { shellDisplay } from "./shell-display.ts";
import { scan } from "./text/scanner.ts";
import type { SessionSettings } from "./workspace.ts";
import { Workspace } from "./workspace.ts";

/** Deep enough to reach the user's frame from inside the analyzer. */
const STACK_FRAMES = 100;
const EAGER_EVAL = "spark.sql.repl.eagerEval";

/** A command that was used wrongly. Its message says how to use it. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

/** The things that a user can have done: the verbs that entries, commands and reloads are made of. */
export class Shell {
  readonly preferences: Preferences = { style: "rich", isSilent: false };
  workspace: Workspace;
  /** The last code that was entered, good or not. */
  lastEntry = "";

  readonly #newWorkspace: () => Workspace;
  #entryCount = 0;

  constructor(
    readonly host: Host,
    settings: SessionSettings,
    onFilesChanged?: () => void,
  ) {
    Error.stackTraceLimit = STACK_FRAMES;
    setDisplay(shellDisplay(host, this.preferences));
    this.#newWorkspace = () => new Workspace(host, settings, onFilesChanged);
    this.workspace = this.#newWorkspace();
    setExportFinder((name, module) => this.#findExport(name, module));
  }

  /** Runs code as the user typed it, and echoes what it declares. */
  async enter(text: string): Promise<void> {
    this.lastEntry = text;
    this.echoOutcome(await this.run(this.#sourceOf(text), promptPath()));
  }

  /** Gives an expression's value, and binds nothing. */
  probe(text: string): Promise<Outcome> {
    return this.workspace.evaluator.evaluate(this.#sourceOf(text), promptPath(), "probe");
  }

  async load(file: string, { echoes }: { echoes: boolean }): Promise<void> {
    const path = resolve(file);
    if (!isFile(path)) throw new UsageError(`There is no file ${file}.`);
    const outcome = await this.run(readSource(path), path);
    if (echoes) this.echoOutcome(outcome);
  }

  /** Runs an entry without its echo. */
  async run(source: Source, path: string): Promise<Outcome> {
    const { workspace } = this;
    const outcome = await workspace.evaluator.evaluate(source, path, "entry");
    workspace.goodEntries.push({ source, path, result: outcome.result });
    workspace.lastName = outcome.names.at(-1) ?? workspace.lastName;
    return outcome;
  }

  /** Notes code that does what a command did, for `:save` and `:replay`. */
  remember(code: string): void {
    this.workspace.goodEntries.push({ source: this.#sourceOf(code), path: promptPath(), result: undefined });
  }

  reset(): void {
    this.workspace.close();
    this.workspace = this.#newWorkspace();
  }

  echo(name: string, value: unknown): void {
    this.host.print({ kind: "echo", name, type: typeOf(value), value: textOf(value, this.host.columns()) });
  }

  say(text: string, tone: Extract<Output, { kind: "notice" }>["tone"] = "plain"): void {
    this.host.print({ kind: "notice", tone, text });
  }

  print(lines: readonly string[]): void {
    this.host.print({ kind: "text", text: lines.map((line) => `${line}\n`).join("") });
  }

  report(error: unknown): void {
    const { trails, scope } = this.workspace;
    const report = reportOf(error, trails, scope);
    this.host.print({ kind: "error", report });
  }

  /** Reports what the work throws. It has failed if it throws or gives false. */
  async attempt(work: () => Promise<boolean | void>): Promise<boolean> {
    try {
      return (await work()) !== false;
    } catch (error) {
      this.report(error);
      return false;
    }
  }

  async #findExport(name: string, module: string | undefined): Promise<unknown> {
    const { scope, modules } = this.workspace;
    if (module === undefined) return scope.bindings.get(name)?.value;
    return (await modules.import(module, process.cwd())).find(name)?.value;
  }

  #sourceOf(text: string): Source {
    return { name: `<entry ${++this.#entryCount}>`, text: this.#spelledOut(text) };
  }

  /** The prompt's two liberties with the language: a leading dot, and an object without parentheses. */
  #spelledOut(text: string): string {
    const trimmed = text.trim();
    if (/^\??\.(?![\d.])/.test(trimmed)) {
      const { lastName } = this.workspace;
      if (lastName === undefined) throw new UsageError("There is no earlier value for the dot to continue.");
      return lastName + trimmed;
    }
    return isObjectLiteral(trimmed) ? `(${trimmed})` : text;
  }

  echoOutcome({ names }: Outcome): void {
    if (this.preferences.isSilent) return;
    for (const name of names) {
      const { value } = this.workspace.scope.find(name)!;
      this.echo(name, value);
      if (value instanceof Dataset) preview(value);
    }
  }
}

let lastPromptPath = "";

/** Stands for the prompt where a file is needed, as for resolving imports. */
export function promptPath(): string {
  const path = join(process.cwd(), "[prompt]");
  // Every good entry is kept with its path, so they share one string.
  if (path !== lastPromptPath) lastPromptPath = path;
  return lastPromptPath;
}

function isObjectLiteral(text: string): boolean {
  if (!/^\{\s*(?:\}|\.\.\.|(?:[\w$]+|"[^"]*"|'[^']*'|\[.*\])\s*[:,}])/.test(text)) return false;
  return scan(text).tokens.at(-1)?.opener === 0;
}

function preview(frame: Dataset<unknown>): void {
  const { conf } = frame.sparkSession;
  if (conf.get(`${EAGER_EVAL}.enabled`, "false").toLowerCase() !== "true") return;
  frame.show(
    Number(conf.get(`${EAGER_EVAL}.maxNumRows`, "20")),
    Number(conf.get(`${EAGER_EVAL}.truncate`, "20")),
  );
}

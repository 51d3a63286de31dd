import { sessions } from "../api/session-builder.ts";
import { allowQueries } from "../engines/query-guard.ts";
import { runCommand } from "./commands/commands.ts";
import { stopCompiler } from "./compile/parse.ts";
import type { Source } from "./compile/source.ts";
import { complete } from "./completion/complete.ts";
import type { Host } from "./host.ts";
import { reload } from "./live-code.ts";
import type { Completion } from "./messages.ts";
import { Shell } from "./shell.ts";
import { commandIn } from "./text/command-names.ts";
import { splitAtCommands } from "./text/entries.ts";
import { Turns } from "./turns.ts";
import type { SessionSettings } from "./workspace.ts";

/** Takes entries, commands and saved files in turn. It knows nothing of keys or screens. */
export class Repl {
  readonly shell: Shell;
  readonly #turns = new Turns();

  constructor(host: Host, settings: SessionSettings = {}) {
    this.shell = new Shell(host, settings, () => this.reloadSaved());
  }

  /** Gives whether the entry succeeded. Its error has been shown if not. */
  submit(text: string): Promise<boolean> {
    return this.#turns.take(async () => {
      // A save may be so recent that its event has not arrived.
      await this.#takeChanges();
      for (const part of splitAtCommands(text)) if (!(await this.#dispatch(part))) return false;
      return true;
    });
  }

  /** For `-i`, or for the init file as it was read and approved. */
  preload(file: string | Source): Promise<boolean> {
    const { shell } = this;
    return this.#turns.take(() =>
      shell.attempt(async () => {
        await (typeof file === "string" ? shell.load(file, { echoes: false }) : shell.run(file, file.name));
      }),
    );
  }

  complete(text: string, cursor: number): Completion {
    return complete(text, cursor, this.shell.workspace);
  }

  /** Call it once the thread is free: it ends what was waiting or running, and keeps every binding. It may be repeated. */
  interrupt(): void {
    this.#turns.interrupt();
    allowQueries();
    for (const { backend } of sessions.open) backend.cancel();
    void stopCompiler();
  }

  /** Reloads whatever has been saved, once the work before it has ended. */
  reloadSaved(): void {
    void this.#turns.take(() => this.#takeChanges());
  }

  #dispatch(text: string): Promise<boolean> {
    const { shell } = this;
    const command = commandIn(text);
    return shell.attempt(() => (command ? runCommand(command, shell) : shell.enter(text)));
  }

  async #takeChanges(): Promise<boolean> {
    const { shell } = this;
    const saved = shell.workspace.watcher!.takeChanges();
    if (saved.length === 0) return true;
    shell.host.setBusy?.(true);
    await shell.attempt(() => reload(shell, saved));
    shell.host.setBusy?.(false);
    return true;
  }
}

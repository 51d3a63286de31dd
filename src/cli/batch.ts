// Scripts, `-e`, `--watch` and piped entries.
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import type { Host } from "../repl/host.ts";
import { Repl } from "../repl/repl.ts";
import { runScript, watchScript } from "../repl/scripts.ts";
import { Shell } from "../repl/shell.ts";
import { EntryGatherer } from "../repl/text/entries.ts";
import { batchHost } from "./batch-host.ts";
import type { Options, Script } from "./options.ts";
import { onStrayErrors, startOrExit } from "./process-errors.ts";

/** How long a finished line waits for one that continues it. A pipe may be a program that awaits the answer. */
const CHAIN_WAIT_MS = 20;

export async function runBatch(options: Options): Promise<void> {
  const { script } = options;
  const history: string[] = [];
  const host = await batchHost(history, { isPiped: !script });
  const onUnsettled = (): void => {
    host.print({
      kind: "notice",
      tone: "warning",
      text: "An await can never finish, since nothing is left to wait for.",
    });
    process.exit(1);
  };
  process.on("beforeExit", onUnsettled);
  await (script ? runAsScript(script, options, host) : runPipe(options, host, history));
  process.off("beforeExit", onUnsettled);
}

async function runAsScript(
  script: Script,
  { settings, preloads, scriptArguments, port }: Options,
  host: Host,
): Promise<void> {
  process.argv.splice(1, Infinity, "file" in script ? resolve(script.file) : "-e", ...scriptArguments);
  if ("file" in script && script.isWatched) {
    const watch = startOrExit(host, () => watchScript(host, settings, script.file, preloads));
    onStrayErrors((error) => watch.report(error));
    await serveOrExit(watch, port);
    // The file watchers do not keep the process alive.
    return void setInterval(() => undefined, 2 ** 30);
  }
  const shell = startOrExit(host, () => new Shell(host, settings));
  onStrayErrors((error) => {
    shell.report(error);
    process.exit(1);
  });
  await serveOrExit(shell, port);
  if (!(await runScript(shell, script, preloads))) process.exit(1);
}

/** The server keeps the process alive. */
async function serveOrExit(shell: Shell, port: number | undefined): Promise<void> {
  if (port === undefined) return;
  const { serve } = await import("../repl/serving.ts");
  if (!(await shell.attempt(() => serve(shell, port)))) process.exit(1);
}

/** Carries on after an error, and then exits with 1. */
async function runPipe({ settings, preloads, port }: Options, host: Host, history: string[]): Promise<void> {
  const repl = startOrExit(host, () => new Repl(host, settings));
  const noteFailure = (succeeded: boolean): void => {
    if (!succeeded) process.exitCode = 1;
  };
  onStrayErrors((error) => {
    repl.shell.report(error);
    noteFailure(false);
  });
  for (const file of preloads) noteFailure(await repl.preload(file));
  await serveOrExit(repl.shell, port);

  const gatherer = new EntryGatherer();
  let last = Promise.resolve();
  const submit = (entries: readonly string[]): void => {
    for (const entry of entries) {
      last = last.then(async () => {
        history.push(entry);
        noteFailure(await repl.submit(entry));
      });
    }
  };
  let lineCount = 0;
  // The wait starts once the entries so far have run, and ends after a look at the pipe, so a busy thread cuts no chain.
  const submitIfQuiet = async (count: number): Promise<void> => {
    await last;
    if (count !== lineCount) return;
    setTimeout(
      () => setImmediate(() => count === lineCount && submit(gatherer.takeFinished())),
      CHAIN_WAIT_MS,
    );
  };
  const lines = createInterface({ input: process.stdin, crlfDelay: Infinity }).on("line", (line) => {
    submit(gatherer.push(line));
    void submitIfQuiet(++lineCount);
  });
  await new Promise((done) => lines.on("close", done));
  submit(gatherer.end());
  await last;
  // With no input at all, as in the background, serving is all that was asked for.
  if (port !== undefined && lineCount === 0) return;
  // A promise that was rejected by the last entry is reported only after this turn of the event loop.
  setImmediate(() => process.exit());
}

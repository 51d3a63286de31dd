import { setFlagsFromString } from "node:v8";
import { EvaluatorProcess } from "./evaluator-process.ts";
import type { Options } from "./options.ts";
import { version } from "./version.ts";

const EXIT_STATUSES = { SIGHUP: 129, SIGQUIT: 131, SIGTERM: 143 } as const;

export async function runInteractive({ settings, preloads, loadsInit, port }: Options): Promise<void> {
  // With results sent to a file, the prompt is drawn on stderr.
  const output = process.stdout.isTTY ? process.stdout : process.stderr;
  const isDumb = process.env.TERM === "dumb";
  // The evaluator and its engine start while the rest of this process loads.
  const evaluator = new EvaluatorProcess({
    settings,
    preloads,
    loadsInit,
    port,
    showsOnTerminal: process.stdout.isTTY,
    drawsTables: process.stdout.isTTY && !isDumb,
    columns: () => output.columns,
  });
  for (const [signal, status] of Object.entries(EXIT_STATUSES))
    process.on(signal, () => evaluator.quit(status));
  for (const stream of [process.stdin, process.stdout, process.stderr])
    stream.on("error", () => evaluator.quit(0));
  if (!isDumb) process.stdin.on("end", () => evaluator.quit(0)).setRawMode(true);

  const [{ HistoryFile }, Terminal] = await Promise.all([
    import("./history-file.ts"),
    isDumb
      ? import("../ui/dumb-terminal.ts").then(({ DumbTerminal }) => DumbTerminal)
      : import("../ui/rich-terminal.ts").then(({ RichTerminal }) => RichTerminal),
  ]);
  new Terminal(output, evaluator, new HistoryFile()).open(`Kindling ${version()}. Try spark, or :help.`);
  // Each frame that Ink draws is garbage at once. Left to itself, V8 would let 40 MB of it pile up.
  setFlagsFromString("--optimize-for-size");
}

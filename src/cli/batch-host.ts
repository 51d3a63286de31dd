import { spawnSync } from "node:child_process";
import { DEFAULT_COLUMNS } from "../api/display.ts";
import type { Host } from "../repl/host.ts";
import type { Output } from "../repl/messages.ts";
import { PLAIN_LOOK, plainText, streamOf } from "../ui/output/plain.ts";
import { PROGRESS_DELAY_MS, progressBar } from "../ui/output/progress.ts";
import { bypassBuffer, writeFully } from "./direct-output.ts";

const ERASE_LINE = "\r\x1b[K";

/** The host of scripts and pipes, which run in this process and can ask nobody. */
export async function batchHost(
  history: readonly string[],
  { isPiped }: { isPiped: boolean },
): Promise<Host> {
  const { stdout, stderr } = process;
  const draws = stdout.isTTY && !isPiped;
  const render = draws
    ? (await import("../ui/output/drawn.ts")).drawnText
    : (output: Output) => plainText(output, PLAIN_LOOK);
  const showsProgress = stderr.isTTY && !isPiped && process.env.TERM !== "dumb";
  let hasBar = false;
  const eraseBar = (): void => {
    if (hasBar) writeFully(stderr.fd, ERASE_LINE);
    hasBar = false;
  };
  for (const stream of [stdout, stderr]) {
    bypassBuffer(stream, (data) => {
      eraseBar();
      writeFully(stream.fd, data);
    });
  }
  process.on("exit", eraseBar);
  const progress: Host["progress"] = ({ elapsedMs, fraction, detail }) => {
    if (elapsedMs < PROGRESS_DELAY_MS) return;
    const { before, filled, after, label } = progressBar(
      elapsedMs,
      fraction,
      stderr.columns || DEFAULT_COLUMNS,
      detail,
    );
    writeFully(stderr.fd, ERASE_LINE + before + filled + after + label);
    hasBar = true;
  };
  return {
    showsOnTerminal: stdout.isTTY,
    drawsTables: draws && process.env.TERM !== "dumb",
    canInterrupt: false,
    columns: () => stdout.columns || DEFAULT_COLUMNS,
    print: (output) => void process[streamOf(output)].write(render(output)),
    progress: showsProgress ? progress : undefined,
    canAsk: false,
    confirm: () => false,
    runInTerminal: (command) =>
      spawnSync(command, { shell: true, stdio: ["ignore", "inherit", "inherit"] }).status ?? 1,
    history: () => history,
    quit: () => process.exit(),
  };
}

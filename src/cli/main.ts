// Reads the flags, and loads only what the chosen mode needs.
import type { Options } from "./options.ts";
import { BadUsage, parseOptions, USAGE } from "./options.ts";
import { version } from "./version.ts";

const options = readOptions();
if (options.shows) {
  process.stdout.write(options.shows === "help" ? USAGE : `${version()}\n`);
} else if (!options.script && process.stdin.isTTY && (process.stdout.isTTY || process.stderr.isTTY)) {
  const { runInteractive } = await import("./interactive.ts");
  await runInteractive(options);
} else {
  if (!options.isRemote) (await import("../engines/duckdb/thread.ts")).prestartEngine();
  const { runBatch } = await import("./batch.ts");
  void runBatch(options);
}

function readOptions(): Options {
  try {
    return parseOptions(process.argv.slice(2), process.env);
  } catch (error) {
    if (!(error instanceof BadUsage)) throw error;
    process.stderr.write(`kindling: ${error.message} See kindling --help.\n`);
    return process.exit(2);
  }
}

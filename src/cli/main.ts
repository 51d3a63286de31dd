// Reads the flags, and loads only what the chosen mode needs.
import type { Options } from "./options.ts";
import { BadUsage, parseOptions, USAGE } from "./options.ts";
import { version } from "./version.ts";

const options = readOptions();
if (options.shows) {
  process.stdout.write(options.shows === "help" ? USAGE : `${version()}\n`);
} else if (options.unimplemented) {
  const remedy = "Leave it out to run on this machine.";
  process.stderr.write(
    `NOT_IMPLEMENTED: ${options.unimplemented} needs Spark Connect, which is not implemented. ${remedy}\n`,
  );
  process.exitCode = 1;
} else if (!options.script && process.stdin.isTTY && (process.stdout.isTTY || process.stderr.isTTY)) {
  const { runInteractive } = await import("./interactive.ts");
  await runInteractive(options);
} else {
  (await import("../engines/duckdb/thread.ts")).prestartEngine();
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

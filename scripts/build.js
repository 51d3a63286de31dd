// Bundles src into dist. With --types it also writes the type declarations, which takes much longer.
import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { bundleExecutor } from "./bundle-executor.js";
import { bundledLibraries, bundleTerminalLibraries } from "./bundle-terminal.js";
import { loadFunctionTable } from "./function-table.js";
import { generateFunctions } from "./generate-functions.js";
import { generateShellReference } from "./generate-shell-reference.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const functionTable = await loadFunctionTable();
generateFunctions(functionTable);
generateShellReference(functionTable);
await bundleTerminalLibraries();
await bundleExecutor();

const { metafile } = await build({
  entryPoints: {
    index: "src/index.ts",
    cli: "src/cli/main.ts",
    evaluator: "src/cli/evaluator/main.ts",
    watchdog: "src/cli/evaluator/watchdog.ts",
    connect: "src/api/remote/connect.ts",
    "connect-worker": "src/engines/connect/worker/main.ts",
    "duckdb-worker": "src/engines/duckdb/worker/main.ts",
    "connect-listener": "src/server/listener/main.ts",
    "python-functions": "src/python/functions.ts",
    "python-keeper": "src/python/keeper.ts",
    "jdbc-worker": "src/sources/jdbc/worker/main.ts",
    "survey-worker": "src/sources/lines/survey-worker.ts",
  },
  outdir: "dist",
  bundle: true,
  // Shared chunks keep one copy of each class, whichever entry point loads it.
  splitting: true,
  packages: "external",
  plugins: [bundledLibraries],
  platform: "node",
  target: "node20",
  format: "esm",
  // Less text to parse at each start. Names stay, for stack traces and the echo of values.
  minifyWhitespace: true,
  lineLimit: 200,
  sourcemap: "linked",
  sourcesContent: false,
  metafile: true,
  logLevel: "warning",
});

// Old chunks are removed only now, so that a failed build leaves the last good one.
for (const file of readdirSync("dist")) {
  if (/\.js(\.map)?$/.test(file) && !(`dist/${file}` in metafile.outputs)) rmSync(`dist/${file}`);
}

cpSync("src/python/lib", "dist/python", { recursive: true });

if (process.argv.includes("--types")) {
  rmSync("dist/types", { recursive: true, force: true });
  execFileSync(
    process.execPath,
    [createRequire(import.meta.url).resolve("typescript/bin/tsc"), "--noCheck"],
    {
      stdio: "inherit",
    },
  );
}

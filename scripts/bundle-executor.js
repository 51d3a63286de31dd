import { copyFileSync } from "node:fs";
import { build } from "esbuild";

/** An executor has no node_modules, so the one package that it needs is bundled, in the place of the lazy loader. */
const bundledArrow = {
  name: "bundled-arrow",
  setup(builder) {
    builder.onLoad({ filter: /values[\\/]arrow[\\/]library\.ts$/ }, () => ({
      contents: 'import * as library from "apache-arrow"; export const arrow = () => library;',
    }));
  },
};

/** Builds the two files that a client sends to a cluster's executors. */
export async function bundleExecutor() {
  await build({
    entryPoints: ["src/engines/connect/executor/main.ts"],
    outfile: "dist/executor.mjs",
    bundle: true,
    plugins: [bundledArrow],
    platform: "node",
    target: "node20",
    format: "esm",
    minifyWhitespace: true,
    logLevel: "warning",
  });
  copyFileSync("src/engines/connect/executor/relay.py", "dist/relay.py");
}

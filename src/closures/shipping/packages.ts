import type * as Esbuild from "esbuild";
import { KindlingError } from "../../plan/errors.ts";
import { loadPackage } from "../../values/lazy-import.ts";

const bundles = new Map<string, string>();

/** A CommonJS module that exports an array of what the files export. Throws the reason if there can be none. */
export function bundleOf(files: readonly string[]): string {
  const contents = `module.exports = [${files.map((file) => `require(${JSON.stringify(file)})`).join(", ")}];`;
  if (!bundles.has(contents)) bundles.set(contents, build(contents));
  return bundles.get(contents)!;
}

function build(contents: string): string {
  const { buildSync } = loadPackage("esbuild") as typeof Esbuild;
  try {
    const { outputFiles } = buildSync({
      stdin: { contents, resolveDir: process.cwd() },
      bundle: true,
      write: false,
      platform: "node",
      target: "node20",
      format: "cjs",
      minifyWhitespace: true,
      // Instances are serialized under the names of their classes.
      keepNames: true,
      define: { "import.meta.url": '"file:///closure.js"' },
      logLevel: "silent",
    });
    return outputFiles[0]!.text;
  } catch (error) {
    const problem = (error as Partial<Esbuild.BuildFailure>).errors?.[0]?.text ?? String(error);
    throw new KindlingError(
      "NOT_SERIALIZABLE",
      problem.includes('".node"') ? "has a native add-on" : `cannot be bundled (${problem})`,
    );
  }
}

// Bundles and minifies the terminal's libraries. As hundreds of files they take twice as long to load.
import { readFileSync, rmSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";

const FOLDER = "dist/vendor";
/** What the shell imports of each. */
const LIBRARIES = {
  ink: "{ Box, renderToString, Text }",
  "react/jsx-runtime": "{ Fragment, jsx, jsxs }",
  chalk: "{ Chalk }",
  "cli-table3": "{ default }",
  "string-width": "{ default }",
};
const fileOf = (library) => library.replace("/", "-");

/** Makes the shell's own bundle import the libraries from theirs. */
export const bundledLibraries = {
  name: "bundled-libraries",
  setup({ onResolve }) {
    const filter = new RegExp(`^(${Object.keys(LIBRARIES).join("|")})$`);
    onResolve({ filter }, ({ path }) => ({ path: `./vendor/${fileOf(path)}.js`, external: true }));
  },
};

const entryPoints = {
  name: "entry-points",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^library:/ }, ({ path }) => ({
      path: path.slice("library:".length),
      namespace: "library",
    }));
    onLoad({ filter: /./, namespace: "library" }, ({ path }) => ({
      contents: `export ${LIBRARIES[path]} from "${path}";`,
      resolveDir: ".",
    }));
  },
};

const inkAdjustments = {
  name: "ink-adjustments",
  setup({ onLoad }) {
    // Ink's index also loads its own painter and input, and its reconciler the developer tools. The shell uses none.
    onLoad({ filter: /ink[\\/]build[\\/]index\.js$/ }, () => ({
      contents: `export { default as Box } from "./components/Box.js";
        export { default as Text } from "./components/Text.js";
        export { default as renderToString } from "./render-to-string.js";`,
    }));
    onLoad({ filter: /ink[\\/]build[\\/]devtools\.js$/ }, () => ({ contents: "" }));
    // Ink remembers the size of every text that it has drawn, which for an editor is one for each key pressed.
    onLoad({ filter: /ink[\\/]build[\\/]measure-text\.js$/ }, ({ path }) =>
      patched(path, "cache.set(", "if (cache.size > 500) cache.clear(); cache.set("),
    );
  },
};

/** Compiling the pattern of every emoji takes a tenth of the launch, so it waits for the first text that is not ASCII. */
const lateEmojiPattern = {
  name: "late-emoji-pattern",
  setup({ onLoad }) {
    const pattern = String.raw`^\p{RGI_Emoji}$`;
    const late = `{ test(text) { return (this.pattern ??= new RegExp(${JSON.stringify(pattern)}, "v")).test(text); } }`;
    const path = createRequire(import.meta.url).resolve("string-width");
    onLoad({ filter: /string-width/ }, (file) =>
      file.path === path ? patched(path, `/${pattern}/v`, late) : undefined,
    );
  },
};

function patched(path, original, replacement) {
  const source = readFileSync(path, "utf8");
  if (!source.includes(original)) throw new Error(`${path} has changed. Does it still need its patch?`);
  return { contents: source.replace(original, () => replacement) };
}

export async function bundleTerminalLibraries() {
  const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const inputs = ["scripts/bundle-terminal.js", "package-lock.json"];
  if (inputs.every((input) => changedAt(input) < changedAt(`${FOLDER}/ink.js`))) return;
  rmSync(FOLDER, { recursive: true, force: true });
  await build({
    entryPoints: Object.fromEntries(Object.keys(LIBRARIES).map((name) => [fileOf(name), `library:${name}`])),
    outdir: FOLDER,
    bundle: true,
    splitting: true,
    minify: true,
    platform: "node",
    target: "node20",
    format: "esm",
    // Given `fetch`, Yoga loads Node's whole HTTP client to decode its own WebAssembly from a data URL.
    define: { "process.env.NODE_ENV": '"production"', fetch: "undefined" },
    // The CommonJS libraries among them require Node's own modules.
    banner: {
      js: 'import { createRequire as __createRequire } from "node:module"; const require = __createRequire(import.meta.url);',
    },
    plugins: [entryPoints, inkAdjustments, lateEmojiPattern],
    logLevel: "warning",
  });
}

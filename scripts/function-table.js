import { build } from "esbuild";

/** Loads `functionFamilies` and `unimplementedFamilies` from their TypeScript source. */
export async function loadFunctionTable() {
  const { outputFiles } = await build({
    stdin: {
      contents: 'export * from "./table.ts"; export * from "./unimplemented.ts";',
      resolveDir: "src/functions",
    },
    bundle: true,
    write: false,
    platform: "node",
    format: "esm",
  });
  return import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString("base64")}`);
}

/** A parameter's own name, or else one made from its type. */
export function parameterNames(parameters) {
  const words = parameters.map(({ name, description }) => name ?? description.replace(/\W.*/, ""));
  return words.map((word, at) =>
    words.indexOf(word) === words.lastIndexOf(word) ? word : `${word}${at + 1}`,
  );
}

import { build } from "esbuild";

/** Loads the function table from its TypeScript source. */
export async function loadFunctionFamilies() {
  const { outputFiles } = await build({
    entryPoints: ["src/functions/table.ts"],
    bundle: true,
    write: false,
    platform: "node",
    format: "esm",
  });
  const module = await import(
    `data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString("base64")}`
  );
  return module.functionFamilies;
}

/** A parameter's own name, or else one made from its type. */
export function parameterNames(parameters) {
  const words = parameters.map(({ name, description }) => name ?? description.replace(/\W.*/, ""));
  return words.map((word, at) =>
    words.indexOf(word) === words.lastIndexOf(word) ? word : `${word}${at + 1}`,
  );
}

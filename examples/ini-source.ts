// A data source of your own: INI files, as rows of section, key and value.
//
//   import { iniSource } from "./examples/ini-source.ts"
//   spark.dataSource.register(iniSource)
//   spark.read.format("ini").load(".git/config").filter("section = 'core'").show()
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import type { CustomSource, SourceOptions } from "kindling";

export const iniSource: CustomSource = {
  name: "ini",
  schema: "section string, key string, value string",

  *read({ options, columns, filters }) {
    // A source follows the filters that save it work, and Kindling applies the rest.
    const wanted = filters.find((filter) => filter.kind === "=" && filter.column === "section");
    let section = "";
    for (const line of readFileSync(pathOf(options), "utf8").split("\n")) {
      section = /^\s*\[(.*)\]\s*$/.exec(line)?.[1] ?? section;
      if (wanted?.kind === "=" && wanted.value !== section) continue;
      const [, key, value] = /^\s*([^\s;#=[][^=]*?)\s*=\s*(.*?)\s*$/.exec(line) ?? [];
      if (key === undefined) continue;
      yield columns.includes("value") ? { section, key, value } : { section, key };
    }
  },

  write({ options, rows, mode, onEnd }) {
    const path = pathOf(options);
    const exists = existsSync(path);
    if (exists && mode === "ignore") return;
    if (exists && mode === "errorifexists") throw new Error(`${path} exists.`);

    const lines: string[] = [];
    let section: unknown;
    for (const row of rows) {
      if (row.section !== section) lines.push(`[${row.section}]`);
      section = row.section;
      lines.push(`${row.key} = ${row.value}`);
    }
    if (lines.some((line) => /[\r\n]/.test(line)))
      throw new Error("An INI file cannot hold a line break inside a value.");
    if (exists && mode === "append") lines.unshift(readFileSync(path, "utf8").trimEnd());

    // The old file stays whole until the new one is.
    const draft = `${path}.draft`;
    onEnd(() => rmSync(draft, { force: true }));
    writeFileSync(draft, `${lines.join("\n")}\n`);
    renameSync(draft, path);
  },
};

function pathOf(options: SourceOptions): string {
  const path = options.get("path");
  if (path === undefined) throw new Error("The ini source needs a path.");
  return path;
}

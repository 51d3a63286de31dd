// Writes docs/functions.md from the function table.
import { mkdirSync, writeFileSync } from "node:fs";
import { loadFunctionTable, parameterNames } from "./function-table.js";

const INTRODUCTION = `# Functions

<!-- Generated from the function table by \`npm run docs\`. Do not edit. -->

These functions work in SQL and, under the same names, in the \`functions\` namespace. Signatures are SQL's:
\`[x]\` may be left out, and \`x...\` repeats. Each example is what follows \`SELECT\`, and the test suite runs it.
Where a result has several rows, semicolons part them.`;

const REFUSED = "Not implemented";

/** Code in a table's cell, where a bar would end the cell and a backtick the code. */
function code(content) {
  const escaped = content.replaceAll("|", "\\|").replaceAll("\n", " ");
  if (escaped === "") return "(empty)";
  return escaped.includes("`") ? `\`\` ${escaped} \`\`` : `\`${escaped}\``;
}

function signature(name, parameters) {
  const words = parameterNames(parameters).map((word, at) => {
    const { isRepeated, isOptional } = parameters[at];
    if (isRepeated) return `${word}...`;
    return isOptional ? `[${word}]` : word;
  });
  return `${name}(${words.join(", ")})`;
}

/** One row a definition. The names that share one are aliases of the first. */
function familyTable(family) {
  const namesOf = new Map();
  for (const [name, definition] of Object.entries(family)) {
    if (!definition.isSyntax) namesOf.set(definition, [...(namesOf.get(definition) ?? []), name]);
  }
  const rows = [...namesOf]
    .sort(([, [left]], [, [right]]) => (left < right ? -1 : 1))
    .map(([{ parameters, help, example }, [name, ...aliases]]) => {
      const also = aliases.length > 0 ? ` Also ${aliases.map(code).join(", ")}.` : "";
      const description = help.replaceAll("|", "\\|") + also;
      return `| ${code(signature(name, parameters))} | ${description} | ${example.map(code).join(" → ")} |`;
    });
  return ["| Function | Gives | Example |", "| --- | --- | --- |", ...rows].join("\n");
}

function refusedTable(families) {
  const rows = Object.entries(families).map(
    ([title, { names }]) => `| ${title} | ${names.map(code).join(", ")} |`,
  );
  const table = ["| Family | Functions |", "| --- | --- |", ...rows].join("\n");
  return `Spark has these too. The embedded engine refuses them with \`NOT_IMPLEMENTED\`.\n\n${table}`;
}

function link(title) {
  const anchor = title.toLowerCase().replace(/[^\w ]/g, "");
  return `- [${title}](#${anchor.replaceAll(" ", "-")})`;
}

const { functionFamilies, unimplementedFamilies } = await loadFunctionTable();
const sections = [
  ...Object.entries(functionFamilies).map(([title, family]) => [title, familyTable(family)]),
  [REFUSED, refusedTable(unimplementedFamilies)],
];
const contents = sections.map(([title]) => link(title)).join("\n");
const page = [INTRODUCTION, contents, ...sections.map(([title, body]) => `## ${title}\n\n${body}`)];
mkdirSync("docs", { recursive: true });
writeFileSync("docs/functions.md", `${page.join("\n\n")}\n`);

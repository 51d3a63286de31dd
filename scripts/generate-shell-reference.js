// Gathers the API's signatures and doc comments for `:doc`, completion and the echo of values.
// It reads the source as prettier lays it out, since loading TypeScript's parser would triple the build's time.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { parameterNames } from "./function-table.js";

const COMMENT = String.raw`(?:/\*\*((?:(?!\*/)[^])*)\*/\s*)?`;
const CLASS = new RegExp(String.raw`${COMMENT}^export (?:abstract )?class (\w+)([^]*?)^\}`, "gm");
const METHOD = new RegExp(String.raw`${COMMENT}^  (?:(static|get|abstract) )?\*?([a-zA-Z]\w*)(?=[(<])`, "gm");
const FIELD = new RegExp(String.raw`${COMMENT}^ {2,4}(static )?readonly (\w+)(?:\??: ([\w.<>[\]]+))?`, "gm");
const FUNCTION = new RegExp(String.raw`${COMMENT}^export (function) ([\w$]+)`, "gm");

export function generateShellReference({ functionFamilies }) {
  const files = ["src/api", "src/values", "src/closures"].flatMap((folder) =>
    readdirSync(folder, { recursive: true })
      .filter((file) => file.endsWith(".ts") && !file.startsWith("embedded"))
      .map((file) => ({ path: `${folder}/${file.replaceAll("\\", "/")}` }))
      .map(({ path }) => ({ path, text: readFileSync(path, "utf8") })),
  );
  const functions = files
    .filter(({ path }) => /^src\/api\/functions\/(?!builtin\.ts)/.test(path))
    .flatMap(({ text }) => callablesIn(text, FUNCTION));
  const classes = publicClasses(withPartsJoined(files.flatMap(classesIn)), functions);
  const reference = {
    functions,
    sqlFunctions: Object.values(functionFamilies).flatMap(Object.entries).flatMap(sqlFunction),
    classes: Object.fromEntries(
      classes.map(({ name, help, parent, members }) => [name, { help, parent, members }]),
    ),
  };
  mkdirSync("dist", { recursive: true });
  writeFileSync("dist/reference.json", JSON.stringify(reference));
  writeFileSync("src/repl/reference/classes.generated.ts", classTable(classes));
}

function classesIn({ path, text }) {
  return Array.from(text.matchAll(CLASS), ([, comment, name, body]) => ({
    path,
    exportedAs: name,
    name: name === "RowMethods" ? "Row" : name,
    help: plainText(comment),
    parent: /^[^{]*\bextends (\w+)(?:<.*>)? \{/.exec(body)?.[1],
    members: [...callablesIn(body, METHOD), ...fieldsIn(body)].filter(
      (member) => member.name !== "constructor",
    ),
  }));
}

/** `Dataset` is written as a chain of classes, which users meet as one. */
function withPartsJoined(classes) {
  const isPart = ({ path }) => path.startsWith("src/api/dataset/");
  const joined = (whole) => {
    const part = classes.find((candidate) => candidate.name === whole.parent && isPart(candidate));
    return part
      ? joined({ ...whole, parent: part.parent, members: [...whole.members, ...part.members] })
      : whole;
  };
  return classes.filter((each) => !isPart(each)).map(joined);
}

/** The classes that the package exports, and those that their methods lead to. */
function publicClasses(classes, functions) {
  const wordsOf = (text) => text.match(/\w+/g) ?? [];
  const results = (members) => members.flatMap((member) => wordsOf(member.results.join()));
  const names = new Set([...wordsOf(readFileSync("src/index.ts", "utf8")), ...results(functions)]);
  for (const name of names) {
    const { members = [], parent } = classes.find((candidate) => candidate.name === name) ?? {};
    for (const reached of [...results(members), parent]) names.add(reached);
  }
  return classes.filter(({ name, help }) => names.has(name) && !help.includes("@internal"));
}

function callablesIn(text, pattern) {
  const byName = new Map();
  for (const match of text.matchAll(pattern)) {
    const [whole, comment, modifier, name] = match;
    const { parameters, returns, hasBody } = signatureAt(text, match.index + whole.length);
    const kind = { get: "property", static: "static" }[modifier] ?? "call";
    const entry = byName.get(name) ?? { name, kind, help: plainText(comment), signatures: [], results: [] };
    // The implementation of overloads is no signature of its own.
    if (hasBody && entry.signatures.length > 0) continue;
    entry.signatures.push(`${name}${kind === "property" ? "" : parameters}: ${returns}`);
    entry.results.push(returns);
    byName.set(name, entry);
  }
  return [...byName.values()].filter(({ help }) => !help.includes("@internal"));
}

function fieldsIn(body) {
  return Array.from(body.matchAll(FIELD), ([, comment, isStatic, name, returns = ""]) => ({
    name,
    kind: isStatic ? "static" : "property",
    results: [returns],
    help: plainText(comment),
    signatures: [returns ? `${name}: ${returns}` : name],
  })).filter(({ help }) => !help.includes("@internal"));
}

/** Reads from after a name to the `{` or `;` that ends its line outside all brackets. */
function signatureAt(text, start) {
  let [at, depth, parametersEnd] = [start, 0, undefined];
  for (; at < text.length && (depth > 0 || !/^(;|\{\}?)\n/.test(text.slice(at, at + 3))); at++) {
    if ("([{".includes(text[at])) depth++;
    if (")]}".includes(text[at]) && --depth === 0 && text[at] === ")") parametersEnd ??= at + 1;
  }
  const oneLine = (part) =>
    part
      .replace(/([([])\n\s*|,?\n\s*([)\]])/g, "$1$2")
      .replace(/\s+/g, " ")
      .trim();
  return {
    parameters: oneLine(text.slice(start, parametersEnd)).replace(/^\(\.\.\.args: \[(.*)\]\)$/, "($1)"),
    returns: oneLine(text.slice(parametersEnd, at)).replace(/^: /, ""),
    hasBody: text[at] === "{",
  };
}

function plainText(comment = "") {
  return comment
    .replace(/@example[^]*/, "")
    .replace(/(\s*\n\s*\*)+\s*/g, " ")
    .trim();
}

function sqlFunction([name, { isSyntax, parameters, help, example }]) {
  if (isSyntax || !/^[a-z]\w*$/.test(name)) return [];
  const list = parameterNames(parameters).map((word, at) => {
    const { isOptional, isRepeated } = parameters[at];
    return `${isRepeated ? "..." : ""}${word}${isOptional ? "?" : ""}`;
  });
  return { name, signature: `${name}(${list.join(", ")})`, help, example };
}

function classTable(classes) {
  const imports = classes.map(
    ({ path, exportedAs }) => `import { ${exportedAs} } from "${path.replace("src", "../..")}";`,
  );
  const entries = classes.map(({ name, exportedAs }) => `  [${exportedAs}.prototype, "${name}"],`);
  return `// Generated by scripts/generate-shell-reference.js. Do not edit.
import "../../index.ts";
${imports.join("\n")}

/** The public classes' names, by their prototypes. */
export const API_CLASSES: ReadonlyMap<object, string> = new Map<object, string>([
${entries.join("\n")}
]);
`;
}

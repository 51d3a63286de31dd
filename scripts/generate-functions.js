// Writes the typed `functions` namespace from the function table.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { parameterNames } from "./function-table.js";

const FOLDER = "src/api/functions";
const RESERVED = new Set(["case", "default", "function", "if", "in", "new", "this", "typeof", "var", "void"]);

export function generateFunctions({ functionFamilies, unimplementedFamilies }) {
  const byHand = namesWrittenByHand();
  const entries = Object.values(functionFamilies)
    .flatMap((family) => Object.entries(family))
    .filter(
      ([name, { isSyntax }]) =>
        !isSyntax && /^[a-z]\w*$/.test(name) && !RESERVED.has(name) && !byHand.has(name),
    );
  const source = [
    "// Generated from the function table by scripts/generate-functions.js. Do not edit.",
    'import type { Column, Operand } from "../column.ts";',
    'import type { Argument, ColumnLambda } from "./builtin.ts";',
    'import { callBuiltin } from "./builtin.ts";',
    ...entries.map(([name, definition]) => declaration(name, definition)),
    ...Object.values(unimplementedFamilies).flatMap((family) => refusedDeclarations(family, byHand)),
  ];
  writeFileSync(`${FOLDER}/builtins.generated.ts`, `${source.join("\n")}\n`);
}

function namesWrittenByHand() {
  const files = readdirSync(FOLDER).filter((file) => file !== "builtin.ts" && !file.includes(".generated."));
  const text = files.map((file) => readFileSync(`${FOLDER}/${file}`, "utf8")).join("\n");
  return new Set(Array.from(text.matchAll(/^export (?:function|const) (\w+)/gm), (match) => match[1]));
}

function declaration(name, { parameters, help, example: [query, result] }) {
  const names = parameterNames(parameters).map((word) => (RESERVED.has(word) ? `${word}Value` : word));
  const signature = parameters.map((parameter, at) => parameterDeclaration(names[at], parameter));
  const kinds = parameters.flatMap(({ isPlain, isRepeated }) => [
    isPlain ? "value" : "column",
    ...(isRepeated ? ["..."] : []),
  ]);
  const comment = `${help}\n\n@example SELECT ${query} -- ${result}`
    .replaceAll("*/", "*\\/")
    .replaceAll("\n", "\n * ");
  return `
/**
 * ${comment}
 */
export function ${name}(...args: [${signature.join(", ")}]): Column {
  return callBuiltin("${name}", ${JSON.stringify(kinds)}, args);
}`;
}

function refusedDeclarations({ names, takesPlainOptions, isSqlOnly }, byHand) {
  const kinds = ["column", takesPlainOptions ? "value" : "column", "..."];
  const declare = (name) => `
/** Spark's function of this name. The embedded engine refuses it with NOT_IMPLEMENTED. */
export function ${name}(...args: Argument[]): Column {
  return callBuiltin("${name}", ${JSON.stringify(kinds)}, args);
}`;
  return isSqlOnly ? [] : names.filter((name) => !byHand.has(name)).map(declare);
}

function parameterDeclaration(name, { isLambda, isPlain, isOptional, isRepeated }) {
  const valueType = isPlain ? "Operand" : "Argument";
  const type = isLambda ? "ColumnLambda" : valueType;
  return isRepeated
    ? `...${name}: (${type} | readonly ${type}[])[]`
    : `${name}${isOptional ? "?" : ""}: ${type}`;
}

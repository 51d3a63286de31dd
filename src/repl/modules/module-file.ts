import { readFileSync } from "node:fs";
import { extname } from "node:path";
import type { ModuleSyntax } from "../compile/module-syntax.ts";
import { DEFAULT_VARIABLE } from "../compile/module-syntax.ts";
import type { Outline } from "../compile/outline.ts";
import { outlineOf } from "../compile/outline.ts";
import { parseSource } from "../compile/parse.ts";
import type { Source } from "../compile/source.ts";
import { positionAt, SourceError } from "../compile/source.ts";
import type { Unit } from "../compile/unit.ts";
import { compileUnit } from "../compile/unit.ts";
import { FILE_NAMES } from "./file-names.ts";

export interface CodeFile {
  readonly kind: "module" | "commonjs";
  readonly source: Source;
  readonly unit: Unit;
  readonly syntax: ModuleSyntax;
  /** The names that its code reads. Any other import may be a type. */
  readonly used: ReadonlySet<string>;
  /** Exported variables that have their values before the module runs. */
  readonly hoisted: readonly string[];
  /** Exported variables that no declaration publishes. */
  readonly unnamed: readonly string[];
}

/** One version of a file, compiled. */
export type ModuleFile = CodeFile | { readonly kind: "json"; readonly source: Source };

export function readSource(path: string): Source {
  return { name: path, text: readFileSync(path, "utf8").replace(/^\uFEFF/, "") };
}

export async function compileFile(source: Source, guardsAwaits: boolean): Promise<ModuleFile> {
  if (extname(source.name) === ".json") {
    parseJson(source);
    return { kind: "json", source };
  }
  const outline = outlineOf(await parseSource(source, { keepsImports: false }));
  const { syntax, free, declared, used } = outline;
  const kind = isCommonJs(outline) ? "commonjs" : "module";
  const supplied = kind === "commonjs" ? [...FILE_NAMES, "module", "exports"] : FILE_NAMES;
  const imported = syntax.imports.map(({ name }) => name);
  const borrowed = new Set([...imported, ...supplied.filter((name) => free.has(name))]);
  const shared = new Set([...syntax.exports.values()].filter((name) => !borrowed.has(name)));
  const isConstant = (name: string): boolean => imported.includes(name);
  const unit = compileUnit(outline, { borrowed, shared, isConstant, guardsAwaits }, source.name);
  const unnamed = shared.has(DEFAULT_VARIABLE) && !declared.has(DEFAULT_VARIABLE) ? [DEFAULT_VARIABLE] : [];
  const hoisted = outline.hoisted.filter((name) => shared.has(name));
  return { kind, source, unit, syntax, used, hoisted, unnamed };
}

export function parseJson(source: Source): unknown {
  try {
    return JSON.parse(source.text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = positionAt(source.text, faultInJson(source.text));
    throw new SourceError(
      "SyntaxError",
      message.replace(/( in JSON at position|, (\.\.\.)?")[^]*/, ""),
      source,
      position,
    );
  }
}

/** V8 gives the place of only some faults, so this finds the longest start of the text that has none. */
function faultInJson(text: string): number {
  const isSoundStart = (length: number): boolean => {
    try {
      JSON.parse(text.slice(0, length));
      return true;
    } catch (error) {
      const { message } = error as SyntaxError;
      return message.includes("end of JSON") || Number(/at position (\d+)/.exec(message)?.[1]) >= length;
    }
  };
  let [sound, faulty] = [0, text.length + 1];
  while (faulty - sound > 1) {
    const middle = Math.floor((sound + faulty) / 2);
    if (isSoundStart(middle)) sound = middle;
    else faulty = middle;
  }
  return sound;
}

function isCommonJs({ syntax, free }: Outline): boolean {
  return syntax.exports.size === 0 && (free.has("module") || free.has("exports"));
}

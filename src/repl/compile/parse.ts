import type { Program, Token } from "acorn";
import { parse } from "acorn";
import type * as Esbuild from "esbuild";
import { blanked } from "./edits.ts";
import type { JavaScript, Source } from "./source.ts";
import { errorAt, offsetAt, SourceError } from "./source.ts";

export interface Parsed {
  readonly javascript: JavaScript;
  readonly program: Program;
}

export interface ParseOptions {
  /** TypeScript drops an import that its file does not use, but a later entry may use it. */
  readonly keepsImports: boolean;
}

/** The newest edition that Node 20 runs whole. */
const PLAIN_EDITION = 2023;
const REDECLARED = /has already been declared/;
const DECLARING_WORD = /\b(?:const|let|var|class|enum|import|function)\b/g;
const DECLARING_PREFIX = /(?:\b(?:export|default|async|abstract|const)\s+)*$/;

let compiler: Promise<typeof Esbuild> | undefined;

export async function parseSource(
  source: Source,
  options: ParseOptions,
  code = source.text,
): Promise<Parsed> {
  const program = parseIfPlain(code);
  if (program) return { javascript: { source, code }, program };
  const javascript = await stripTypes(source, code, options);
  return { javascript, program: parseJavaScript(javascript) };
}

/** A name may be declared twice, which JavaScript forbids. So the text is cut before each such declaration. */
export async function parseInParts(source: Source, options: ParseOptions): Promise<Parsed[]> {
  const parts: Parsed[] = [];
  let rest = source.text;
  for (;;) {
    try {
      return [...parts, await parseSource(source, options, rest)];
    } catch (error) {
      if (!(error instanceof SourceError) || !REDECLARED.test(error.message)) throw error;
      const cut = declarationStart(rest, offsetAt(rest, error.position));
      const head = rest.slice(0, cut);
      if (head.trim() === "") throw error;
      // Inside a block the head is unfinished, and the first error is the true one.
      parts.push(await parseSource(source, { keepsImports: true }, head).catch(() => Promise.reject(error)));
      rest = blanked(head) + rest.slice(cut);
    }
  }
}

export function parseJavaScript(javascript: JavaScript): Program {
  try {
    return parse(javascript.code, { ecmaVersion: "latest", sourceType: "module" });
  } catch (error) {
    const { message, pos } = error as SyntaxError & { pos: number };
    throw errorAt(javascript, pos, "SyntaxError", message.replace(/ \(\d+:\d+\)$/, ""));
  }
}

/** An interrupt reaches esbuild's process too. The next compilation starts another. */
export async function stopCompiler(): Promise<void> {
  await (await compiler)?.stop();
}

function loadCompiler(): Promise<typeof Esbuild> {
  return (compiler ??= import("esbuild"));
}

/** Most entries hold no types, and need not wait for esbuild. */
function parseIfPlain(code: string): Program | undefined {
  let afterLessThan = false;
  // `f<T>(x)` is JavaScript too, with another meaning.
  let mayHaveTypeArguments = false;
  const onToken = ({ start }: Token): void => {
    afterLessThan ||= code[start] === "<";
    mayHaveTypeArguments ||= afterLessThan && code[start] === ">";
  };
  try {
    const program = parse(code, { ecmaVersion: PLAIN_EDITION, sourceType: "module", onToken });
    return mayHaveTypeArguments ? undefined : program;
  } catch {
    return undefined;
  }
}

async function stripTypes(source: Source, code: string, { keepsImports }: ParseOptions): Promise<JavaScript> {
  const { transform } = await loadCompiler();
  try {
    const result = await transform(code, {
      loader: "ts",
      target: `node${process.versions.node}`,
      charset: "utf8",
      sourcemap: "external",
      sourcesContent: false,
      tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: keepsImports } },
    });
    return { source, code: result.code, sourceMap: result.map };
  } catch (error) {
    const [first] = (error as Partial<Esbuild.TransformFailure>).errors ?? [];
    if (!first?.location) throw error;
    const { line, column: bytes, lineText } = first.location;
    const column = Buffer.from(lineText).subarray(0, bytes).toString().length;
    throw new SourceError("SyntaxError", first.text, source, { line: line - 1, column });
  }
}

function declarationStart(code: string, nameOffset: number): number {
  const word = [...code.slice(0, nameOffset).matchAll(DECLARING_WORD)].at(-1)?.index ?? 0;
  const lineStart = code.lastIndexOf("\n", word) + 1;
  return lineStart + code.slice(lineStart, word).search(DECLARING_PREFIX);
}

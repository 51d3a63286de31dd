import type { ChalkInstance } from "chalk";
import { commandIn, takesCode } from "../../repl/text/command-names.ts";
import type { Token } from "../../repl/text/scanner.ts";
import { scan } from "../../repl/text/scanner.ts";
import { visibleLines } from "../../values/visible-text.ts";

export type Colour = "magenta" | "green" | "yellow" | "gray" | "cyan" | "blue" | "red";

export interface Span {
  readonly text: string;
  readonly colour?: Colour;
}

const wordsOf = (list: string): ReadonlySet<string> => new Set(list.split(/\s+/));
const KEYWORDS =
  wordsOf(`as async await break case catch class const continue default delete do else enum export
  extends finally for from function if implements import in instanceof interface let new of return satisfies static
  super switch this throw try type typeof var void while yield`);
const CONSTANTS = wordsOf("true false null undefined NaN Infinity");
const SQL_KEYWORDS =
  wordsOf(`all and as asc between by case create cross desc describe distinct drop else end except
  exists from full group having in inner insert intersect into is join left like limit not null on or order outer over
  partition replace right select set show table tables temp temporary then union using values view when where with`);

/** An entry's text in coloured pieces. */
export function highlight(text: string): Span[] {
  const command = commandIn(text);
  if (!command) return spansOf(text, colourInCode);
  const { name = "", matches, argument } = command;
  const head: Span = {
    text: text.slice(0, text.length - argument.length),
    colour: matches.length > 0 ? "cyan" : "red",
  };
  if (name === "sql") return [head, ...spansOf(argument, colourInSql)];
  return [head, ...(takesCode(name) ? spansOf(argument, colourInCode) : [{ text: argument }])];
}

export function painted(spans: readonly Span[], colours: ChalkInstance): string {
  return spans
    .map(({ text, colour }) => (colour ? colours[colour](visibleLines(text)) : visibleLines(text)))
    .join("");
}

function spansOf(
  text: string,
  colourOf: (tokens: readonly Token[], at: number) => Colour | undefined,
): Span[] {
  const { tokens } = scan(text);
  const spans: Span[] = [];
  let end = 0;
  tokens.forEach((token, at) => {
    const colour = colourOf(tokens, at);
    if (!colour) return;
    spans.push({ text: text.slice(end, token.start) }, { text: token.text, colour });
    end = token.end;
  });
  return [...spans, { text: text.slice(end) }];
}

function colourInCode(tokens: readonly Token[], at: number): Colour | undefined {
  const { kind, text } = tokens[at]!;
  switch (kind) {
    case "string":
    case "template":
    case "regex":
      return "green";
    case "number":
      return "yellow";
    case "comment":
      return "gray";
    case "punctuation":
      return undefined;
    case "word": {
      const isProperty = tokens[at - 1]?.text.endsWith(".") || tokens[at + 1]?.text === ":";
      if (!isProperty && KEYWORDS.has(text)) return "magenta";
      if (CONSTANTS.has(text)) return "yellow";
      return tokens[at + 1]?.text === "(" ? "blue" : undefined;
    }
  }
}

function colourInSql(tokens: readonly Token[], at: number): Colour | undefined {
  const { kind, text } = tokens[at]!;
  if (kind === "word") return SQL_KEYWORDS.has(text.toLowerCase()) ? "magenta" : undefined;
  return kind === "string" || kind === "number" ? colourInCode(tokens, at) : undefined;
}

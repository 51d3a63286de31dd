// Decides where an entry ends. It works on tokens alone, so that it can answer at once while another entry runs.
import { commandIn, takesCode } from "./command-names.ts";
import type { Token } from "./scanner.ts";
import { Scanner } from "./scanner.ts";

const WORDS_THAT_NEED_MORE = new Set(
  "await class const delete do else enum export extends finally function import in instanceof let new try typeof var".split(
    " ",
  ),
);
const HEADS_WITH_CONDITION = new Set(["if", "for", "while", "switch", "catch", "await"]);
const DECLARATION_WITH_BODY =
  /^(?:(?:export|default|async|abstract|const) )*(?:function|class|interface|enum) /;

/** Whether the next line belongs to this text. Text that more lines cannot mend counts as finished. */
export function isUnfinished(text: string, scanner = new Scanner()): boolean {
  const command = commandIn(text);
  if (command)
    return command.name === "sql" ? sqlIsUnfinished(command.argument) : codeArgumentIsUnfinished(command);
  const { tokens, open, isBroken } = scanner.scan(text);
  if (isBroken) return false;
  if (open.length > 0 || tokens.at(-1)?.isUnclosed) return true;
  return lastStatementIsOpen(tokens, text);
}

/** Whether a line carries on the finished text before it, as the links of a chain do. */
export function continuesEntry(line: string): boolean {
  return /^\s*(?:\??\.(?![\d.])|[?|&]|:\s|(?:else|catch|finally)\b)/.test(line);
}

export function isBlankOrComment(line: string): boolean {
  return /^\s*(?:\/\/.*|\/\*.*\*\/\s*)?$/.test(line);
}

function codeArgumentIsUnfinished({ name, argument }: { name?: string; argument: string }): boolean {
  return takesCode(name) && isUnfinished(argument);
}

function sqlIsUnfinished(query: string): boolean {
  const bare = query.replace(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`|--.*/g, "x");
  return bare.split("(").length > bare.split(")").length || /,\s*$/.test(bare);
}

function lastStatementIsOpen(all: readonly Token[], text: string): boolean {
  const tokens = outermost(all);
  const [last, second, third] = [tokens.at(-1), tokens.at(-2), tokens.at(-3)];
  if (!last || last.text === ";") return false;
  const lineStart = tokens.findLastIndex(
    (token, at) => at === 0 || tokens[at - 1]!.text === ";" || startsLine(token, text),
  );
  const line = tokens.slice(lineStart).map((token) => token.text);
  if (DECLARATION_WITH_BODY.test(`${line.join(" ")} `) && !line.includes("{")) return true;
  if (line[0] === "@") return !line.includes("{");
  if (line[0] === "import" && line[1] !== "(" && line[1] !== ".")
    return !line.some((word) => /^["']/.test(word));
  const isKeyword = (token: Token | undefined): boolean =>
    token?.kind === "word" && !tokens[tokens.indexOf(token) - 1]?.text.endsWith(".");
  if (last.kind === "word")
    return isKeyword(last) && WORDS_THAT_NEED_MORE.has(last.text) && second?.text !== "as";
  if (last.kind !== "punctuation") return false;
  switch (last.text) {
    case ")": {
      const before = tokens.at(-4)?.text;
      if (third?.text === "await") return before === "for";
      const endsDoLoop = third?.text === "while" && before === "}" && tokens.at(-6)?.text === "do";
      return isKeyword(third) && HEADS_WITH_CONDITION.has(third!.text) && !endsDoLoop;
    }
    case "}":
      return isKeyword(third) && (third!.text === "try" || third!.text === "do");
    case ">":
      // The end of type arguments, or else a comparison.
      return line.filter((word) => word === "<").length < line.filter((word) => word === ">").length;
    default:
      return !["]", "++", "--", "!"].includes(last.text);
  }
}

/** The tokens outside all brackets, with those brackets and without comments. */
function outermost(tokens: readonly Token[]): Token[] {
  const kept: Token[] = [];
  for (let at = tokens.length - 1; at >= 0;) {
    const token = tokens[at]!;
    if (token.kind !== "comment") kept.push(token);
    at = token.opener ?? at - 1;
  }
  return kept.reverse();
}

function startsLine({ start, opener }: Token, text: string): boolean {
  return opener === undefined && text.slice(text.lastIndexOf("\n", start) + 1, start).trim() === "";
}

import { withoutQueries } from "../../engines/query-guard.ts";
import type { Dataset } from "../../index.ts";
import { quoteName } from "../../plan/names.ts";
import { documentedNames } from "../commands/doc.ts";
import type { Completion } from "../messages.ts";
import type { CommandLine } from "../text/command-names.ts";
import { commandIn, takesCode } from "../text/command-names.ts";
import type { Token } from "../text/scanner.ts";
import type { Workspace } from "../workspace.ts";
import {
  columnCandidates,
  completePath,
  fieldsAt,
  matching,
  memberCandidates,
  named,
  propertyCandidates,
  viewNames,
} from "./candidates.ts";
import { isFrame } from "./peek.ts";
import { completeSql, completeSqlExpression } from "./sql-text.ts";
import { isDot, Surroundings } from "./surroundings.ts";

const KEYWORDS = "async await class const false function import interface let null return true".split(" ");
const TAKES_PATH = /^(import|require|load|save|csv|json|parquet|avro|orc|xml|text|\w*Files?(Sync)?)$/;
const TAKES_VIEW = /^(table|insertInto|\w*(Table|TempView)|tableExists|isCached|listColumns)$/;
const TAKES_EXPRESSION = /^(expr|selectExpr|filter|where)$/;

/** What could stand at the cursor. It runs no query and none of the user's code. */
export function complete(text: string, cursor: number, workspace: Workspace): Completion {
  const [before, after] = [text.slice(0, cursor), text.slice(cursor)];
  try {
    return withoutQueries(() => {
      const command = commandIn(before);
      return command
        ? completeCommand(command, before, after, workspace)
        : completeCode(before, after, workspace);
    });
  } catch {
    // A folder that cannot be read, or a frame that no longer resolves, has nothing to offer.
    return { start: cursor, candidates: [] };
  }
}

function completeCommand(
  { word, matches, name, argument }: CommandLine,
  before: string,
  after: string,
  workspace: Workspace,
): Completion {
  const cursor = before.length;
  if (before.trimStart() === `:${word}`)
    return matching(`:${word}`, cursor, named(matches.map((match) => `:${match}`)));
  const asCode = (): Completion => completeCode(argument.padStart(cursor), after, workspace);
  switch (name) {
    case "load":
    case "save":
    case "edit":
      return completePath(argument, cursor);
    case "sh":
      return completePath(/\S*$/.exec(argument)![0], cursor);
    case "sql":
      return completeSql(argument, after, cursor, workspace.activeSession);
    case "set":
      return matching(argument, cursor, named(["style rich", "style spark"]));
    case "doc":
      return argument.includes(".") ? asCode() : matching(argument, cursor, named(documentedNames()));
    default:
      return takesCode(name) ? asCode() : { start: cursor, candidates: [] };
  }
}

function completeCode(before: string, after: string, workspace: Workspace): Completion {
  const cursor = before.length;
  const around = new Surroundings(before, workspace.scope, workspace.lastName);
  const { tokens } = around;
  const last = tokens.at(-1);
  if (last?.end === cursor && last.kind === "comment") return { start: cursor, candidates: [] };
  if (last?.isUnclosed) {
    const { start, candidates } = completeString(last, after, around, workspace);
    const quote = last.kind === "template" ? "`" : last.text[0]!;
    return { start, candidates: candidates.map((item) => ({ ...item, text: escapedIn(quote, item.text) })) };
  }
  const typed = last?.kind === "word" && last.end === cursor ? last.text : "";
  const dot = tokens.length - (typed ? 2 : 1);
  if (!isDot(tokens[dot])) return completeName(typed, cursor, workspace);

  const [root = "", ...path] = around.chainBefore(dot).trim().split(/\??\./);
  const rows = /^[\w$]+$/.test(root) ? around.frameOfParameter(root) : undefined;
  if (rows) return matching(typed, cursor, propertyCandidates(fieldsAt([rows], path)));
  const sight = around.peekBefore(dot);
  const isRowOfFrame = sight.frame && /^(Item|Row)\b(?!\[)/.test(sight.type ?? "");
  const columns = isRowOfFrame ? propertyCandidates(fieldsAt([sight.frame])) : [];
  return matching(typed, cursor, [...columns, ...memberCandidates(sight)]);
}

/** The user's own names come first, and stand alone while nothing is typed. */
function completeName(typed: string, cursor: number, { scope }: Workspace): Completion {
  const own = named([...scope.bindings.keys(), "spark"]);
  const others = named([...scope.names(), ...Object.getOwnPropertyNames(globalThis), ...KEYWORDS]);
  return matching(typed, cursor, typed === "" ? own : [...own, ...others]);
}

function completeString(
  { text, end: cursor }: Token,
  after: string,
  around: Surroundings,
  workspace: Workspace,
): Completion {
  const typed = text.slice(1);
  const previous = around.tokens.at(-2)?.text ?? "";
  const call = previous === "$" ? previous : (around.calls[0]?.name ?? "");
  const isPath =
    previous === "from" || previous === "import" || TAKES_PATH.test(call) || /^[.~]*\//.test(typed);
  if (isPath) return completePath(typed, cursor);
  if (call === "sql") return completeSql(typed, after, cursor, workspace.activeSession);
  if (TAKES_VIEW.test(call)) return matching(typed, cursor, named(viewNames(workspace.activeSession)));
  const frames = framesFor(call, around, workspace);
  if (TAKES_EXPRESSION.test(call)) return completeSqlExpression(typed, cursor, frames);
  const path = typed.split(".");
  const last = path.pop()!;
  const spell = (name: string): string => (/[.`]/.test(name) ? quoteName(name) : name);
  return matching(last, cursor, columnCandidates(fieldsAt(frames, path), spell));
}

/** A column outside any chain most likely belongs to the last DataFrame. */
function framesFor(call: string, around: Surroundings, { scope, lastName }: Workspace): Dataset<unknown>[] {
  const frames = around.frames();
  if (frames.length > 0 || !/^(\$|col|column|expr)$/.test(call) || around.calls.length > 1) return frames;
  const values = [...scope.bindings.values(), scope.find(lastName ?? "")].map((cell) => cell?.value);
  return values.filter(isFrame).slice(-1);
}

/** A name from the data must stay text inside the user's string. */
function escapedIn(quote: string, text: string): string {
  const escaped = JSON.stringify(text).slice(1, -1);
  if (quote === '"') return escaped;
  return escaped.replaceAll('\\"', '"').replaceAll(quote, `\\${quote}`).replaceAll("${", "\\${");
}

import { isAbsolute } from "node:path";
import { inspect } from "node:util";
import { KindlingError } from "../plan/errors.ts";
import { nearestNames } from "../plan/names.ts";
import type { Position, Source } from "./compile/source.ts";
import { excerptOf, offsetAt, positionAt, SourceError } from "./compile/source.ts";
import { followTrail } from "./compile/unit.ts";
import type { Scope } from "./evaluate/scope.ts";
import type { Trails } from "./evaluate/trails.ts";
import type { ErrorReport } from "./messages.ts";
import { shortPath } from "./modules/file-names.ts";
import { membersOf, reference } from "./reference/reference.ts";

interface Place {
  readonly source: Source;
  readonly position: Position;
}

const MAX_CALLERS = 3;
const MAX_CAUSES = 8;
const FRAME = /^\s+at (?:async )?(?:.*? \()?(.+):(\d+):(\d+)\)?$/;

/** A few lines on any thrown value, which point at the user's own code and never into the shell's. */
export function reportOf(error: unknown, trails: Trails, scope?: Scope): ErrorReport {
  if (!(error instanceof Error)) return { title: "Uncaught", message: inspect(error), callers: [] };
  const places = error instanceof SourceError ? [error] : placesOf(error, trails);
  const [first] = places;
  const inSql = error instanceof KindlingError && error.position && placeInSql(error.position, first);
  const pointed = inSql || first;
  const filed = pointed && isAbsolute(pointed.source.name) ? pointed : first;
  const callers = places.slice(1).filter(({ source }) => isAbsolute(source.name));
  return {
    title: error instanceof KindlingError ? error.errorClass : error.name,
    message: process.env.KINDLING_DEBUG ? inspect(error) : messageOf(error),
    place: filed && isAbsolute(filed.source.name) ? placeText(filed) : undefined,
    excerpt: pointed && excerptOf(pointed.source.text, pointed.position),
    callers: [...new Set(callers.map(placeText))]
      .filter((text) => text !== placeText(filed!))
      .slice(0, MAX_CALLERS),
    remedy: looksLikeSql(error) ? "To run SQL, start the line with :sql" : remedyFor(error, scope),
  };
}

function messageOf(error: Error): string {
  return String(error.message).replace(/__shell\.(?:later|earlier)\.|\nRequire stack:[^]*/g, "");
}

/** What a UDF threw reaches the prompt as a cause, and its place says more than that of the query. */
function placesOf(error: Error, trails: Trails): Place[] {
  const chain = [error];
  while (chain.length < MAX_CAUSES && chain[0] instanceof KindlingError && chain[0].cause instanceof Error) {
    chain.unshift(chain[0].cause);
  }
  const frames = new Set(chain.flatMap(({ stack }) => String(stack).split("\n")));
  return [...frames].flatMap((frame) => {
    const [, filename = "", line, column] = FRAME.exec(frame) ?? [];
    const trail = trails.get(filename);
    if (!trail || Number(line) < 1) return [];
    const position = followTrail(trail, { line: Number(line) - 1, column: Number(column) - 1 });
    return { source: trail.javascript.source, position };
  });
}

/** Points into the user's own line where the SQL stands there as it is, and else into the SQL. */
function placeInSql(
  { text, offset }: NonNullable<KindlingError["position"]>,
  call: Place | undefined,
): Place {
  const start =
    call && text !== "" ? call.source.text.indexOf(text, offsetAt(call.source.text, call.position)) : -1;
  if (call && start >= 0)
    return { source: call.source, position: positionAt(call.source.text, start + offset) };
  return { source: { name: "<sql>", text }, position: positionAt(text, offset) };
}

function placeText({ source, position }: Place): string {
  return `${shortPath(source.name)}:${position.line + 1}:${position.column + 1}`;
}

function looksLikeSql(error: Error): boolean {
  return (
    error instanceof SourceError && /^\s*(select|show|describe|create|with)\s+[\w*]/i.test(error.source.text)
  );
}

function remedyFor({ name, message }: Error, scope: Scope | undefined): string | undefined {
  const unknown = name === "ReferenceError" ? /^(\S+) is not defined$/.exec(message)?.[1] : undefined;
  if (unknown !== undefined && scope) {
    if (/^(exit|quit|help)$/.test(unknown)) return `Did you mean :${unknown.replace("exit", "quit")}?`;
    if (scope.has(unknown)) return preloadedRemedy(unknown, scope);
    return suggestion(unknown, scope.names()) ?? `Declare it first, as in const ${unknown} = ...`;
  }
  const method = name === "TypeError" ? /\.(\w+) is not a function$/.exec(message)?.[1] : undefined;
  if (method === undefined) return undefined;
  const members = Object.keys(reference().classes).flatMap(membersOf);
  if (members.some((member) => member.name === method && member.kind === "property"))
    return `If ${method} is a property, leave out the parentheses.`;
  const names = members.map((member) => member.name);
  return names.includes(method) ? undefined : suggestion(method, names);
}

function preloadedRemedy(name: string, scope: Scope): string {
  if (scope.bindings.has(name))
    return "A module cannot see the prompt's names. Pass the value as an argument.";
  if (name === "spark")
    return 'In a module, use SparkSession.builder().getOrCreate(), imported from "kindling".';
  return `A module must import it: import { ${name} } from "kindling".`;
}

/** Only a name that differs by a slip of the fingers is worth offering. */
function suggestion(wrong: string, names: readonly string[]): string | undefined {
  const [nearest] = nearestNames(wrong, names, 1);
  if (nearest === undefined || wrong.length < 3) return undefined;
  const foreign = (word: string, other: string): number =>
    [...word.toLowerCase()].filter((letter) => !other.toLowerCase().includes(letter)).length;
  const distance =
    foreign(wrong, nearest) + foreign(nearest, wrong) + Math.abs(wrong.length - nearest.length);
  return distance <= 2 ? `Did you mean ${nearest}?` : undefined;
}

import { nearestNames } from "../../plan/names.ts";
import { classOf, peekAt } from "../completion/peek.ts";
import { exampleOf } from "../reference/examples.ts";
import type { Member } from "../reference/reference.ts";
import { classNamedBy, membersOf, reference } from "../reference/reference.ts";
import type { Shell } from "../shell.ts";
import { UsageError } from "../shell.ts";
import { wrapAtSpaces } from "../text/wrapping.ts";

/** Takes `upper`, `F.upper`, `filter`, `df.filter`, `Dataset.filter` or `Dataset`. */
export function showDoc(argument: string, shell: Shell): void {
  const [, owner, name = argument] = /^(?:(.+)\.)?([\w$]+)(?:\(\))?$/s.exec(argument) ?? [];
  const pages = owner === undefined ? pagesNamed(name, shell) : pagesOwnedBy(owner, name, shell);
  const lines = pages.flatMap((page) => ["", ...page]).slice(1);
  if (lines.length > 0) return shell.print(lines.flatMap((line) => wrapped(line, shell.host.columns())));
  const nearest = nearestNames(name, documentedNames(), 3).join(", ");
  throw new UsageError(`There is no function or method ${argument}. Did you mean ${nearest}?`);
}

/** Prose is broken between words. Signatures and examples stay whole, for copying. */
function wrapped(line: string, columns: number): string[] {
  return /^ {2}(?!Example:)/.test(line) ? wrapAtSpaces(line, columns) : [line];
}

export function documentedNames(): string[] {
  const { functions, sqlFunctions, classes } = reference();
  const members = Object.values(classes).flatMap((entry) => entry.members);
  return [
    ...new Set([
      ...[...functions, ...sqlFunctions, ...members].map(({ name }) => name),
      ...Object.keys(classes),
    ]),
  ];
}

function pagesNamed(name: string, shell: Shell): string[][] {
  const { classes } = reference();
  const methods = Object.entries(classes).flatMap(([owner, { members }]) =>
    methodPages(owner, members, name),
  );
  const pages = [...functionPages(name), ...methods];
  if (pages.length > 0) return pages;
  const className = classFrom(name, shell);
  if (className === undefined) return [];
  const names = membersOf(className).map((member) => member.name);
  return [[className, `  ${classes[className]!.help}`, `  Members: ${names.sort().join(", ")}`]];
}

function pagesOwnedBy(owner: string, name: string, shell: Shell): string[][] {
  if (owner === "F" || owner === "functions") return functionPages(name);
  const className = classFrom(owner, shell);
  return className === undefined
    ? pagesNamed(name, shell)
    : methodPages(className, membersOf(className), name);
}

function classFrom(text: string, shell: Shell): string | undefined {
  if (text === "Window") return "WindowSpec";
  return classNamedBy(text) ?? classOf(peekAt(text, shell.workspace.scope));
}

function functionPages(name: string): string[][] {
  const { functions, sqlFunctions } = reference();
  const inApi = functions.find((entry) => entry.name === name);
  const inSql = sqlFunctions.find((entry) => entry.name === name.toLowerCase());
  if (!inApi && !inSql) return [];
  const example = inSql
    ? `SELECT ${inSql.example[0]}  -- ${inSql.example[1]}`
    : exampleOf("functions", inApi!);
  return [
    pageOf(inApi?.signatures ?? [`${inSql!.signature}  -- in SQL`], inApi?.help || inSql?.help, example),
  ];
}

function methodPages(owner: string, members: readonly Member[], name: string): string[][] {
  const member = members.find((candidate) => candidate.name === name);
  if (!member) return [];
  return [
    pageOf(
      member.signatures.map((signature) => `${owner}.${signature}`),
      member.help,
      exampleOf(owner, member),
    ),
  ];
}

function pageOf(signatures: readonly string[], help: string | undefined, example: string): string[] {
  return [...signatures, ...(help ? [`  ${help}`] : []), `  Example: ${example}`];
}

// The things that can be offered: members, columns, views and paths.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { types } from "node:util";
import type { Dataset, SparkSession } from "../../index.ts";
import type { Field } from "../../plan/data-type.ts";
import { quoteIfNeeded, sameName } from "../../plan/names.ts";
import { simpleString } from "../../plan/type-text.ts";
import { pathFrom } from "../commands/files.ts";
import type { Candidate, Completion } from "../messages.ts";
import { membersOf } from "../reference/reference.ts";
import type { Sight } from "./peek.ts";
import { classOf } from "./peek.ts";

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;
const MAX_INDEXED_LENGTH = 1000;
const PROTOTYPES: Readonly<Record<string, object>> = { string: String.prototype, number: Number.prototype };

/** The candidates that start with what is typed. Case matters only where that leaves some. */
export function matching(typed: string, cursor: number, candidates: readonly Candidate[]): Completion {
  const startingWith = (fold: (text: string) => string): Candidate[] =>
    candidates.filter(({ text, label = text }) =>
      [text, label].some((name) => fold(name).startsWith(fold(typed))),
    );
  const exact = startingWith((text) => text);
  const found = exact.length > 0 ? exact : startingWith((text) => text.toLowerCase());
  const byText = new Map<string, Candidate>();
  for (const candidate of found) if (!byText.has(candidate.text)) byText.set(candidate.text, candidate);
  return { start: cursor - typed.length, candidates: [...byText.values()] };
}

export function named(names: Iterable<string>): Candidate[] {
  return [...names].sort().map((text) => ({ text }));
}

export function memberCandidates(sight: Sight): Candidate[] {
  const className = classOf(sight);
  if (className !== undefined)
    return named(membersOf(className).flatMap(({ name, kind }) => (kind === "static" ? [] : name)));
  const names = new Set<string>();
  let holder: unknown =
    sight.value ?? (sight.type?.endsWith("[]") ? Array.prototype : PROTOTYPES[sight.type ?? ""]);
  for (
    ;
    holder !== undefined && holder !== null && !types.isProxy(holder);
    holder = Object.getPrototypeOf(holder)
  ) {
    if (holder === Object.prototype || holder === Function.prototype) break;
    const isIndexed = typeof holder === "string" || Array.isArray(holder) || ArrayBuffer.isView(holder);
    if (isIndexed && MAX_INDEXED_LENGTH in Object(holder)) continue;
    for (const name of Object.getOwnPropertyNames(holder)) names.add(name);
  }
  return named([...names].filter((name) => IDENTIFIER.test(name) && name !== "constructor"));
}

/** The frames' columns, or the fields of the struct that `path` leads to. */
export function fieldsAt(frames: readonly Dataset<unknown>[], path: readonly string[] = []): Field[] {
  let fields = frames.flatMap(({ sparkSession, relation }) => sparkSession.backend.schemaOf(relation).fields);
  for (const part of path) {
    const type = fields.find(({ name }) => sameName(name, part))?.type;
    const inner = type?.kind === "array" ? type.element : type;
    fields = inner?.kind === "struct" ? [...inner.fields] : [];
  }
  return fields;
}

export function columnCandidates(fields: readonly Field[], spell: (name: string) => string): Candidate[] {
  return fields.map(({ name, type }) => ({ text: spell(name), label: name, detail: simpleString(type) }));
}

export function propertyCandidates(fields: readonly Field[]): Candidate[] {
  return columnCandidates(fields, String).filter(({ text }) => IDENTIFIER.test(text));
}

export function viewNames(spark: SparkSession): string[] {
  return spark.catalog.listTables().map(({ name }) => quoteIfNeeded(name));
}

export function completePath(typed: string, cursor: number): Completion {
  const nameStart = typed.lastIndexOf("/") + 1;
  const [folder, name] = [pathFrom(typed.slice(0, nameStart)) || ".", typed.slice(nameStart)];
  const files = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => name.startsWith(".") || !entry.name.startsWith("."))
    .map((entry) => {
      const target = entry.isSymbolicLink()
        ? statSync(join(folder, entry.name), { throwIfNoEntry: false })
        : entry;
      return target?.isDirectory() ? `${entry.name}/` : entry.name;
    });
  return matching(name, cursor, named(files));
}

import { readFileSync } from "node:fs";
import { types } from "node:util";
import { API_CLASSES } from "./classes.generated.ts";

export interface Member {
  readonly name: string;
  readonly kind: "call" | "property" | "static";
  readonly signatures: readonly string[];
  /** The type of each signature's result, as the source spells it. */
  readonly results: readonly string[];
  readonly help: string;
}

export interface SqlFunction {
  readonly name: string;
  readonly signature: string;
  readonly help: string;
  readonly example: readonly [expression: string, result: string];
}

/** What scripts/generate-shell-reference.js gathers. */
export interface Reference {
  readonly functions: readonly Member[];
  readonly sqlFunctions: readonly SqlFunction[];
  readonly classes: Readonly<Record<string, { help: string; parent?: string; members: readonly Member[] }>>;
}

let loaded: Reference | undefined;

export function reference(): Reference {
  return (loaded ??= JSON.parse(
    readFileSync(new URL("./reference.json", import.meta.url), "utf8"),
  ) as Reference);
}

/** The name of the public class that the value is an instance of. A class of the user's that extends one is not it. */
export function apiClassOf(value: unknown): string | undefined {
  if (typeof value !== "object" || value === null || types.isProxy(value)) return undefined;
  return API_CLASSES.get(Object.getPrototypeOf(value) as object);
}

/** The public class that a type's text names, such as `Dataset` for `DataFrame`. */
export function classNamedBy(type: string): string | undefined {
  const name = /^(\w+)(?:<.*>)?(?: \| \w+)?$/.exec(type)?.[1]?.replace(/^DataFrame$/, "Dataset");
  return name !== undefined && Object.hasOwn(reference().classes, name) ? name : undefined;
}

/** With those that it inherits. */
export function membersOf(className: string | undefined): Member[] {
  const entry = reference().classes[className ?? ""];
  return entry ? [...entry.members, ...membersOf(entry.parent)] : [];
}

import { illegalArgument } from "../plan/errors.ts";
import type { DataFrame } from "./dataset.ts";
import { toLiteral } from "./literals.ts";

type Names = string | readonly string[];
/** What can fill or replace a value. */
export type Fill = number | bigint | string | boolean;
export type Replacements = ReadonlyMap<Fill, Fill | null> | Readonly<Record<string, Fill | null>>;

/** `df.na`: what to do about nulls and NaNs. Each method takes Scala's arguments and PySpark's. */
export class DataFrameNaFunctions {
  readonly #frame: DataFrame;

  /** @internal */
  constructor(frame: DataFrame) {
    this.#frame = frame;
  }

  /** Drops the rows in which "any" or "all" of the columns are missing, or fewer than a number are present. */
  drop(columns?: readonly string[]): DataFrame;
  drop(howOrMinPresent: "any" | "all" | number, columns?: Names): DataFrame;
  drop(how: "any" | "all", minPresent?: number | null, columns?: Names): DataFrame;
  drop(...args: (Names | number | null | undefined)[]): DataFrame {
    const [first, ...rest] = args;
    const how = typeof first === "string" ? first.toLowerCase() : "any";
    if (how !== "any" && how !== "all")
      throw illegalArgument(`drop takes "any" or "all", not "${how}". Put column names in an array.`);
    const minPresent = args.find((arg) => typeof arg === "number");
    const columns = (typeof first === "string" ? rest : args).find(isNames);
    const minNonNulls = minPresent ?? (how === "all" ? 1 : undefined);
    // To a cluster, an empty list would mean every column.
    if (columns?.length === 0) return (minNonNulls ?? 0) > 0 ? this.#frame.limit(0) : this.#frame;
    return this.#frame.derive({
      kind: "naDrop",
      input: this.#frame.relation,
      columns: namesOf(columns),
      minNonNulls,
    });
  }

  /** Fills the columns of the value's kind, or with an object, each named column with its own value. */
  fill(value: Fill, columns?: Names): DataFrame;
  fill(values: Readonly<Record<string, Fill>> | ReadonlyMap<string, Fill>): DataFrame;
  fill(value: Fill | Replacements, columns?: Names): DataFrame {
    if (value === null || value === undefined) throw illegalArgument("fill needs a value that is not null.");
    const isPerColumn = typeof value === "object";
    const entries = isPerColumn ? entriesOf(value) : [];
    const names = isPerColumn ? entries.map(([name]) => String(name)) : namesOf(columns);
    if (names?.length === 0) return this.#frame;
    const values = (isPerColumn ? entries.map(([, fill]) => fill) : [value]).map((fill) => toLiteral(fill));
    return this.#frame.derive({
      kind: "naFill",
      input: this.#frame.relation,
      columns: names ?? [],
      values,
      isPerColumn,
    });
  }

  /** Replaces values in the columns of their kind. An object's keys are strings, so use a `Map` for numbers. */
  replace(columns: Names, replacements: Replacements): DataFrame;
  replace(replacements: Replacements, columns?: Names): DataFrame;
  replace(
    from: Fill | readonly Fill[],
    to: Fill | null | readonly (Fill | null)[],
    columns?: Names,
  ): DataFrame;
  replace(first: unknown, second?: unknown, third?: Names): DataFrame {
    const { pairs, columns } = readReplacement(first, second, third);
    const replacements = pairs.map(([from, to]) => [toLiteral(from), toLiteral(to)] as const);
    const names = columns === "*" ? undefined : namesOf(columns);
    return this.#frame.derive({
      kind: "naReplace",
      input: this.#frame.relation,
      columns: names,
      replacements,
    });
  }
}

function readReplacement(
  first: unknown,
  second: unknown,
  third?: Names,
): { pairs: (readonly [unknown, unknown])[]; columns?: Names } {
  if (isMapping(second)) return { pairs: entriesOf(second), columns: first as Names };
  if (isMapping(first)) return { pairs: entriesOf(first), columns: third ?? (second as Names | undefined) };
  if (second === undefined)
    throw illegalArgument("replace needs a new value. To replace with null, pass null.");
  const from = [first].flat();
  if (Array.isArray(second) && second.length !== from.length) {
    throw illegalArgument(`There are ${from.length} values to replace, but ${second.length} replacements.`);
  }
  return {
    pairs: from.map((value, at) => [value, Array.isArray(second) ? second[at] : second]),
    columns: third,
  };
}

function isMapping(value: unknown): value is Replacements {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function entriesOf(mapping: Replacements): (readonly [Fill, Fill | null])[] {
  if (mapping instanceof Map) return [...(mapping as ReadonlyMap<Fill, Fill | null>)];
  // JavaScript turns the keys of `{ 1: 2 }` into strings.
  return Object.entries(mapping as Record<string, Fill>).map(([from, to]) => [
    typeof to === "number" && String(Number(from)) === from ? Number(from) : from,
    to,
  ]);
}

function isNames(value: unknown): value is Names {
  return typeof value === "string" || Array.isArray(value);
}

function namesOf(columns: Names | null | undefined): string[] | undefined {
  return columns === undefined || columns === null ? undefined : [columns].flat();
}

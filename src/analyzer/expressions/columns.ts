import { KindlingError } from "../../plan/errors.ts";
import { nearestNames, quoteName, quotePath, sameName } from "../../plan/names.ts";
import type { NamedColumn, Resolved } from "../resolved.ts";

export interface ColumnMatch {
  readonly column: NamedColumn;
  /** The column's name as the user spelt it, which Spark keeps. */
  readonly spelling: string;
  /** What is left of the name: fields inside the column. */
  readonly fields: readonly string[];
}

const MAX_QUALIFIER_PARTS = 3;
/** Most lists are searched once or twice, which costs less than indexing them. */
const SEARCHES_BEFORE_INDEX = 8;
const searches = new WeakMap<readonly NamedColumn[], number>();
const indexes = new WeakMap<readonly NamedColumn[], Map<string, NamedColumn[]>>();

export function columnsNamed(columns: readonly NamedColumn[], name: string): readonly NamedColumn[] {
  const sought = name.toLowerCase();
  let index = indexes.get(columns);
  if (!index) {
    const count = searches.get(columns) ?? 0;
    searches.set(columns, count + 1);
    if (count < SEARCHES_BEFORE_INDEX)
      return columns.filter((column) => column.name.toLowerCase() === sought);
    index = new Map();
    for (const column of columns) {
      const key = column.name.toLowerCase();
      index.set(key, [...(index.get(key) ?? []), column]);
    }
    indexes.set(columns, index);
  }
  return index.get(sought) ?? [];
}

export function hasQualifier({ qualifier = [] }: NamedColumn, parts: readonly string[]): boolean {
  const skipped = qualifier.length - parts.length;
  return skipped >= 0 && parts.every((part, at) => sameName(part, qualifier[skipped + at]!));
}

/** Reads `a.b` as column b of table a before field b of column a, as Spark does. */
export function matchColumn(
  columns: readonly NamedColumn[],
  parts: readonly string[],
): ColumnMatch | undefined {
  for (let at = Math.min(parts.length - 1, MAX_QUALIFIER_PARTS); at >= 0; at--) {
    const spelling = parts[at]!;
    const candidates = columnsNamed(columns, spelling).filter((column) =>
      hasQualifier(column, parts.slice(0, at)),
    );
    const [column] = candidates;
    if (!column) continue;
    if (candidates.some((other) => other.id !== column.id)) throw ambiguousReference(parts, candidates);
    return { column, spelling, fields: parts.slice(at + 1) };
  }
  return undefined;
}

export function matchInLayers(
  layers: readonly Resolved[],
  parts: readonly string[],
): ColumnMatch | undefined {
  for (const { output, hidden } of layers) {
    const match = matchColumn(output, parts) ?? matchColumn(hidden, parts);
    if (match) return match;
  }
  return undefined;
}

function ambiguousReference(parts: readonly string[], candidates: readonly NamedColumn[]): KindlingError {
  const names = candidates.map(({ qualifier = [], name }) => quotePath([...qualifier.slice(-1), name]));
  return new KindlingError(
    "AMBIGUOUS_REFERENCE",
    `${quotePath(parts)} could be ${names.join(" or ")}. Qualify it with its table, or rename one of them.`,
  );
}

export function unresolvedColumn(
  parts: readonly string[],
  columns: readonly { readonly name: string }[],
): KindlingError {
  const problem = `There is no column ${quotePath(parts)}.`;
  if (columns.length === 0) return new KindlingError("UNRESOLVED_COLUMN.WITHOUT_SUGGESTION", problem);
  const nearest = nearestNames(
    parts.at(-1) ?? "",
    columns.map((column) => column.name),
  );
  return new KindlingError(
    "UNRESOLVED_COLUMN.WITH_SUGGESTION",
    `${problem} Did you mean ${nearest.map(quoteName).join(", ")}?`,
  );
}

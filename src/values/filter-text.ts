import { quoteIfNeeded } from "../plan/names.ts";
import type { ScanColumn, SourceFilter } from "../plan/scan.ts";
import type { Value } from "../plan/value.ts";
import { literalLabel } from "./value-text.ts";

/** A pushed filter as `explain()` shows it. */
export function filterText(filter: SourceFilter): string {
  if (filter.kind === "not") return `NOT (${filterText(filter.filter)})`;
  if ("left" in filter) {
    return `(${filterText(filter.left)} ${filter.kind.toUpperCase()} ${filterText(filter.right)})`;
  }
  const name = quoteIfNeeded(filter.column.name);
  switch (filter.kind) {
    case "isNull":
      return `${name} IS NULL`;
    case "isNotNull":
      return `${name} IS NOT NULL`;
    case "in":
      return `${name} IN (${filter.values.map((value) => constantText(value, filter.column)).join(", ")})`;
    default:
      return `${name} ${filter.kind} ${constantText(filter.value, filter.column)}`;
  }
}

function constantText(value: Value, { type }: ScanColumn): string {
  return typeof value === "string" ? JSON.stringify(value) : literalLabel(value, type, "UTC");
}

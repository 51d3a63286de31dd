import { KindlingError } from "./errors.ts";

/** Spark compares the names of columns, fields and tables without case. */
export function sameName(left: string, right: string): boolean {
  return left === right || left.toLowerCase() === right.toLowerCase();
}

export function quoteName(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

export function quoteIfNeeded(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : quoteName(name);
}

export function quotePath(parts: readonly string[]): string {
  return parts.map(quoteName).join(".");
}

/** Splits a column name of the DataFrame API at its dots. Backticks protect a dot. */
export function splitName(name: string): string[] {
  const part = /(?:`((?:[^`]|``)*)`|([^`.]+))(\.(?!$)|$)/y;
  const parts: string[] = [];
  while (part.lastIndex < name.length) {
    const match = part.exec(name);
    if (!match) {
      throw new KindlingError(
        "INVALID_ATTRIBUTE_NAME_SYNTAX",
        `${JSON.stringify(name)} is not a column name. Put backticks around a name that holds a dot, and double a backtick inside it.`,
      );
    }
    parts.push(match[2] ?? (match[1] ?? "").replaceAll("``", "`"));
  }
  return parts.length > 0 ? parts : [""];
}

/** The candidates nearest to a misspelt name, best first. */
export function nearestNames(name: string, candidates: Iterable<string>, count = 5): string[] {
  return [...new Set(candidates)]
    .map((candidate) => ({ candidate, distance: editDistance(name.toLowerCase(), candidate.toLowerCase()) }))
    .sort((left, right) => left.distance - right.distance)
    .slice(0, count)
    .map(({ candidate }) => candidate);
}

function editDistance(from: string, to: string): number {
  let previous = Array.from({ length: to.length + 1 }, (_, at) => at);
  for (let row = 0; row < from.length; row++) {
    const current = [row + 1];
    for (let at = 0; at < to.length; at++) {
      const replace = previous[at]! + (from[row] === to[at] ? 0 : 1);
      current.push(Math.min(replace, previous[at + 1]! + 1, current[at]! + 1));
    }
    previous = current;
  }
  return previous[to.length]!;
}

import { KindlingError } from "../../../plan/errors.ts";
import { withoutLoneSurrogates } from "../../../values/plain-text.ts";
import { JavaRegex } from "./java-regex.ts";

export function matches(value: string, source: string): boolean {
  return JavaRegex.of(source).first(value) !== null;
}

export function count(value: string, source: string): number {
  return JavaRegex.of(source).all(value).length;
}

export function position(value: string, source: string): number {
  const match = JavaRegex.of(source).first(value);
  return match ? [...value.slice(0, match.index)].length + 1 : 0;
}

/** Spark checks the index only once there is a match. */
function checkedGroup(regex: JavaRegex, match: RegExpExecArray, index: number): string {
  const { groupCount, source } = regex.pattern;
  if (index >= 0 && index <= groupCount) return withoutLoneSurrogates(regex.group(match, index));
  throw new KindlingError(
    "INVALID_PARAMETER_VALUE.REGEX_GROUP_INDEX",
    `'${source}' has no group ${index}. Pass an index from 0, for the whole match, to ${groupCount}.`,
  );
}

export function extract(value: string, source: string, index: number): string {
  const regex = JavaRegex.of(source);
  const match = regex.first(value);
  return match ? checkedGroup(regex, match, index) : "";
}

export function extractAll(value: string, source: string, index: number): string[] {
  const regex = JavaRegex.of(source);
  return regex.all(value).map((match) => checkedGroup(regex, match, index));
}

export function replace(value: string, source: string, replacement: string, start: number): string {
  const skipped = start === 1 ? "" : [...value].slice(0, start - 1).join("");
  if (start > 1 && skipped === value) return value;
  const regex = JavaRegex.of(source);
  const region = value.slice(skipped.length);
  const found = regex.all(region);
  if (found.length === 0) return value;
  const pieces = regex.replacement(replacement);
  if (!pieces) {
    throw new KindlingError(
      "INVALID_REGEXP_REPLACE",
      `In the replacement '${replacement}', $ must name a group of '${source}', and \\ must escape a character. Write \\$ or \\\\ for these themselves.`,
    );
  }
  let result = skipped;
  let from = 0;
  for (const match of found) {
    result += region.slice(from, match.index);
    for (const piece of pieces) result += typeof piece === "string" ? piece : regex.group(match, piece);
    from = match.index + match[0].length;
  }
  return withoutLoneSurrogates(result + region.slice(from));
}

/** An empty pattern splits into characters, with no empty part at the end. */
export function split(value: string, source: string, limit: number): string[] {
  if (source !== "" || value === "") return JavaRegex.of(source).split(value, limit);
  const characters = [...value];
  if (limit <= 0 || limit >= characters.length) return characters;
  return [...characters.slice(0, limit - 1), characters.slice(limit - 1).join("")];
}

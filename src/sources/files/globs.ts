import { existsSync, readdirSync, statSync } from "node:fs";
import { join, parse, sep } from "node:path";
import { illegalArgument } from "../../plan/errors.ts";

export function isGlob(path: string): boolean {
  return sep === "/" ? /[*?[{\\]/.test(path) : /[*?[{]/.test(path);
}

/** A test of one name against Hadoop's globs: `*`, `?`, `[a-c]`, `[^a]`, `{a,b}` and `\` to escape. */
export function globTest(glob: string): (name: string) => boolean {
  try {
    const pattern = new RegExp(`^(?:${alternatives(glob).map(regexSource).join("|")})$`, "su");
    return (name) => pattern.test(name);
  } catch {
    throw illegalArgument(`${JSON.stringify(glob)} is not a valid glob. Put \\ before a bracket in a name.`);
  }
}

/** The paths that match an absolute glob. `visit` sees each folder before it is searched. */
export function expandGlob(glob: string, visit: (folder: string) => void): string[] {
  const matches = alternatives(glob).flatMap((pattern) => {
    const { root } = parse(pattern);
    const step = (folders: string[], segment: string): string[] =>
      folders.flatMap((folder) => {
        if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
        visit(folder);
        const names = isGlob(segment) ? readdirSync(folder).filter(globTest(segment)) : [segment];
        return names.map((name) => join(folder, name));
      });
    return pattern.slice(root.length).split(sep).reduce(step, [root]).filter(existsSync);
  });
  return [...new Set(matches)].sort();
}

/** Multiplies out the braces, from the innermost. */
function alternatives(glob: string): string[] {
  const match = /(?<!\\)\{((?:\\.|[^{}\\])*)\}/s.exec(glob);
  if (!match) return [glob];
  const [before, after] = [glob.slice(0, match.index), glob.slice(match.index + match[0].length)];
  return [...new Set(match[1]!.split(/(?<!\\),/).flatMap((choice) => alternatives(before + choice + after)))];
}

function regexSource(glob: string): string {
  const literal = (character: string): string => `\\u{${character.codePointAt(0)!.toString(16)}}`;
  return glob.replace(
    /\\(.)|\[([!^]?)([^\]]+)\]|./gsu,
    (token, escaped?: string, not?: string, set?: string) => {
      if (set) return `[${not ? "^" : ""}${set.replace(/[^-]/gsu, literal)}]`;
      if (token === "*") return ".*";
      if (token === "?") return ".";
      return token === "[" ? token : literal(escaped ?? token);
    },
  );
}

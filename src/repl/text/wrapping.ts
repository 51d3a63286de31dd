/** Breaks long lines at spaces, and keeps their indent. A word that is too long, such as a path, stays whole. */
export function wrapAtSpaces(text: string, columns: number): string[] {
  return text.split("\n").flatMap((line) => {
    if (line.length <= columns) return line;
    const [indent] = /^ */.exec(line)!;
    const fitting = new RegExp(
      String.raw`\S.{0,${Math.max(columns - indent.length - 1, 1)}}(?=\s|$)|\S+`,
      "g",
    );
    return (line.match(fitting) ?? []).map((part) => indent + part.trimEnd());
  });
}

import { COMMANDS } from "../text/command-names.ts";

const KEYS = [
  ["Tab", "Complete a name, column, view or path"],
  ["Up, Down, Ctrl-R", "Walk or search the history"],
  ["Alt-Enter, Ctrl-O", "Add a line without running"],
  ["Ctrl-C", "Clear the line, or stop what is running"],
  ["Ctrl-D", "Leave the shell"],
] as const;

export function helpLines(columns: number): string[] {
  const commands = Object.entries(COMMANDS).map(
    ([name, [parameter, help]]) => [`:${name} ${parameter}`, help] as const,
  );
  const width = Math.max(...commands.map(([usage]) => usage.length)) + 2;
  const isNarrow = commands.some(([, help]) => width + help.length > columns);
  const layOut = ([usage, help]: readonly [string, string]): string[] =>
    isNarrow ? [usage.trim(), `  ${help}`] : [usage.padEnd(width) + help];
  return [
    ...commands.flatMap(layOut),
    "",
    ...KEYS.flatMap(layOut),
    "",
    "A command may be cut short, as in :q.",
  ];
}

/** Each command's argument and help, in the order of `:help`. */
export const COMMANDS = {
  help: ["", "List the commands and keys"],
  doc: ["NAME", "Show the signature and an example of a function or method"],
  type: ["EXPR", "Show an expression's type"],
  time: ["EXPR", "Run an entry and show how long it took"],
  sql: ["QUERY", "Run SQL and show the result"],
  vars: ["", "List your bindings"],
  load: ["FILE", "Run a file as one entry"],
  paste: ["", "Take lines as one entry, until Ctrl-D"],
  edit: ["[FILE]", "Edit the last entry in $EDITOR and run it, or edit a file"],
  refresh: ["[--write]", "Compute stale declarations again with the new code"],
  watch: ["[EXPR]", "Run an expression after every reload, or list those"],
  unwatch: ["[N]", "End one watch, or all"],
  history: ["[N]", "Show the last entries"],
  save: ["FILE", "Write the good entries as a script"],
  replay: ["", "Reset, and run the good entries again"],
  reset: ["", "Forget all bindings, modules and views"],
  sh: ["COMMAND", "Run a shell command"],
  serve: ["[PORT|off]", "Let PySpark connect to this session"],
  silent: ["", "Turn the echo of values off or on"],
  set: ["style spark|rich", "Choose Spark's plain tables or drawn ones"],
  quit: ["", "Leave the shell"],
} as const;

export type CommandName = keyof typeof COMMANDS;

export interface CommandLine {
  readonly word: string;
  /** The commands that start with the word. */
  readonly matches: readonly CommandName[];
  /** Set where the word means one command. */
  readonly name?: CommandName;
  readonly argument: string;
}

export function commandIn(text: string): CommandLine | undefined {
  const [, word, argument = ""] = /^\s*:(\S*)\s*([^]*)$/.exec(text) ?? [];
  if (word === undefined) return undefined;
  const matches = (Object.keys(COMMANDS) as CommandName[]).filter((name) => name.startsWith(word));
  const name = matches.length === 1 ? matches[0] : matches.find((match) => match === word);
  return { word, matches, name, argument };
}

/** Whether the command's argument is TypeScript. */
export function takesCode(name: string | undefined): boolean {
  return name === "time" || name === "type" || name === "watch";
}

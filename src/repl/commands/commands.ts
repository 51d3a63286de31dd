import { refresh, runWatch } from "../live-code.ts";
import type { Shell } from "../shell.ts";
import { UsageError } from "../shell.ts";
import type { CommandLine, CommandName } from "../text/command-names.ts";
import { COMMANDS } from "../text/command-names.ts";
import { parsePort } from "../text/ports.ts";
import { showDoc } from "./doc.ts";
import { edit, pathFrom, replay, save } from "./files.ts";
import { helpLines } from "./help.ts";
import { showHistory, showType, showVariables } from "./inspection.ts";
import { runSql } from "./sql.ts";

/** A command that gives false has failed, and has said why. */
type Verdict = boolean | void;
type Command = (argument: string, shell: Shell) => Promise<Verdict> | Verdict;

const HANDLERS: Readonly<Record<CommandName, Command>> = {
  help: (_, shell) => shell.print(helpLines(shell.host.columns())),
  doc: showDoc,
  type: showType,
  vars: (_, shell) => showVariables(shell),
  history: showHistory,
  load: (file, shell) => shell.load(pathFrom(file), { echoes: true }),
  // Whoever reads the keys gathers the lines. Any that are here came with the command, in one paste.
  paste: (text, shell) => shell.enter(text),
  edit,
  save,
  replay: (_, shell) => replay(shell),
  quit: (_, shell) => shell.host.quit(),

  async time(code, shell) {
    const startedAt = performance.now();
    await shell.enter(code);
    shell.print([`Time taken: ${Math.round(performance.now() - startedAt)} ms`]);
  },

  sql: runSql,

  refresh(flag, shell) {
    if (flag !== "" && flag !== "--write") throw usageOf("refresh");
    return refresh(shell, { mayWrite: flag === "--write" });
  },

  async watch(expression, shell) {
    const { watches } = shell.workspace;
    if (expression === "" && watches.length === 0) return shell.say("Nothing is watched.");
    if (expression === "") return shell.print(watches.map((watched, at) => `${at + 1}  ${watched}`));
    await runWatch(shell, expression);
    if (!watches.includes(expression)) watches.push(expression);
  },

  unwatch(which, { workspace: { watches } }) {
    if (which === "") return void watches.splice(0);
    const at = watches.includes(which) ? watches.indexOf(which) : Number(which) - 1;
    if (watches[at] === undefined) throw new UsageError(`There is no watch ${which}. :watch lists them.`);
    watches.splice(at, 1);
  },

  reset(_, shell) {
    shell.reset();
    shell.say("The session is new.");
  },

  sh(command, shell) {
    const status = shell.host.runInTerminal(command);
    if (status !== 0) shell.say(`exit status ${status}`, "warning");
    return status === 0;
  },

  async serve(argument, shell) {
    const { serve, stopServing } = await import("../serving.ts");
    if (argument === "off") return stopServing(shell);
    const port = parsePort(argument || "0");
    if (port === undefined) throw usageOf("serve");
    return serve(shell, port);
  },

  silent(_, shell) {
    shell.preferences.isSilent = !shell.preferences.isSilent;
    shell.say(`Values are ${shell.preferences.isSilent ? "not echoed" : "echoed"}.`);
  },

  set(setting, { preferences }) {
    const style = /^style\s+(\w+)$/.exec(setting)?.[1];
    if (style !== "spark" && style !== "rich") throw usageOf("set");
    preferences.style = style;
  },
};

/** Gives whether the command succeeded, unless it throws. */
export async function runCommand(
  { word, name, matches, argument }: CommandLine,
  shell: Shell,
): Promise<boolean> {
  if (name === undefined) {
    const choices = matches.map((match) => `:${match}`).join(", ");
    const isAmbiguous = word !== "" && matches.length > 1;
    throw new UsageError(
      isAmbiguous ? `:${word} is ambiguous: ${choices}.` : `There is no command :${word}. Try :help.`,
    );
  }
  const [parameter] = COMMANDS[name];
  const given = argument.trim();
  const isMissing = given === "" && /^[^[]/.test(parameter);
  if (isMissing || (given !== "" && parameter === "" && name !== "paste" && name !== "help"))
    throw usageOf(name);
  return (await HANDLERS[name](given, shell)) !== false;
}

function usageOf(name: CommandName): UsageError {
  return new UsageError(`Write it as :${name} ${COMMANDS[name][0]}`.trim());
}

import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { savedScript } from "../saved-script.ts";
import type { Shell } from "../shell.ts";
import { UsageError } from "../shell.ts";

/** A command's argument as a path: it may stand in quotes, or start at the home folder. */
export function pathFrom(argument: string): string {
  return argument.replace(/^(["'])(.*)\1$/, "$2").replace(/^~(?=\/|$)/, homedir);
}

export function save(file: string, shell: Shell): void {
  const path = resolve(pathFrom(file));
  const { goodEntries } = shell.workspace;
  if (existsSync(path) && !shell.host.confirm(`${file} exists. Replace it?`))
    throw new UsageError(`${file} exists, and was left as it is. Choose another name.`);
  writeFileSync(path, savedScript(goodEntries, dirname(path)));
  shell.say(`Saved ${goodEntries.length} ${goodEntries.length === 1 ? "entry" : "entries"} to ${file}.`);
}

export async function replay(shell: Shell): Promise<boolean> {
  const { goodEntries } = shell.workspace;
  shell.reset();
  let succeeded = true;
  for (const { source, path } of goodEntries) {
    shell.say(`replaying ${source.name.startsWith("<") ? source.text : source.name}`);
    if (!(await shell.attempt(async () => shell.echoOutcome(await shell.run(source, path)))))
      succeeded = false;
  }
  return succeeded;
}

/** A file that was imported is reloaded by its save, like any other. */
export async function edit(file: string, shell: Shell): Promise<void> {
  if (file !== "") return openEditor(resolve(pathFrom(file)), shell);
  const folder = mkdtempSync(join(tmpdir(), "kindling-edit-"));
  const path = join(folder, "entry.ts");
  let edited: string;
  try {
    writeFileSync(path, shell.lastEntry && `${shell.lastEntry}\n`);
    openEditor(path, shell);
    edited = readFileSync(path, "utf8").trimEnd();
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  if (edited === "" || edited === shell.lastEntry.trimEnd()) return shell.say("Nothing was changed.");
  shell.say(edited);
  await shell.enter(edited);
}

function openEditor(path: string, shell: Shell): void {
  const isWindows = process.platform === "win32";
  // The variable holds a command, which may have arguments of its own.
  const editor = process.env.VISUAL || process.env.EDITOR || (isWindows ? "notepad" : "vi");
  const quoted = isWindows ? `"${path}"` : `'${path.replaceAll("'", "'\\''")}'`;
  const status = shell.host.runInTerminal(`${editor} ${quoted}`);
  if (status !== 0)
    throw new UsageError(`${editor} ended with status ${status}. $VISUAL or $EDITOR names the editor.`);
}

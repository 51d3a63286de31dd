import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import type { Host } from "./host.ts";
import { shortPath } from "./modules/file-names.ts";
import { readSource } from "./modules/module-file.ts";
import { promptPath, Shell } from "./shell.ts";
import { Turns } from "./turns.ts";
import type { SessionSettings } from "./workspace.ts";

/** Gives whether it ran to its end. Its error has been shown if not. */
export function runScript(
  shell: Shell,
  script: { file: string } | { code: string },
  preloads: readonly string[],
): Promise<boolean> {
  return shell.attempt(async () => {
    for (const file of preloads) await shell.load(file, { echoes: false });
    const path = "file" in script ? resolve(script.file) : promptPath();
    const source = "file" in script ? readSource(path) : { name: "<code>", text: script.code };
    await shell.workspace.evaluator.evaluate(source, path, "script");
  });
}

/** Runs the file now, and again after each change. The session and the unchanged modules stay warm. */
export function watchScript(
  host: Host,
  settings: SessionSettings,
  file: string,
  preloads: readonly string[],
): Shell {
  const turns = new Turns();
  const shell = new Shell(host, settings, () => void turns.take(rerun));
  const { watcher, modules } = shell.workspace;
  const run = async (firstLoads: readonly string[]): Promise<boolean> => {
    const startedAt = performance.now();
    const succeeded = await runScript(shell, { file }, firstLoads);
    const outcome = succeeded ? `finished in ${Math.round(performance.now() - startedAt)} ms` : "failed";
    shell.say(`${file} ${outcome}; waiting for changes`, succeeded ? "good" : "warning");
    return succeeded;
  };
  const rerun = async (): Promise<boolean> => {
    const saved = watcher!.takeChanges();
    if (saved.length === 0) return true;
    shell.say(`${saved.map(shortPath).join(", ")} changed`);
    modules.forget(saved);
    shell.workspace.renewStoppedSession();
    return run([]);
  };
  watcher!.add(realpathSync(file));
  void turns.take(() => run(preloads));
  return shell;
}

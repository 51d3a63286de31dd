// What follows a save: the reload, the naming of stale values, the watches, and `:refresh`.
import type { WriteGuard } from "../api/write-guard.ts";
import { setWriteGuard } from "../api/write-guard.ts";
import type { Declaration } from "./evaluate/origin.ts";
import { currentTask } from "./evaluate/task.ts";
import { viewLabel } from "./evaluate/views.ts";
import { shortPath } from "./modules/file-names.ts";
import type { Reload } from "./modules/live-modules.ts";
import type { Shell } from "./shell.ts";

const MAX_NAMES = 12;

class WriteDeclined extends Error {}

export async function reload(shell: Shell, saved: readonly string[]): Promise<void> {
  const { modules, watcher, trails } = shell.workspace;
  const startedAt = performance.now();
  let waitedMs = 0;
  const ask: WriteGuard = (target) => {
    const askedAt = performance.now();
    const isAllowed = askToWrite(shell, "Reloading", target);
    waitedMs += performance.now() - askedAt;
    return isAllowed;
  };
  let outcome: Reload;
  try {
    outcome = await guardingWrites(ask, () => modules.reload(saved));
  } catch (error) {
    shell.report(error);
    modules.restoreTrails(trails);
    return shell.say("The last good code stays in force.", "warning");
  } finally {
    watcher?.keepOnly(modules.files());
  }
  const { changed, deleted, lost } = outcome;
  for (const path of deleted)
    shell.say(`${shortPath(path)} was deleted. Its last code stays in force.`, "warning");
  if (changed.length === 0) return;
  const elapsed = Math.round(performance.now() - startedAt - waitedMs);
  shell.say(`reloaded ${listOf(changed.map(shortPath))} (${elapsed} ms)`, "good");
  for (const { path, name } of lost)
    shell.say(`${shortPath(path)} no longer exports ${name}, which keeps its old value.`, "warning");
  const stale = [...shell.workspace.staleness.stale().keys()];
  if (stale.length > 0)
    shell.say(`stale: ${listOf(stale)} (computed with the old code; :refresh)`, "warning");
  await runWatches(shell);
}

export async function runWatch(shell: Shell, expression: string): Promise<void> {
  const { value } = await shell.probe(expression);
  if (value !== undefined) shell.echo(expression, value);
}

/** Gives whether every declaration that it ran succeeded. */
export async function refresh(shell: Shell, { mayWrite }: { mayWrite: boolean }): Promise<boolean> {
  const { staleness, evaluator } = shell.workspace;
  if (staleness.stale().size === 0) {
    shell.say("Nothing is stale.");
    return true;
  }
  let succeeded = true;
  for (const declaration of staleness.staleDeclarations()) {
    if (staleness.staleInputsOf(declaration).length > 0) continue;
    const names = [...declaration.declares.keys(), ...[...declaration.views.keys()].map(viewLabel)].join(
      ", ",
    );
    const question = `${names} came from a statement that may do more. Run that again?`;
    if (declaration.mayHaveEffects && !shell.host.confirm(question)) continue;
    const guard: WriteGuard = (target) => {
      if (mayWrite || askToWrite(shell, `Refreshing ${names}`, target)) return true;
      throw new WriteDeclined();
    };
    try {
      await guardingWrites(guard, () => evaluator.reevaluate(declaration));
      echoRefreshed(shell, declaration);
    } catch (error) {
      if (error instanceof WriteDeclined) continue;
      shell.report(error);
      succeeded = false;
    }
  }
  const stillStale = staleness.stale();
  const left = [...stillStale.keys()];
  const assigned = left.filter((name) => stillStale.get(name)!.kind === "assignment");
  if (left.length > 0) shell.say(`still stale: ${listOf(left)}`, "warning");
  if (assigned.length > 0)
    shell.say(`Only declarations are run again. Assign ${listOf(assigned)} again yourself.`);
  if (left.length === 0) await runWatches(shell);
  return succeeded;
}

export async function guardingWrites<Result>(
  guard: WriteGuard,
  work: () => Promise<Result>,
): Promise<Result> {
  const lift = (): void => setWriteGuard(undefined);
  setWriteGuard(guard);
  try {
    return await currentTask().onInterrupt(lift, work);
  } finally {
    lift();
  }
}

async function runWatches(shell: Shell): Promise<void> {
  const guard: WriteGuard = (target) => askToWrite(shell, "The watch", target);
  for (const expression of shell.workspace.watches) {
    await shell.attempt(() => guardingWrites(guard, () => runWatch(shell, expression)));
  }
}

function askToWrite(shell: Shell, subject: string, target: string): boolean {
  const isAllowed = shell.host.confirm(`${subject} would write to ${shortPath(target)} again. Allow it?`);
  if (!isAllowed) shell.say(`Did not write to ${shortPath(target)}.`);
  return isAllowed;
}

function echoRefreshed(shell: Shell, { declares, views }: Declaration): void {
  for (const name of views.keys()) shell.say(`${viewLabel(name)} is made again.`);
  for (const [name, cell] of declares) {
    const isCurrent = shell.workspace.scope.bindings.get(name) === cell;
    if (isCurrent && !shell.preferences.isSilent) shell.echo(name, cell.value);
  }
}

function listOf(names: readonly string[]): string {
  const more = names.length - MAX_NAMES;
  return more > 0 ? `${names.slice(0, MAX_NAMES).join(", ")} and ${more} more` : names.join(", ");
}

// Where an engine spills. The name tells whose folder it is, so that a later engine can sweep up after a killed one.
import { lstat, readdir, rm } from "node:fs/promises";
import { hostname, tmpdir } from "node:os";
import { join } from "node:path";

/** With the host, because containers may share the temporary folder but not their process ids. */
function prefix(): string {
  return `kindling-spill-${hostname().replace(/[^\w.]/g, "_")}-`;
}

export function newSpillFolder(): string {
  return join(tmpdir(), `${prefix()}${process.pid}-${Math.random().toString(36).slice(2)}`);
}

/** Removes this user's folders whose process has ended. What cannot be removed is left. */
export async function sweepSpillFolders(): Promise<void> {
  const start = prefix();
  const names = await readdir(tmpdir()).catch(() => []);
  const sweep = async (name: string): Promise<void> => {
    const owner = /^(\d+)-[a-z\d]+$/.exec(name.slice(start.length))?.[1];
    if (!owner || isRunning(Number(owner))) return;
    const path = join(tmpdir(), name);
    const entry = await lstat(path);
    if (entry.isDirectory() && entry.uid === (process.getuid?.() ?? entry.uid))
      await rm(path, { recursive: true });
  };
  await Promise.allSettled(names.filter((name) => name.startsWith(start)).map(sweep));
}

function isRunning(processId: number): boolean {
  try {
    return process.kill(processId, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}

// `--serve` and `:serve`.
import { libraryFolder } from "../python/interpreter.ts";
import { findExport } from "../server/exports.ts";
import type { Server } from "../server/server.ts";
import { startServer } from "../server/server.ts";
import type { Shell } from "./shell.ts";

const servers = new WeakMap<Shell, Server>();

/** Prints the URL. A server that is running stays, unless another port is asked for. */
export async function serve(shell: Shell, port: number): Promise<void> {
  let server = servers.get(shell);
  if (!server || (port !== 0 && port !== server.port)) {
    const started = await startServer(port, { session: () => shell.workspace.activeSession, findExport });
    await server?.close();
    servers.set(shell, (server = started));
  }
  shell.say(`PySpark can connect to this URL. For "import kindling", add ${libraryFolder()} to PYTHONPATH.`);
  shell.print([server.url]);
}

export async function stopServing(shell: Shell): Promise<void> {
  const server = servers.get(shell);
  servers.delete(shell);
  await server?.close();
  shell.say(server ? "No longer serving." : "Nothing is being served.");
}

// Servers for tests: on loopback, on free ports, in temporary folders, and stopped when the test's process ends.
import { spawn } from "node:child_process";
import { mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const LOOPBACK = "127.0.0.1";
const START_LIMIT_MS = 180_000;

export interface Server {
  stop(): void;
}

const cleanups: (() => void)[] = [];

function cleanUp(): void {
  while (cleanups.length > 0) cleanups.pop()!();
}

process.on("exit", cleanUp);
// A signal ends the process without its exit event.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.once(signal, () => {
    cleanUp();
    process.kill(process.pid, signal);
  });
}

export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "kindling-test-"));
  cleanups.push(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

export async function freePort(): Promise<number> {
  const listener = createServer();
  await new Promise<void>((resolve) => listener.listen(0, LOOPBACK, resolve));
  const { port } = listener.address() as AddressInfo;
  await new Promise((resolve) => listener.close(resolve));
  return port;
}

/** Resolves once the server listens on `port`. It leads a process group, so its children end with it. */
export async function startServer(
  [command, ...args]: readonly string[],
  port: number,
  env: NodeJS.ProcessEnv = {},
): Promise<Server> {
  const folder = temporaryFolder();
  const logPath = join(folder, "server.log");
  const log = openSync(logPath, "w");
  const child = spawn(command!, args, {
    cwd: folder,
    env: { ...process.env, ...env },
    stdio: ["ignore", log, log],
    detached: true,
  });
  child.unref();
  let isRunning = true;
  for (const event of ["exit", "error"]) child.on(event, () => (isRunning = false));
  const stop = (): void => {
    if (isRunning) process.kill(-child.pid!, "SIGKILL");
    isRunning = false;
  };
  cleanups.push(stop);
  const deadline = Date.now() + START_LIMIT_MS;
  while (!(await isListening(port))) {
    if (!isRunning || Date.now() > deadline) {
      stop();
      throw new Error(`${command} did not start:\n${readFileSync(logPath, "utf8").slice(-4000)}`);
    }
    await sleep(200);
  }
  return { stop };
}

function isListening(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, LOOPBACK, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on("error", () => resolve(false));
  });
}

// `python.run` and `python.call`. Each starts Python as the client of a server that lasts as long as it does.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { Dataset } from "../api/dataset.ts";
import { SparkSession } from "../api/session.ts";
import { showValue } from "../closures/failures.ts";
import { illegalArgument, KindlingError } from "../plan/errors.ts";
import { addModuleFolder, checkTarget } from "../python/functions.ts";
import type { PythonFailure } from "../python/interpreter.ts";
import { errorOf, interpreter, missingPython, pythonEnvironment } from "../python/interpreter.ts";
import { findExport } from "./exports.ts";
import { startServer } from "./server.ts";

/** The module by which the launcher fetches a call's arguments and hands back its result. */
const CALLER = "<caller>";

export async function runScript(script: string, args: readonly (string | number)[]): Promise<void> {
  if (typeof script !== "string" || !existsSync(script))
    throw new KindlingError("PATH_NOT_FOUND", `There is no script ${showValue(script)}.`);
  if (!Array.isArray(args))
    throw illegalArgument(`Pass a script's arguments in an array, not as ${showValue(args)}.`);
  addModuleFolder(dirname(resolve(script)));
  await launch(["run", script, ...args.map(String)], SparkSession.builder().getOrCreate());
}

export async function callFunction(target: string, args: readonly unknown[]): Promise<unknown> {
  checkTarget(target);
  const frame = args.find((arg) => arg instanceof Dataset);
  let result: unknown;
  await launch(["call", target], frame?.sparkSession ?? SparkSession.builder().getOrCreate(), {
    arguments: () => args,
    finish: (value: unknown) => void (result = value),
  });
  return result;
}

async function launch(
  args: readonly string[],
  session: SparkSession,
  caller: Readonly<Record<string, unknown>> = {},
): Promise<void> {
  const server = await startServer(0, {
    session: () => session,
    findExport: (name, module) =>
      module === CALLER ? Promise.resolve(caller[name]) : findExport(name, module),
  });
  // The token travels in the environment, since other users can read a command line.
  const child = spawn(interpreter(), ["-u", "-m", "kindling_launcher", ...args], {
    env: { ...pythonEnvironment(), SPARK_REMOTE: server.url, SPARK_CONNECT_MODE_ENABLED: "1" },
    stdio: ["ignore", "pipe", "pipe", "pipe"],
  });
  const endChild = (): void => void child.kill();
  process.on("exit", endChild);
  try {
    child.stdout?.on("data", (data: Buffer) => process.stdout.write(data));
    child.stderr?.on("data", (data: Buffer) => process.stderr.write(data));
    const closed = once(child, "close").catch((error: Error) =>
      Promise.reject(errorOf(missingPython(error))),
    );
    const [ending, report] = await Promise.all([closed, text(child.stdio[3] as Readable)]);
    const [status, signal] = ending as [number | null, string | null];
    if (report !== "") throw errorOf(JSON.parse(report) as PythonFailure);
    if (status === 0) return;
    const how = signal ? `was stopped by ${signal}` : `exited with status ${status}`;
    throw new KindlingError("PYTHON_EXITED", `${args[1]} ${how}.`);
  } finally {
    process.off("exit", endChild);
    await server.close();
  }
}

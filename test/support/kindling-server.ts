import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { KINDLING } from "./project.js";

/** Where the package keeps its Python module. */
export const PYTHON_LIBRARY = fileURLToPath(new URL("../../dist/python", import.meta.url));

export interface KindlingServer {
  readonly url: string;
  /** Runs an entry at the shell's prompt, and gives the lines that it printed to stdout. */
  enter(entry: string): Promise<string[]>;
  stop(): void;
}

/** Starts `kindling --serve 0`, with a pipe for its prompt. */
export async function serveKindling(
  args: readonly string[],
  cwd: string,
  python?: string,
): Promise<KindlingServer> {
  const child = spawn(process.execPath, [KINDLING, "--serve", "0", ...args], {
    cwd,
    env: { ...process.env, PYSPARK_PYTHON: python, SPARK_REMOTE: undefined, NODE_OPTIONS: undefined },
  });
  const stop = (): void => void child.kill();
  process.on("exit", stop);
  let errors = "";
  child.stderr.setEncoding("utf8").on("data", (text: string) => (errors += text));
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const closed = once(child, "close");
  const nextLine = async (): Promise<string> => {
    const line = await lines.next();
    if (!line.done) return line.value;
    await closed;
    throw new Error(`Kindling has exited:\n${errors}`);
  };
  const enter = async (entry: string): Promise<string[]> => {
    const end = "end of entry";
    child.stdin.write(`${entry}\nconsole.log("${end}")\n`);
    const printed: string[] = [];
    for (let line = await nextLine(); line !== end; line = await nextLine()) printed.push(line);
    return printed;
  };
  return { url: await nextLine(), enter, stop };
}

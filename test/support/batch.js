import { spawn } from "node:child_process";
import { KINDLING } from "./project.js";

/** Runs the command without a terminal. `merged` sends stderr to stdout, in the order of writing. */
export function runKindling(project, args, { input = "", env, merged = false } = {}) {
  const command = [process.execPath, KINDLING, ...args];
  const [file, ...rest] = merged ? ["sh", "-c", 'exec "$@" 2>&1', "sh", ...command] : command;
  const child = spawn(file, rest, { cwd: project.folder, env: project.environment(env) });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"])
    child[stream].setEncoding("utf8").on("data", (text) => (output[stream] += text));
  child.stdin.on("error", () => {}).end(input);
  return new Promise((resolve) => child.on("close", (status) => resolve({ ...output, status })));
}

const INPUT = /^(?:ts>| {2}\|)(?: |$)/;

/**
 * Checks a session as it would look at the prompt. Lines after `ts> ` and `  | ` are piped in, and the others are
 * the output. Times are shown as N, and blank lines are left out.
 */
export async function checkTranscript(t, project, transcript, args = []) {
  const indent = /^\n( *)/.exec(transcript)[1].length;
  const lines = transcript.split("\n").map((line) => line.slice(indent));
  const input = lines.filter((line) => INPUT.test(line)).map((line) => `${line.replace(INPUT, "")}\n`);
  const { stdout } = await runKindling(project, args, { input: input.join(""), merged: true });
  const tidy = (all) =>
    all
      .map((line) => line.trimEnd())
      .filter(Boolean)
      .join("\n");
  t.is(
    tidy(stdout.replace(/\d+ ms\b/g, "N ms").split("\n")),
    tidy(lines.filter((line) => !INPUT.test(line))),
  );
}

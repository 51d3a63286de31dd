import { appendFileSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { Source } from "../../repl/compile/source.ts";
import { readSource } from "../../repl/modules/module-file.ts";
import { isFile } from "../../repl/modules/resolve.ts";
import type { Shell } from "../../repl/shell.ts";
import { PRIVATE_FILE, stateFile } from "../state-folder.ts";

const INIT_FILE = "kindling.init.ts";
/** A line for each answer: `yes` or `no`, the digest of the path and the text, and the path for the reader's sake. */
const ANSWERS_FILE = "init-answers";

/** The working folder's init file, if the user agrees to run it. It may come from a stranger's repository. */
export async function approvedInitFile(
  ask: (question: string) => boolean | null,
  shell: Shell,
): Promise<Source | undefined> {
  const path = resolve(INIT_FILE);
  if (!isFile(path)) return undefined;
  const source = readSource(path);
  const { createHash } = await import("node:crypto");
  const digest = createHash("sha256").update(JSON.stringify(source)).digest("hex");
  const remembered = rememberedAnswer(digest);
  const answer =
    remembered ?? ask(`This folder has a ${INIT_FILE}, which can run any code. Trust and load it?`);
  if (remembered === undefined && answer !== null)
    remember(`${answer ? "yes" : "no"} ${digest} ${JSON.stringify(path)}`);
  shell.say(answer ? `loading ${INIT_FILE}` : `${INIT_FILE} is not loaded. :load ${INIT_FILE} runs it.`);
  return answer ? source : undefined;
}

function rememberedAnswer(digest: string): boolean | undefined {
  try {
    const answers = readFileSync(stateFile(ANSWERS_FILE), "utf8")
      .split("\n")
      .map((line) => line.split(" "));
    const [word] = answers.findLast(([, answered]) => answered === digest) ?? [];
    return word === undefined ? undefined : word === "yes";
  } catch {
    return undefined;
  }
}

function remember(line: string): void {
  try {
    appendFileSync(stateFile(ANSWERS_FILE), `${line}\n`, { mode: PRIVATE_FILE });
  } catch {
    // The user is asked again next time.
  }
}

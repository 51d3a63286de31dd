import { mkdirSync } from "node:fs";
import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";

/** Files there hold what the user typed, so only the user may read them. */
export const PRIVATE_FILE = 0o600;
const PRIVATE_FOLDER = 0o700;

/** The path of a file in Kindling's XDG state folder, which is made if it is missing. */
export function stateFile(name: string): string {
  const { XDG_STATE_HOME: base = "" } = process.env;
  const folder = join(isAbsolute(base) ? base : join(homedir(), ".local", "state"), "kindling");
  mkdirSync(folder, { recursive: true, mode: PRIVATE_FOLDER });
  return join(folder, name);
}

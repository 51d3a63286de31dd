import type { ChalkInstance } from "chalk";
import { Chalk } from "chalk";

/** The sixteen colours suit any theme. A pipe, `NO_COLOR` and `TERM=dumb` get none. */
export function coloursFor({ isTTY }: { readonly isTTY?: boolean }): ChalkInstance {
  const { NO_COLOR, TERM } = process.env;
  return new Chalk({ level: isTTY && !NO_COLOR && TERM !== "dumb" ? 1 : 0 });
}

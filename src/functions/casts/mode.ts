import type { Settings } from "../../plan/settings.ts";

/** What a value that does not convert, or a result that overflows, gives: an error, Spark's old answer, or NULL. */
export type CastMode = "ansi" | "legacy" | "try";

export function sessionMode({ ansi }: Settings): CastMode {
  return ansi ? "ansi" : "legacy";
}

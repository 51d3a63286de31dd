import { loadEntryPoint } from "../values/lazy-import.ts";
import type * as Functions from "./functions.ts";

/** What runs Python is built apart, so that a session without it loads none of it. */
export function pythonFunctions(): typeof Functions {
  return loadEntryPoint("python-functions") as typeof Functions;
}

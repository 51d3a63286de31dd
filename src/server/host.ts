import type { SparkSession } from "../api/session.ts";

/** What a server serves. */
export interface ServerHost {
  /** Asked at each request, since the shell may have been reset. */
  session(): SparkSession;
  /** The value that a client calls by this name. `module` is a file or package, and without one the name is the prompt's. */
  findExport(name: string, module: string | undefined): Promise<unknown>;
}

import { KindlingError } from "../plan/errors.ts";
import { reportOf } from "../repl/error-report.ts";
import { Trails } from "../repl/evaluate/trails.ts";
import type { Host } from "../repl/host.ts";

/** For what a timer throws, or a promise that nobody awaits. */
export function onStrayErrors(report: (error: unknown) => void): void {
  for (const event of ["uncaughtException", "unhandledRejection"]) {
    // A handler of the user's own takes the shell's place, as it takes Node's.
    process.on(event, (error) => process.listenerCount(event) === 1 && report(error));
  }
}

const CLUSTER_FAULTS = /^(CONNECTION_FAILED|UNAUTHENTICATED|INVALID_HANDLE)/;

/** A session fails to start by its cluster's fault, or else on a setting from the command line, which is bad usage. */
export function startOrExit<Started>(host: Host, start: () => Started): Started {
  try {
    return start();
  } catch (error) {
    host.print({ kind: "error", report: reportOf(error, new Trails()) });
    return process.exit(error instanceof KindlingError && CLUSTER_FAULTS.test(error.errorClass) ? 1 : 2);
  }
}

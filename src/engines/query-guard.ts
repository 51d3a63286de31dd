import { KindlingError } from "../plan/errors.ts";

let areForbidden = false;

/** Does work that must not reach an engine, as completion must not. A query inside it throws. */
export function withoutQueries<Result>(work: () => Result): Result {
  const before = areForbidden;
  areForbidden = true;
  try {
    return work();
  } finally {
    areForbidden = before;
  }
}

/** For after an interrupt, which skips `finally` blocks. */
export function allowQueries(): void {
  areForbidden = false;
}

export function checkQueriesAllowed(): void {
  if (areForbidden) throw new KindlingError("QUERY_NOT_ALLOWED", "Only a query could tell this.");
}

let isInterrupted: (() => boolean) | undefined;

/** Lets another thread stop the work that this one blocks on. */
export function setInterruptCheck(check: (() => boolean) | undefined): void {
  isInterrupted = check;
}

export function interruptCheck(): (() => boolean) | undefined {
  return isInterrupted;
}

/** Called during every blocking wait. It stops the work and throws, but only once, so that clean-ups can run queries. */
export function checkInterrupt(stop?: () => void): void {
  if (!isInterrupted?.()) return;
  isInterrupted = undefined;
  stop?.();
  throw canceled();
}

export function canceled(): KindlingError {
  return new KindlingError("OPERATION_CANCELED", "The query was interrupted.");
}

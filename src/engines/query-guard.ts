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

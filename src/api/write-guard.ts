/** Decides whether a write goes ahead. */
export type WriteGuard = (target: string) => boolean;

let guard: WriteGuard | undefined;

/**
 * Every write to files, tables or databases asks this first, once, and does nothing if the answer is no.
 * `target` is what the user would call it: a path, or `table sales`. It must hold no password.
 */
export function mayWrite(target: string): boolean {
  return guard?.(target) ?? true;
}

/** The shell sets a guard while it runs code again that the user ran only once. */
export function setWriteGuard(replacement: WriteGuard | undefined): void {
  guard = replacement;
}

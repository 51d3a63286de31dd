/** What must be undone however a piece of work ends. An interrupt skips `finally` blocks, so the engine keeps the list. */
export class Cleanups {
  readonly #pending = new Set<() => void>();

  /** Gives the function that cleans up now, for the caller's `finally`. The cleanup runs only once. */
  add(cleanup: () => void): () => void {
    const once = (): void => {
      if (this.#pending.delete(once)) cleanup();
    };
    this.#pending.add(once);
    return once;
  }

  runAll(): void {
    for (const cleanup of [...this.#pending].reverse()) {
      try {
        cleanup();
      } catch {
        // The work was abandoned, so nobody is left to tell, and the other cleanups must still run.
      }
    }
  }
}

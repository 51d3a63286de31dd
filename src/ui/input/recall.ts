/** The entries of this run and earlier ones. */
export interface History {
  /** Oldest first. */
  readonly entries: readonly string[];
  add(entry: string): void;
}

/** Up and Down. They visit the entries that start with what was typed. */
export class HistoryWalk {
  readonly #draft: string;
  /** Newest first, after the draft. */
  readonly #stops: readonly string[];
  #at = 0;

  constructor({ entries }: History, draft: string) {
    this.#draft = draft;
    const fitting = entries.filter((entry) => entry.startsWith(draft));
    const visited = fitting.length > 0 ? fitting : entries;
    this.#stops = [draft, ...visited.filter((entry, at) => entry !== (visited[at + 1] ?? draft)).reverse()];
  }

  step(direction: "older" | "newer"): string {
    this.#at = Math.max(0, Math.min(this.#stops.length - 1, this.#at + (direction === "older" ? 1 : -1)));
    return this.#stops[this.#at] ?? this.#draft;
  }
}

/** Ctrl-R. */
export class HistorySearch {
  query = "";
  /** The entry on show. It stays when the query no longer finds any. */
  match = "";
  hasFailed = false;

  /** Newest first, each once. */
  readonly #entries: readonly string[];
  #at = 0;

  constructor({ entries }: History) {
    this.#entries = [...new Set(entries.toReversed())];
  }

  /** Where the query stands in the match. */
  get offset(): number {
    return Math.max(0, this.match.toLowerCase().indexOf(this.query.toLowerCase()));
  }

  setQuery(query: string): void {
    const from = query.startsWith(this.query) ? this.#at : 0;
    this.query = query;
    this.#findFrom(from);
  }

  findOlder(): void {
    this.#findFrom(this.match === "" ? 0 : this.#at + 1);
  }

  #findFrom(from: number): void {
    const query = this.query.toLowerCase();
    const at = this.#entries.findIndex(
      (entry, index) => index >= from && entry.toLowerCase().includes(query),
    );
    this.hasFailed = at < 0;
    if (at < 0) return;
    this.#at = at;
    this.match = this.#entries[at]!;
  }
}

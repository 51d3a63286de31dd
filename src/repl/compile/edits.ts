export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Puts `text` in the place of a span, which may be empty. */
export interface Edit extends Span {
  readonly text: string;
}

/** At one offset, what ends there comes before what starts there. */
const Rank = { closing: 0, following: 1, preceding: 2, opening: 3, replacing: 4 } as const;

/** Collects changes to code, in any order. No change adds or removes a line. */
export class Edits {
  readonly #edits: (Edit & { readonly rank: number; readonly reach: number })[] = [];

  replace({ start, end }: Span, text: string): void {
    this.#edits.push({ start, end, text, rank: Rank.replacing, reach: end });
  }

  /** `opening` ends with an open parenthesis, which is closed after the span. A later wrap goes outside an earlier. */
  wrap({ start, end }: Span, opening: string): void {
    this.#edits.push({ start, end: start, text: opening, rank: Rank.opening, reach: end });
    this.#edits.push({ start: end, end, text: ")", rank: Rank.closing, reach: end });
  }

  precede({ start, end }: Span, text: string): void {
    this.#edits.push({ start, end: start, text, rank: Rank.preceding, reach: end });
  }

  follow({ end }: Span, text: string): void {
    this.#edits.push({ start: end, end, text, rank: Rank.following, reach: end });
  }

  sorted(): Edit[] {
    return this.#edits
      .toReversed()
      .sort((a, b) => a.start - b.start || a.rank - b.rank || b.reach - a.reach)
      .map(({ start, end, text }) => ({ start, end, text }));
  }
}

export function applyEdits(code: string, edits: readonly Edit[]): string {
  let result = "";
  let copiedUpTo = 0;
  for (const { start, end, text } of edits) {
    result += code.slice(copiedUpTo, start) + text;
    copiedUpTo = end;
  }
  return result + code.slice(copiedUpTo);
}

export function offsetBeforeEdits(edits: readonly Edit[], offset: number): number {
  let growth = 0;
  for (const { start, end, text } of edits) {
    if (offset < start + growth) break;
    if (offset < start + growth + text.length) return start;
    growth += text.length - (end - start);
  }
  return offset - growth;
}

/** Spaces in the place of the text, so that all that follows keeps its line and column. */
export function blanked(text: string): string {
  return text.replace(/[^\n]/g, " ");
}

import type { AggregatorClosure } from "../../plan/closure.ts";
import { callUser } from "../failures.ts";

/** A window's frame as it moves over a partition. Rows enter at its end, and are numbered from 1. */
export interface MovingFrame {
  add(item: unknown, row: number): void;
  /** The aggregator's buffer for the rows from `first` on. Later calls ask for no earlier row. */
  bufferFrom(first: number): unknown;
}

/** A frame that starts with its partition only grows, so it needs nothing but the running buffer. */
export function growingFrame({ zero, reduce }: AggregatorClosure): MovingFrame {
  let buffer = callUser(zero);
  return {
    add: (item) => void (buffer = callUser(reduce, buffer, item)),
    bufferFrom: () => buffer,
  };
}

/** An aggregator cannot take a row out again, so as in Spark, any other frame keeps its items and is folded afresh. */
export function slidingFrame({ zero, reduce }: AggregatorClosure): MovingFrame {
  let entries: { readonly item: unknown; readonly row: number }[] = [];
  let start = 0;
  return {
    add: (item, row) => void entries.push({ item, row }),
    bufferFrom(first) {
      while (start < entries.length && entries[start]!.row < first) start++;
      if (start > entries.length / 2) [entries, start] = [entries.slice(start), 0];
      let buffer = callUser(zero);
      for (let at = start; at < entries.length; at++) buffer = callUser(reduce, buffer, entries[at]!.item);
      return buffer;
    },
  };
}

import type { Axis, Range } from "./axis.ts";

const ROUND_STEPS = [1, 2, 2.5, 5, 10];

/** Equal bins that cover a range. */
export interface Bins extends Range {
  readonly count: number;
}

/** At most `most` bins, whose edges are round numbers. */
export function roundBins({ isWhole, isTime }: Axis, { low, high }: Range, most: number): Bins {
  if (low === high) return { low, high: isWhole ? low + 1 : low, count: 1 };
  const magnitude = 10 ** Math.floor(Math.log10(high / most - low / most));
  const steps = [...ROUND_STEPS, 20].map((step) => step * magnitude);
  for (const step of isTime ? [] : steps.map((size) => (isWhole ? Math.max(1, size) : size))) {
    const first = Math.floor(low / step);
    // The last bin of fractions includes its upper edge. Whole numbers each belong to the bin that they start.
    const count = (isWhole ? Math.floor(high / step) + 1 : Math.ceil(high / step)) - first;
    const bins = { low: first * step, high: (first + count) * step, count };
    const isUsable = Number.isFinite(bins.high - bins.low) && (!isWhole || Number.isInteger(step));
    if (isUsable && count >= 1 && count <= most) return bins;
  }
  return { low, high, count: most };
}

export function binLabel(axis: Axis, bins: Bins, at: number): string {
  const { low, high, count } = bins;
  const edge = (index: number): number => low * (1 - index / count) + high * (index / count);
  const step = high / count - low / count;
  const isCounted = axis.isWhole && Math.abs(step - Math.round(step)) < 1e-9;
  const [from, to] = isCounted
    ? [Math.round(edge(at)), Math.round(edge(at + 1)) - 1]
    : [edge(at), edge(at + 1)];
  // An edge that should be zero can miss it by a rounding error.
  const text = (position: number): string =>
    axis.label(Math.abs(position) < step * 1e-9 ? 0 : position, bins);
  return from === to ? text(from) : `${text(from)} to ${text(to)}`;
}

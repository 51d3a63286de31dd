type Bin = [centre: number, height: number];

/** Ben-Haim and Tom-Tov's streaming histogram: each value is a bin, and the two nearest bins merge while there are too many. */
export function mergeIntoBins(values: readonly number[], limit: number): Bin[] {
  const bins: Bin[] = [];
  for (const value of values) {
    const next = bins.findIndex(([centre]) => centre >= value);
    if (bins[next]?.[0] === value) bins[next][1]++;
    else bins.splice(next < 0 ? bins.length : next, 0, [value, 1]);
    if (bins.length > limit) mergeNearest(bins);
  }
  return bins;
}

function mergeNearest(bins: Bin[]): void {
  const gapAfter = (at: number): number => bins[at + 1]![0] - bins[at]![0];
  let nearest = 0;
  for (let at = 1; at < bins.length - 1; at++) {
    if (gapAfter(at) < gapAfter(nearest)) nearest = at;
  }
  const [[left, leftHeight], [right, rightHeight]] = bins.slice(nearest) as [Bin, Bin];
  const height = leftHeight + rightHeight;
  bins.splice(nearest, 2, [left * (leftHeight / height) + (right / height) * rightHeight, height]);
}

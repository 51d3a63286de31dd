/** Work shorter than this shows no bar. */
export const PROGRESS_DELAY_MS = 500;

const MAX_BAR_WIDTH = 30;
const PULSE_WIDTH = 6;
const PULSE_STEP_MS = 100;

export interface ProgressBar {
  /** The bar is these three in a row. */
  readonly before: string;
  readonly filled: string;
  readonly after: string;
  readonly label: string;
}

/** Where the share that is done is unknown, a pulse runs along the bar. */
export function progressBar(
  elapsedMs: number,
  fraction: number | undefined,
  columns: number,
  detail?: string,
): ProgressBar {
  const seconds = elapsedMs / 1000;
  const time =
    seconds < 60 ? `${seconds.toFixed(1)}s` : `${Math.floor(seconds / 60)}m ${Math.floor(seconds % 60)}s`;
  const room = columns - " 100% 59m 59s ".length;
  const note = detail !== undefined && detail.length + 2 <= room ? `  ${detail}` : "";
  const label = `${fraction === undefined ? "" : ` ${Math.floor(fraction * 100)}%`} ${time}${note}`;
  const width = Math.max(0, Math.min(MAX_BAR_WIDTH, room - note.length));
  const pulseEnd = Math.floor(elapsedMs / PULSE_STEP_MS) % (width + PULSE_WIDTH);
  const start = fraction === undefined ? Math.max(0, pulseEnd - PULSE_WIDTH) : 0;
  const end = Math.min(width, fraction === undefined ? pulseEnd : Math.round(fraction * width));
  return {
    before: "░".repeat(start),
    filled: "█".repeat(end - start),
    after: "░".repeat(width - end),
    label,
  };
}

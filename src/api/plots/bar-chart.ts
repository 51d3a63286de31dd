import { widthOf } from "../../values/table-text.ts";
import { visible } from "../../values/visible-text.ts";
import { numberLabel } from "./axis.ts";
import { cut, spread } from "./labels.ts";

const EIGHTHS = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
const FULL = "█";
const MAX_BAR_WIDTH = 60;

export interface BarChart {
  readonly labelTitle: string;
  readonly valueTitle: string;
  readonly bars: readonly { readonly label: string; readonly value: number | null }[];
  readonly note?: string;
}

/** Bars lie on their side, so that each has room for its label. */
export function drawBars({ labelTitle, valueTitle, bars, note }: BarChart, columns: number): string {
  const values = bars.map(({ value }) => value ?? 0);
  const range = { low: Math.min(0, ...values), high: Math.max(0, ...values) };
  const texts = bars.map(({ value }) => (value === null ? "NULL" : numberLabel(value, range)));
  const labels = [labelTitle, ...bars.map(({ label }) => label)].map(visible);
  const labelWidth = Math.min(Math.max(...labels.map(widthOf)), Math.floor(columns * 0.6));
  const textWidth = Math.max(0, ...texts.map(({ length }) => length));
  const width = Math.max(2, Math.min(MAX_BAR_WIDTH, columns - labelWidth - textWidth - 4));
  const cellsOf = (value: number): number => (value / 2 / (range.high / 2 - range.low / 2 || 1)) * width;
  const zero = Math.round(cellsOf(-range.low));
  const margin = (label: string): string => {
    const shown = cut(label, labelWidth);
    return " ".repeat(labelWidth - widthOf(shown)) + shown;
  };
  const rows = values.map((value, at) => {
    const length = Math.abs(cellsOf(value));
    const bar =
      value < 0
        ? FULL.repeat(Math.max(1, Math.round(length))).padStart(zero)
        : " ".repeat(zero) + blocks(length);
    return `${margin(labels[at + 1]!)} ┤${bar} ${texts[at]}`;
  });
  const lines = [
    `${margin(labels[0]!)} │ ${cut(visible(valueTitle), columns - labelWidth - 3)}`,
    ...rows,
    `${margin("")} └${"─".repeat(width)}`,
    `${margin("")}  ${spread([numberLabel(range.low, range), numberLabel(range.high, range)], width)}`,
    ...(note ? [note] : []),
  ];
  return `${lines.join("\n")}\n`;
}

/** A value that is not zero always leaves a mark. */
function blocks(length: number): string {
  const eighths = length > 0 ? Math.max(1, Math.round(length * 8)) : 0;
  return FULL.repeat(Math.floor(eighths / 8)) + EIGHTHS[eighths % 8]!;
}

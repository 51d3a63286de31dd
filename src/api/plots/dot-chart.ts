import { widthOf } from "../../values/table-text.ts";
import { visible } from "../../values/visible-text.ts";
import { cut, spread } from "./labels.ts";

const ROWS = 15;
const MAX_COLUMNS = 90;
const BRAILLE = 0x2800;
/** A Braille character is two dots wide and four high. These are their bits, from the top left. */
const DOT_BITS = [
  [0x01, 0x08],
  [0x02, 0x10],
  [0x04, 0x20],
  [0x40, 0x80],
] as const;

/** An axis's title, and its labels at the low end, the middle and the high end. */
export interface AxisText {
  readonly title: string;
  readonly labels: readonly string[];
}

/** A grid of dots with axes. The origin is at the bottom left. */
export class DotChart {
  /** In dots. */
  readonly width: number;
  readonly height = ROWS * DOT_BITS.length;

  readonly #x: AxisText;
  readonly #y: AxisText;
  readonly #margin: number;
  readonly #cells: Uint8Array[];

  constructor(x: AxisText, y: AxisText, columns: number) {
    [this.#x, this.#y] = [x, y];
    this.#margin = Math.max(...y.labels.map(widthOf));
    const cellCount = Math.max(4, Math.min(MAX_COLUMNS, columns - this.#margin - 3));
    this.width = 2 * cellCount;
    this.#cells = Array.from({ length: ROWS }, () => new Uint8Array(cellCount));
  }

  dot(x: number, y: number): void {
    const fromTop = this.height - 1 - y;
    this.#cells[Math.floor(fromTop / 4)]![Math.floor(x / 2)]! |= DOT_BITS[fromTop % 4]![x % 2]!;
  }

  line(fromX: number, fromY: number, toX: number, toY: number): void {
    const steps = Math.max(Math.abs(toX - fromX), Math.abs(toY - fromY), 1);
    for (let step = 0; step <= steps; step++) {
      const along = (from: number, to: number): number => Math.round(from + ((to - from) * step) / steps);
      this.dot(along(fromX, toX), along(fromY, toY));
    }
  }

  toString(): string {
    const [margin, cellCount] = [this.#margin, this.width / 2];
    const [low, middle, high] = this.#y.labels;
    const labelAt = new Map([
      [0, high],
      [(ROWS - 1) / 2, middle],
      [ROWS - 1, low],
    ]);
    const rows = this.#cells.map((cells, at) => {
      const label = labelAt.get(at) ?? "";
      const dots = Array.from(cells, (bits) => (bits === 0 ? " " : String.fromCharCode(BRAILLE + bits)));
      return `${label.padStart(margin)} ${label === "" ? "│" : "┤"}${dots.join("")}`;
    });
    const indent = " ".repeat(margin + 2);
    const title = cut(visible(this.#x.title), cellCount);
    const lines = [
      cut(visible(this.#y.title), margin + cellCount),
      ...rows,
      `${" ".repeat(margin)} └${"─".repeat(cellCount)}`,
      indent +
        spread(
          this.#x.labels.map((label) => cut(visible(label), Math.floor((cellCount - 1) / 2))),
          cellCount,
        ),
      indent + " ".repeat(Math.floor((cellCount - widthOf(title)) / 2)) + title,
    ];
    return lines.map((line) => `${line.trimEnd()}\n`).join("");
  }
}

import type { DataType } from "../../plan/data-type.ts";
import { isNumeric } from "../../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { Column, ColumnOrName } from "../column.ts";
import type { DataFrame } from "../dataset.ts";
import { display } from "../display.ts";
import { col, count, dense_rank, lit, max, max_by, min, min_by, sum } from "../functions/index.ts";
import { Window } from "../window.ts";
import type { Axis, Range } from "./axis.ts";
import { axisOf, binOf } from "./axis.ts";
import { drawBars } from "./bar-chart.ts";
import { binLabel, roundBins } from "./bins.ts";
import type { AxisText } from "./dot-chart.ts";
import { DotChart } from "./dot-chart.ts";

const MAX_BARS = 40;
const DEFAULT_BINS = 15;
const MAX_BINS = 200;

/** A column that the user chose, under the name by which a plot's queries know it. */
interface Chosen {
  readonly column: Column;
  readonly title: string;
  readonly type: DataType;
}

type ChosenFor<Columns extends readonly unknown[]> = { [At in keyof Columns]: Chosen };

/** Of a column of dots: its place, its lowest and highest dot, and those where the line comes in and leaves. */
type Slice = [across: number, lowest: number, highest: number, first: number, last: number];

/** `df.plot`: charts in the terminal. The engine reduces the rows to what the chart can show, so none is left out. */
export class DataFramePlots {
  readonly #frame: DataFrame;

  /** @internal */
  constructor(frame: DataFrame) {
    this.#frame = frame;
  }

  /** A bar for each `x`, as long as the sum of its `y`, or the count of its rows. Of more than 40, the longest. */
  bar(x: ColumnOrName, y?: ColumnOrName): void {
    const [data, [key, value]] = this.#choose([x, y ?? lit(1).as("count")]);
    if (!isNumeric(value.type)) throw wrongType(value, "numbers");
    const numbers = data.select(key.column, this.#axis(value).position.as("value"));
    const barsOf = (frame: DataFrame): { label: string; value: number | null }[] =>
      frame
        .select(key.column.cast("string").as("label"), col("value"))
        .take(MAX_BARS + 1)
        .map((row) => ({ label: row.getString("label") ?? "NULL", value: row.getAs("value") }));
    // Rows that are few and distinct have been aggregated already, and keep the user's order.
    let bars = barsOf(numbers);
    const isSummed = bars.length > MAX_BARS || new Set(bars.map(({ label }) => label)).size < bars.length;
    if (isSummed) {
      const sums = numbers.groupBy(key.column).agg(sum("value").as("value"));
      const inOrder = axisOf(key.column, key.type, "UTC") && barsOf(sums.orderBy(key.column));
      bars =
        inOrder && inOrder.length <= MAX_BARS
          ? inOrder
          : barsOf(sums.orderBy(col("value").desc(), key.column));
    }
    if (bars.length === 0) return sayEmpty();
    const chart = {
      labelTitle: key.title,
      valueTitle: isSummed && y !== undefined ? `sum(${value.title})` : value.title,
      bars: bars.slice(0, MAX_BARS),
      note: bars.length > MAX_BARS ? `only showing the ${MAX_BARS} largest` : undefined,
    };
    display().chart((columns) => drawBars(chart, columns));
  }

  /** How the values of a column of numbers, dates or timestamps are spread over at most `bins` equal ranges. */
  hist(column: ColumnOrName, bins = DEFAULT_BINS): void {
    if (!Number.isInteger(bins) || bins < 1 || bins > MAX_BINS)
      throw illegalArgument(`A histogram has from 1 to ${MAX_BINS} bins, not ${String(bins)}.`);
    const [data, [chosen]] = this.#choose([column]);
    const axis = this.#axis(chosen);
    const [range] = rangesOf(data, [axis.position]);
    if (!range) return sayEmpty();
    const edges = roundBins(axis, range, bins);
    const counted = data
      .groupBy(binOf(axis.position, edges, edges.count))
      .agg(count("*"))
      .collect();
    const counts = new Map(counted.map((row) => [row.get(0), row.getAs<number>(1)]));
    const bars = Array.from({ length: edges.count }, (_, at) => ({
      label: binLabel(axis, edges, at),
      value: counts.get(at) ?? 0,
    }));
    const note = counts.has(null) ? `left out: ${counts.get(null)} null, NaN or infinite` : undefined;
    display().chart((columns) =>
      drawBars({ labelTitle: chosen.title, valueTitle: "count", bars, note }, columns),
    );
  }

  /** `y` against `x`, joined in the order of `x`. No peak is lost, however many rows there are. */
  line(x: ColumnOrName, y: ColumnOrName): void {
    this.#drawDots(x, y, (points, chart) => {
      const slices = points.groupBy("across").agg(min("up"), max("up"), min_by("up", "x"), max_by("up", "x"));
      let previous: [number, number] | undefined;
      for (const row of slices.orderBy("across").collect()) {
        const [across, lowest, highest, first, last] = row.toSeq() as Slice;
        if (previous) chart.line(...previous, across, first);
        chart.line(across, lowest, across, highest);
        previous = [across, last];
      }
    });
  }

  /** A dot wherever a row has that `x` and `y`. */
  scatter(x: ColumnOrName, y: ColumnOrName): void {
    this.#drawDots(x, y, (points, chart) => {
      for (const row of points.select("across", "up").distinct().collect())
        chart.dot(row.getInt(0), row.getInt(1));
    });
  }

  /** `mark` gets each row's `x`, and the dot that it falls on as `across` and `up`. */
  #drawDots(x: ColumnOrName, y: ColumnOrName, mark: (points: DataFrame, chart: DotChart) => void): void {
    const [data, [first, second]] = this.#choose([x, y]);
    const axes = [
      first.type.kind === "string" ? rankAxis(data, first, second) : this.#axis(first),
      this.#axis(second),
    ] as const;
    const positions = data
      .where(first.column.isNotNull().and(second.column.isNotNull()))
      .select(axes[0].position.as("x"), axes[1].position.as("y"))
      .na.drop();
    const [xRange, yRange] = rangesOf(positions, [col("x"), col("y")]);
    if (!xRange || !yRange) return sayEmpty();
    display().chart((columns) => {
      const chart = new DotChart(
        axisText(first, axes[0], xRange),
        axisText(second, axes[1], yRange),
        columns,
      );
      const across = binOf(col("x"), xRange, chart.width).as("across");
      mark(positions.select("x", across, binOf(col("y"), yRange, chart.height).as("up")), chart);
      return chart.toString();
    });
  }

  #choose<const Columns extends readonly ColumnOrName[]>(columns: Columns): [DataFrame, ChosenFor<Columns>] {
    const selected = this.#frame.select(...columns);
    const { fields } = selected.sparkSession.backend.schemaOf(selected.relation);
    if (fields.length !== columns.length)
      throw illegalArgument("A plot takes one column for each axis, and no star.");
    const chosen = fields.map(({ name, type }, at) => ({ column: col(`c${at}`), title: name, type }));
    return [selected.toDF(...chosen.map((_, at) => `c${at}`)), chosen as ChosenFor<Columns>];
  }

  #axis(chosen: Chosen): Axis {
    const axis = axisOf(chosen.column, chosen.type, this.#frame.sparkSession.conf.settings().timeZone);
    if (axis) return axis;
    throw wrongType(chosen, "numbers, dates or timestamps");
  }
}

/** Strings, such as "2026-01", stand at equal steps in their order. Only the ends are labelled. */
function rankAxis(data: DataFrame, { column }: Chosen, other: Chosen): Axis {
  const ends = data.where(other.column.isNotNull()).agg(min(column), max(column)).collect()[0]!;
  return {
    position: dense_rank().over(Window.orderBy(column)).cast("double"),
    isWhole: true,
    isTime: false,
    label(position, { low, high }) {
      if (position !== low && position !== high) return "";
      return ends.getString(position === low ? 0 : 1) ?? "";
    },
  };
}

/** Each is absent where its column has no values. */
function rangesOf(data: DataFrame, positions: readonly Column[]): (Range | undefined)[] {
  const row = data.select(positions.flatMap((position) => [min(position), max(position)])).collect()[0]!;
  return positions.map((_, at) =>
    row.isNullAt(2 * at) ? undefined : { low: row.getDouble(2 * at), high: row.getDouble(2 * at + 1) },
  );
}

function axisText({ title }: Chosen, axis: Axis, range: Range): AxisText {
  const { low, high } = range;
  const middle = low / 2 + high / 2;
  // Closer to zero than a dot can show.
  const isAboutZero = Math.abs(middle) < (high - low) / 500;
  const labels = [low, isAboutZero ? 0 : middle, high].map((position) => axis.label(position, range));
  return { title, labels: low === high ? ["", labels[1]!, ""] : labels };
}

function wrongType({ title, type }: Chosen, wanted: string): KindlingError {
  const message = `This plot needs ${wanted}, but ${quoteName(title)} is ${simpleString(type)}. Cast it, or count its values with plot.bar.`;
  return new KindlingError("PLOT_NOT_NUMERIC_COLUMN_ARGUMENT", message);
}

function sayEmpty(): void {
  display().text("(nothing to plot)\n");
}

import type { NameList } from "../by-name.ts";
import type { ColumnList, ColumnOrName } from "../column.ts";
import { toExpression, toExpressions } from "../column-arguments.ts";
import type { DataFrame, Dataset } from "../dataset.ts";
import type { Aggregates } from "../grouped-dataset.ts";
import { RelationalGroupedDataset } from "../grouped-dataset.ts";
import type { Columns } from "../operations/reshaping.ts";
import { transposed, unpivotOf } from "../operations/reshaping.ts";
import { DataFramePlots } from "../plots/plots.ts";
import { profileOf } from "../plots/profile.ts";
import { DataFrameStatFunctions } from "../stat-functions.ts";
import type { ColumnsOf } from "../typed/column-names.ts";
import { DatasetJoins } from "./joins.ts";

const DESCRIBED = ["count", "mean", "stddev", "min", "max"];
const SUMMARIZED = ["count", "mean", "stddev", "min", "25%", "50%", "75%", "max"];

/** The part of `Dataset` that groups, reshapes and sums up rows. */
export abstract class DatasetAggregation<Item> extends DatasetJoins<Item> {
  /** Groups the rows that agree on these columns. */
  groupBy(...columns: ColumnsOf<Item>): RelationalGroupedDataset {
    return new RelationalGroupedDataset(this.toDF(), { keys: toExpressions(columns) });
  }

  /** PySpark's other name for `groupBy`. */
  groupby(...columns: ColumnsOf<Item>): RelationalGroupedDataset {
    return this.groupBy(...columns);
  }

  /** Groups by these columns, then by each shorter start of the list, down to a grand total. */
  rollup(...columns: ColumnList): RelationalGroupedDataset {
    return this.#groupWithTotals("rollup", columns);
  }

  /** Groups by every subset of these columns. */
  cube(...columns: ColumnList): RelationalGroupedDataset {
    return this.#groupWithTotals("cube", columns);
  }

  #groupWithTotals(kind: "rollup" | "cube", columns: ColumnList): RelationalGroupedDataset {
    const keys = toExpressions(columns);
    return new RelationalGroupedDataset(this.toDF(), {
      keys,
      grouping: { kind, sets: keys.map((key) => [key]) },
    });
  }

  /** Groups by each of the sets. `columns` are the keys in the result. */
  groupingSets(sets: readonly (readonly ColumnOrName[])[], ...columns: ColumnList): RelationalGroupedDataset {
    const grouping = { kind: "groupingSets", sets: sets.map((set) => toExpressions(set)) } as const;
    return new RelationalGroupedDataset(this.toDF(), { keys: toExpressions(columns), grouping });
  }

  /** Aggregates all the rows as one group. */
  agg(...aggregates: Aggregates): DataFrame {
    return this.groupBy().agg(...aggregates);
  }

  /** Turns columns into rows. Without `values`, every column that is not among `ids` is turned. */
  unpivot(ids: Columns, values: Columns | null, variableName: string, valueName: string): DataFrame;
  unpivot(ids: Columns, variableName: string, valueName: string): DataFrame;
  unpivot(ids: Columns, ...rest: [Columns | null, string, string?]): DataFrame {
    const [values, variableName, valueName] =
      rest[2] === undefined ? [null, rest[0] as string, rest[1]] : rest;
    return this.derive(unpivotOf(this.relation, ids, values, variableName, valueName!));
  }

  /** Another name for `unpivot`. */
  get melt(): Dataset<Item>["unpivot"] {
    return this.unpivot.bind(this);
  }

  /** Swaps rows and columns. The index column, by default the first, names the new columns. It runs a query. */
  transpose(indexColumn?: ColumnOrName): DataFrame {
    const { backend, conf } = this.sparkSession;
    const index = indexColumn === undefined ? undefined : toExpression(indexColumn);
    return this.derive(
      transposed(backend, this.relation, index, Number(conf.get("spark.sql.transposeMaxValues"))),
    );
  }

  /** The count, mean, standard deviation, least and greatest value of numeric and string columns. */
  describe(...columns: NameList): DataFrame {
    return (columns.length > 0 ? this.toDF().select(...columns) : this).summary(DESCRIBED);
  }

  /** Like `describe` with quartiles, or with the statistics that you name, such as "count_distinct" and "90%". */
  summary(...statistics: NameList): DataFrame {
    return this.derive({
      kind: "statSummary",
      input: this.relation,
      statistics: statistics.length > 0 ? statistics.flat() : SUMMARIZED,
    });
  }

  /** Correlations, quantiles, cross tables and stratified samples. */
  get stat(): DataFrameStatFunctions {
    return new DataFrameStatFunctions(this.toDF());
  }

  /** PySpark's name for `stat.approxQuantile`. */
  get approxQuantile(): DataFrameStatFunctions["approxQuantile"] {
    return this.stat.approxQuantile.bind(this.stat);
  }

  /** PySpark's name for `stat.corr`. */
  get corr(): DataFrameStatFunctions["corr"] {
    return this.stat.corr.bind(this.stat);
  }

  /** PySpark's name for `stat.cov`. */
  get cov(): DataFrameStatFunctions["cov"] {
    return this.stat.cov.bind(this.stat);
  }

  /** PySpark's name for `stat.crosstab`. */
  get crosstab(): DataFrameStatFunctions["crosstab"] {
    return this.stat.crosstab.bind(this.stat);
  }

  /** PySpark's name for `stat.freqItems`. */
  get freqItems(): DataFrameStatFunctions["freqItems"] {
    return this.stat.freqItems.bind(this.stat);
  }

  /** PySpark's name for `stat.sampleBy`. */
  get sampleBy(): DataFrameStatFunctions["sampleBy"] {
    return this.stat.sampleBy.bind(this.stat);
  }

  /** Draws in the terminal: `bar`, `line`, `scatter` and `hist`. */
  get plot(): DataFramePlots {
    return new DataFramePlots(this.toDF());
  }

  /** A row for each column: its type, nulls, distinct values, range and a small histogram. It runs at once. */
  profile(): DataFrame {
    return profileOf(this.toDF());
  }
}

import type { Dataset, SparkSession } from "../../index.ts";
import { quoteIfNeeded, sameName } from "../../plan/names.ts";
import type { Completion } from "../messages.ts";
import { reference } from "../reference/reference.ts";
import { columnCandidates, fieldsAt, matching, named, viewNames } from "./candidates.ts";

const TYPED_NAME = /((?:\p{ID_Continue}+\.)*)(\p{ID_Continue}*)$/u;
const BEFORE_TABLE = /\b(?:from|join|table|view|into|describe|desc)\s+\w*$/i;

/** In an expression, such as `filter` takes. Functions are offered only where no column fits. */
export function completeSqlExpression(
  before: string,
  cursor: number,
  frames: readonly Dataset<unknown>[],
): Completion {
  const [, qualifier = "", typed = ""] = TYPED_NAME.exec(before)!;
  const path = qualifier.split(".").slice(0, -1);
  const startsAtColumn = fieldsAt(frames).some(({ name }) => sameName(name, path[0] ?? ""));
  // Otherwise the first part is the frame's alias.
  const fields = fieldsAt(frames, startsAtColumn ? path : path.slice(1));
  const columns = matching(typed, cursor, columnCandidates(fields, quoteIfNeeded));
  if (columns.candidates.length > 0 || typed === "" || path.length > 0) return columns;
  return matching(typed, cursor, named(reference().sqlFunctions.map(({ name }) => name)));
}

/** In a statement. Its tables may be named after the cursor, as in `SELECT na| FROM people`. */
export function completeSql(before: string, after: string, cursor: number, spark: SparkSession): Completion {
  const views = viewNames(spark);
  const [, qualifier = "", typed = ""] = TYPED_NAME.exec(before)!;
  if (BEFORE_TABLE.test(before)) return matching(typed, cursor, named(views));
  const words = `${before} ${after}`.split(/\P{ID_Continue}+/u).filter((word) => !sameName(word, "as"));
  const isView = (word: string): boolean => views.some((view) => sameName(view, word));
  const [alias = ""] = qualifier.split(".");
  const aliased = words.filter(
    (word, at) => isView(word) && alias !== "" && [word, words[at + 1]].includes(alias),
  );
  const mentioned = [aliased, words.filter(isView), views].find((names) => names.length > 0) ?? [];
  return completeSqlExpression(
    before,
    cursor,
    mentioned.flatMap((view) => frameOf(view, spark)),
  );
}

/** A table whose schema only a query can tell offers no columns. */
function frameOf(view: string, spark: SparkSession): Dataset<unknown>[] {
  try {
    return [spark.table(view)];
  } catch {
    return [];
  }
}

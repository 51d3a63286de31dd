import { SparkSession } from "kindling";

export const spark = SparkSession.builder().config("spark.sql.session.timeZone", "UTC").getOrCreate();

/** The rows of a DataFrame or a query, each cell cast to a string. */
export function cellsOf(query) {
  const frame = typeof query === "string" ? spark.sql(query) : query;
  const names = frame.columns.map((_, at) => `c${at}`);
  const renamed = frame.toDF(...names);
  const texts = renamed.select(names.map((name) => renamed.col(name).cast("string")));
  return texts.collect().map((row) => [...row]);
}

/** The class of the error that the action throws. */
export function errorClassOf(action) {
  try {
    action();
  } catch (error) {
    return error.errorClass ?? String(error);
  }
  return "no error";
}

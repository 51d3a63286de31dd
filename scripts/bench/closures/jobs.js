// Kindling's side of the jobs in peer.scala and peer.py.
import { availableParallelism } from "node:os";
import { length, sum, udf } from "kindling";

/** Words of 0 to 20 letters, which are the same on every run. */
export function writeWords(spark, rows, path) {
  const letters = "translate(md5(string(id)), '0123456789', 'ghijklmnop')";
  const words = spark.range(0, rows, 1, availableParallelism());
  words.selectExpr("id", `left(${letters}, int(id * 7919 % 21)) AS word`).write.parquet(path);
  return spark.read.parquet(path);
}

export function closureJobs(words, rows, keys) {
  const total = (column) => () => words.agg(sum(column)).first().get(0);
  const size = (text) => text.length;
  const pattern = /(a.*b)/;
  const matched = udf((text) => pattern.exec(text)?.[1] ?? "", "string");
  const means = words.sparkSession.sparkContext
    .range(0, rows)
    .map((n) => [n % keys, n % 1000])
    .mapValues((value) => [value, 1])
    .reduceByKey((a, b) => [a[0] + b[0], a[1] + b[1]])
    .mapValues(([added, count]) => added / count);
  return {
    column: total(length("word")),
    translated: total(udf(size, "int")("word")),
    // A bound function has no text to translate.
    length: total(udf(size.bind(undefined), "int")("word")),
    regex: total(length(matched("word"))),
    means: () => means.count(),
  };
}

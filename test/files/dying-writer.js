// Usage: dying-writer.js FOLDER MODE POINT [FORMAT ROWS]. Writes ids from 100, and kills itself at POINT:
// "query" for the middle of the query, a number for just before that rename, or "never".
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

const [folder, mode, point, format = "avro", rows = 2] = process.argv.slice(2);
const die = () => process.kill(process.pid, "SIGKILL");
const { renameSync } = fs;
let renames = 0;
fs.renameSync = (from, to) => (++renames === Number(point) ? die() : renameSync(from, to));
syncBuiltinESMExports();

const { SparkSession, udf } = await import("kindling");
const spark = SparkSession.builder().getOrCreate();
let frame = spark.range(100, 100 + Number(rows)).selectExpr("id", "int(id % 2) AS k");
if (point === "query") frame = frame.withColumn("id", udf(die, "long")(frame.col("id")));
try {
  frame.write
    .format(format)
    .mode(mode === "append" ? mode : "overwrite")
    .option("partitionOverwriteMode", mode === "dynamic" ? mode : "static")
    .partitionBy("k")
    .save(folder);
} catch (error) {
  console.log(error.message);
}

// Usage: racing-writer.js FOLDER MODE RIVAL. Writes the ids 100 and 101. Just before its files first go into FOLDER,
// the folder RIVAL takes that place, as another writer's would.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

const [folder, mode, rival] = process.argv.slice(2);
const { renameSync } = fs;
fs.renameSync = (from, to) => {
  if (to === folder && fs.existsSync(rival)) renameSync(rival, folder);
  renameSync(from, to);
};
syncBuiltinESMExports();

const { SparkSession } = await import("kindling");
const frame = SparkSession.builder().getOrCreate().range(100, 102).selectExpr("id", "int(id % 2) AS k");
try {
  frame.write
    .mode(mode === "dynamic" ? "overwrite" : mode)
    .option("partitionOverwriteMode", mode === "dynamic" ? mode : "static")
    .partitionBy("k")
    .avro(folder);
} catch (error) {
  console.log(error.errorClass);
}

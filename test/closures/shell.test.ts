import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import test from "ava";

const MODULE = `import { SparkSession } from "kindling";
export const factor: number = 2;
SparkSession.builder().getOrCreate().udf.register("scale", (n: number) => n * factor, "long");
export function size(text: string): number {
  return text.normalize().length;
}
`;

const SESSION = `import { size } from "./rules.ts"
import { readFileSync, writeFileSync } from "node:fs"
console.log("before", spark.sql("SELECT scale(21)").first().get(0))
writeFileSync("rules.ts", readFileSync("rules.ts", "utf8").replace("= 2;", "= 30;"))
:reload
console.log("after", spark.sql("SELECT scale(21)").first().get(0))
const names = spark.createDataFrame([[null]], "name string")
names.select(udf(size, "int")("name")).show()
:type names
`;

test("in the shell a registered UDF follows its module, a throw shows its line, and :type gives the row type", (t) => {
  const cwd = mkdtempSync(join(tmpdir(), "kindling-test-"));
  t.teardown(() => rmSync(cwd, { recursive: true }));
  writeFileSync(join(cwd, "rules.ts"), MODULE);
  const shell = fileURLToPath(new URL("../../bin/kindling.js", import.meta.url));
  const { stdout, stderr } = spawnSync(process.execPath, [shell], { cwd, input: SESSION, encoding: "utf8" });
  t.regex(stdout, /before 42\n.*after 630\n/s);
  t.regex(stderr, /rules\.ts:5:\d+: FAILED_EXECUTE_UDF.*\nIts input was null\n {2}return text\.normalize/);
  t.regex(stdout, /type Item = \{ name: string \| null \};/);
});

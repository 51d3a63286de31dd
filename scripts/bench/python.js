// A TypeScript UDF that PySpark calls on Kindling, beside the same UDF in Python on Spark. Spark needs Java.
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { python } from "../../test/integration/support/installation.ts";
import { KINDLING } from "../../test/support/project.js";
import { compare, resultsIn, scaled, scratchFolder } from "./measures.js";
import { sparkVariables } from "./peers/installation.js";

const ROWS = scaled(10_000_000);
/** Three times as fast. */
const LIMIT = 0.333;
const CLIENT = fileURLToPath(new URL("python/client.py", import.meta.url));

// The words have 0 to 20 letters. A call of exec is never translated, so the function runs in JavaScript.
const ON_KINDLING = `
const letters = "translate(md5(string(id)), '0123456789', 'ghijklmnop')";
spark.range(0, ${ROWS}, 1, ${availableParallelism()}).selectExpr(\`left(\${letters}, int(id * 7919 % 21)) AS word\`).write.parquet("words");
const pattern = /(a.*b)/;
spark.udf.register("matched", (text: string) => pattern.exec(text)?.[1] ?? "", "string");
await python.run(${JSON.stringify(CLIENT)}, ["kindling", "words"]);`;

const folder = scratchFolder();

async function resultsOf(command, args) {
  const env = { ...process.env, ...sparkVariables() };
  return resultsIn((await promisify(execFile)(command, args, { cwd: folder, env })).stdout);
}

writeFileSync(join(folder, "bench.ts"), ON_KINDLING);
const own = await resultsOf(process.execPath, [KINDLING, "bench.ts"]);
const spark = await resultsOf(python(), [CLIENT, "spark", "words"]);
console.log(`A regular expression on ${ROWS.toLocaleString("en")} strings, from PySpark`);
compare("TypeScript UDF on Kindling", own.typescript, "Python on Spark", spark.python, LIMIT);
compare("Python UDF on Kindling", own.python, "Python on Spark", spark.python);

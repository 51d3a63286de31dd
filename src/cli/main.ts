import { readFileSync } from "node:fs";
import { runInThisContext } from "node:vm";
import { transformSync } from "esbuild";
import * as kindling from "../index.ts";

const [file = ""] = process.argv.slice(2);
const preloaded = { ...kindling, spark: kindling.SparkSession.builder().getOrCreate() };
const { code } = transformSync(readFileSync(file, "utf8"), { loader: "ts", format: "esm" });
const script = `(async ({ ${Object.keys(preloaded)
  .filter((name) => name !== "typeof")
  .join(", ")} }) => {{${code}}})`;
await (runInThisContext(script, { filename: file }) as (names: object) => Promise<void>)(preloaded);

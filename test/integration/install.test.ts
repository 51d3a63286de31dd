// The package as a user gets it: packed, and installed outside the checkout.
import { execFileSync } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import test from "ava";
import { temporaryFolder } from "./support/servers.ts";

const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));
const TSC = createRequire(import.meta.url).resolve("typescript/bin/tsc");
const COUNT = ["-e", "console.log(spark.range(5).filter((row) => row.id > 1).count())"];

const PROGRAM = `
import { col, type DataFrame, SparkSession, sum, udf } from "kindling";

const spark = SparkSession.builder().getOrCreate();
const doubled = udf((id: number) => id * 2, "long");
const totals: DataFrame = spark.range(4).select(doubled(col("id")).as("n")).agg(sum("n"));
// @ts-expect-error A count is a number.
const wrong: string = totals.count();
console.log(totals.first()?.get(0), wrong);
`;

const project = temporaryFolder();
let tarball: string;

/** The variables that npm sets for its scripts would point another npm back at the checkout. */
function run(command: string, args: readonly string[], cwd = project): string {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|config_local_prefix)/.test(name),
  );
  return execFileSync(command, args, {
    cwd,
    env: Object.fromEntries(inherited),
    encoding: "utf8",
    stdio: "pipe",
  });
}

test.before(() => {
  const folder = temporaryFolder();
  run("npm", ["pack", "--pack-destination", folder], CHECKOUT);
  tarball = join(folder, readdirSync(folder)[0]!);
  writeFileSync(join(project, "package.json"), JSON.stringify({ private: true, type: "module" }));
  run("npm", ["install", "--no-audit", tarball]);
});

test("the command runs in the project that installed it", (t) => {
  t.is(run(join(project, "node_modules/.bin/kindling"), COUNT), "3\n");
});

test("a strict TypeScript program checks against the declarations, and runs on plain Node", (t) => {
  writeFileSync(join(project, "program.ts"), PROGRAM);
  run(process.execPath, [TSC, "--strict", "--target", "es2022", "--module", "nodenext", "program.ts"]);
  t.is(run(process.execPath, ["program.js"]), "12 1\n");
});

test("the command runs when installed globally", (t) => {
  const prefix = temporaryFolder();
  run("npm", ["install", "--global", "--no-audit", "--prefix", prefix, tarball]);
  t.is(run(join(prefix, "bin/kindling"), COUNT, prefix), "3\n");
});

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const DATA = join(ROOT, "data");

/** Printed between cases, so that one process can run a whole file. */
export const SEPARATOR = "\u241e";

/** The case files of a folder, each with the script that prints its answers. */
export function caseFiles(folder) {
  return readdirSync(join(ROOT, "cases", folder)).map((file) => {
    const text = readFileSync(join(ROOT, "cases", folder, file), "utf8");
    return { name: `${folder}/${file}`, ...(file.endsWith(".jsonl") ? sqlFile(text) : transcriptFile(text)) };
  });
}

const ANSWER_SQL = `
function answerOf({ sql, setup }) {
  const result = spark.sql(sql);
  if (setup) return { isDone: result.collect() !== undefined };
  const types = result.dtypes.map(([, type]) => type);
  const names = types.map((_, at) => "_" + at);
  const cells = names.map((name, at) => (types[at] === "binary" ? F.hex(name) : F.col(name).cast("string")));
  const rows = result.toDF(names).select(cells).collect();
  return { names: result.columns, types, rows: rows.map((row) => [...row]) };
}`;

function sqlFile(text) {
  const cases = text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line))
    .map((recorded) => ({ kind: "sql", title: recorded.sql.replace(/\s+/g, " "), recorded }));
  const steps = cases.map(({ recorded: { sql, setup } }) => {
    const statement = JSON.stringify({ sql: sql.replaceAll("$DATA", DATA), setup });
    return `console.log(JSON.stringify(answerOf(${statement})))`;
  });
  return { cases, script: scriptOf(ANSWER_SQL, steps) };
}

function transcriptFile(text) {
  const sections = Array.from(text.matchAll(/^### (.*)\n([^]*?)(?:^---\n([^]*?))?(?=^### |(?![^]))/gm));
  const all = sections.map(([, title, code, output = ""]) => ({ kind: "transcript", title, code, output }));
  const cases = all.filter(({ title }) => title !== "setup");
  const setup = all.filter(({ title }) => title === "setup").map(({ code }) => code);
  const steps = cases.map(({ code }) => code);
  return { cases, script: scriptOf(setup.join("\n"), steps) };
}

function scriptOf(setup, steps) {
  const guarded = steps.map(
    (step) =>
      `try {\n${step}\n} catch (error) { console.log("!!", error.errorClass, error.message) }\nconsole.log("${SEPARATOR}");`,
  );
  return [`const data = ${JSON.stringify(DATA)}, scratch = process.cwd();`, `${setup};`, ...guarded].join(
    "\n",
  );
}

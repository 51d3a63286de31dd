import { readFileSync } from "node:fs";
import test from "ava";
import { EXAMPLES } from "../../src/repl/reference/example-arguments.ts";
import { exampleOf } from "../../src/repl/reference/examples.ts";
import { runKindling } from "../support/batch.js";
import { Project } from "../support/project.js";

const { functions, classes } = JSON.parse(readFileSync("dist/reference.json", "utf8"));

const SETUP = `
const people = spark.createDataFrame(
  [["Ann", 34, "Oslo", Row("High St", 150), ["sql"]], ["Bo", 17, "Bern", Row("Low St", 3000), ["ts"]]],
  "name string, age int, city string, home struct<street: string, zip: int>, skills array<string>");
const staff = people.limit(1), row = people.first();
const cities = spark.createDataFrame([["Oslo", "NO"]], "city string, country string");
const numbers = sc.parallelize([1, 2, 3]), pairs = sc.parallelize([["a", 1], ["b", 2]]);
people.createOrReplaceTempView("people");
const failures = [];
function check(example, run) {
  try {
    run();
  } catch (error) {
    if (error.errorClass !== "NOT_IMPLEMENTED") failures.push(example + ": " + error.message);
  }
}
cities.write.partitionBy("country").saveAsTable("archive");
for (const format of ["parquet", "csv", "json", "avro", "xml"])
  check(format, () => people.select("name", "age").write.option("rowTag", "person").format(format).save("people." + format));
const resolve = (value) => value instanceof Column && !/ (ASC|DESC)|outer/.test(String(value)) && people.select(value);
`;

function membersOf(owner) {
  return owner in classes ? [...classes[owner].members, ...membersOf(classes[owner].parent)] : [];
}

test("every recorded example of :doc names a real member, and runs", async (t) => {
  const examples = Object.entries(EXAMPLES).flatMap(([owner, { args = {} }]) => {
    const members = owner === "functions" ? functions : membersOf(owner);
    return Object.keys(args)
      .flatMap((names) => names.split(" "))
      .map((name) => {
        const member = members.find((candidate) => candidate.name === name);
        t.truthy(member, `${owner}.${name}`);
        return exampleOf(owner, member);
      });
  });
  const checks = examples.map((example) => `check(${JSON.stringify(example)}, () => resolve(${example}));`);
  const project = new Project({
    "all.ts": `${SETUP}${checks.join("\n")}\nconsole.error(failures.join("\\n"))`,
  });
  const { stderr, status } = await runKindling(project, ["all.ts"]);
  t.deepEqual({ failures: stderr.replace(/^note: .*/gm, "").trim(), status }, { failures: "", status: 0 });
});

test("a member with no recorded example is shown with its parameters' names", (t) => {
  const signatures = [
    "fit(data: Map<string, number>, each: (a: A, b: B) => C, seed?: number, tries = 3): void",
  ];
  t.is(exampleOf("Model", { name: "fit", kind: "call", signatures }), "model.fit(data, each)");
});

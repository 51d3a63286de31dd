import test from "ava";
import { F, partitioning } from "kindling";
import { builtinFunctions } from "../../src/functions/table.ts";
import { unimplementedFamilies } from "../../src/functions/unimplemented.ts";
import { errorClassOf, spark } from "../support/session.ts";

const families = Object.values(unimplementedFamilies);

test("no function in the table is listed as unimplemented", (t) => {
  const listed = families.flatMap(({ names }) => names);
  t.deepEqual(
    listed.filter((name) => builtinFunctions.has(name)),
    [],
  );
});

test("a refused function is in the namespace, and fails by name", (t) => {
  for (const name of families.flatMap(({ names, isSqlOnly }) => (isSqlOnly ? [] : names))) {
    t.is(
      errorClassOf(() => spark.range(1).select(F[name]("id"))),
      "NOT_IMPLEMENTED",
      name,
    );
  }
});

test("a name that Spark lacks too is unresolved", (t) => {
  t.is(
    errorClassOf(() => spark.sql("SELECT hll_sketch(1)")),
    "UNRESOLVED_ROUTINE",
  );
});

test("a partition transform gives no value", (t) => {
  t.is(
    errorClassOf(() => spark.range(1).select(partitioning.years("id"))),
    "PARTITION_TRANSFORM_EXPRESSION_NOT_IN_PARTITIONED_BY",
  );
});

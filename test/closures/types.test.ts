import { fileURLToPath } from "node:url";
import test from "ava";
import ts from "typescript";
import { itemTypeText } from "../../src/values/typescript-types.ts";
import { spark } from "../support/session.ts";

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

test("the compiler checks a Dataset's columns and follows its types", (t) => {
  const fixture = pathOf("../fixtures/typed-datasets.ts");
  const program = ts.createProgram([fixture], {
    strict: true,
    noEmit: true,
    target: ts.ScriptTarget.ES2023,
    lib: ["lib.es2023.d.ts"],
    module: ts.ModuleKind.NodeNext,
    types: [],
    allowImportingTsExtensions: true,
    paths: { kindling: [pathOf("../../src/index.ts")] },
  });
  // Only the fixture is checked, which takes a fraction of the time that the library would.
  const source = program.getSourceFile(fixture);
  const problems = program.getSemanticDiagnostics(source).map(({ start, messageText }) => {
    const { line } = source.getLineAndCharacterOfPosition(start);
    return `line ${line + 1}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`;
  });
  t.deepEqual(problems, []);
});

test("an item's type is written as TypeScript", (t) => {
  const textOf = ({ relation, encoding }) => itemTypeText(spark.backend.schemaOf(relation), encoding);
  const frame = spark.sql(
    "SELECT 1L id, array('a', NULL) `a b`, map('k', 1.5) m, named_struct('d', DATE '2024-01-01') s",
  );
  t.is(textOf(frame), '{ id: number; "a b": (string | null)[]; m: Map<string, Decimal>; s: { d: Date } }');
  t.is(textOf(spark.createDataset([["a", 1]])), "[string | null, number | null]");
});

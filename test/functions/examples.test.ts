import test from "ava";
import { builtinFunctions } from "../../src/functions/table.ts";
import { cellsOf } from "../support/session.ts";

for (const [name, { example }] of builtinFunctions) {
  test(`the example of ${name}`, (t) => {
    const [query, result] = example;
    const firstColumn = cellsOf(`SELECT ${query}`).map(([cell]) => cell ?? "NULL");
    t.is(firstColumn.join("; "), result);
  });
}

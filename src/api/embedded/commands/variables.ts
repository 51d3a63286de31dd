import type { DataType } from "../../../plan/data-type.ts";
import { field, types } from "../../../plan/data-type.ts";
import { KindlingError } from "../../../plan/errors.ts";
import type { Expression } from "../../../plan/expression.ts";
import { attribute, literalOf } from "../../../plan/expression.ts";
import { quotePath } from "../../../plan/names.ts";
import type { Relation } from "../../../plan/relation.ts";
import { project } from "../../../plan/relation.ts";
import type { Value } from "../../../plan/value.ts";
import type { DeclareVariables, Name } from "../../../sql/statements/statement.ts";
import { collectValues, limited } from "../../actions.ts";
import { isDefaultWord } from "../catalog/store-assignment.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";

/** What DECLARE makes. A new value makes a new object. */
export interface Variable {
  readonly type: DataType;
  readonly value: Value;
  readonly initial: Expression;
}

function keyOf(name: Name): string {
  return name
    .join(".")
    .toLowerCase()
    .replace(/^(system\.)?session\./, "");
}

export function declareVariables(statement: DeclareVariables, backend: EmbeddedBackend): void {
  const { names, replace, initial = literalOf(types.null, null) } = statement;
  const taken = names.find((name) => backend.variables.has(keyOf(name)));
  if (taken && !replace) {
    throw new KindlingError(
      "VARIABLE_ALREADY_EXISTS",
      `The variable ${quotePath(taken)} exists. Use DECLARE OR REPLACE.`,
    );
  }
  const type = statement.type ?? backend.analyzer.analyzeExpression(initial).type;
  const value = backend.constant({ kind: "cast", child: initial, type });
  for (const name of names) backend.variables.set(keyOf(name), { type, value, initial });
}

/** The query gives one row with a value for each variable, or no row for nulls. */
export function setVariables(names: readonly Name[], values: Relation, backend: EmbeddedBackend): void {
  const targets = names.map((name) => {
    const variable = backend.variables.get(keyOf(name));
    if (variable) return variable;
    throw new KindlingError(
      "UNRESOLVED_VARIABLE",
      `There is no variable ${quotePath(name)}. DECLARE it first.`,
    );
  });
  if (new Set(names.map(keyOf)).size < names.length) {
    throw new KindlingError("DUPLICATE_ASSIGNMENTS", "A variable is set twice in this statement.");
  }
  const columns = targets.map(({ type }, at) => field(`c${at}`, type));
  const numbered: Relation = {
    kind: "toDF",
    input: withInitialValues(values, targets),
    names: columns.map(({ name }) => name),
  };
  const expressions = columns.map(({ name, type }): Expression => ({
    kind: "cast",
    child: attribute(name),
    type,
  }));
  const [row, another] = collectValues(backend, limited(project(numbered, expressions), 2));
  if (another)
    throw new KindlingError(
      "ROW_SUBQUERY_TOO_MANY_ROWS",
      "The query for the variables gives more than one row.",
    );
  names.forEach((name, at) =>
    backend.variables.set(keyOf(name), { ...targets[at]!, value: row?.[at] ?? null }),
  );
}

/** `SET VAR x = DEFAULT` */
function withInitialValues(values: Relation, targets: readonly Variable[]): Relation {
  if (values.kind !== "project" || values.input.kind !== "oneRow") return values;
  const expressions = values.expressions.map(
    (value, at) => (isDefaultWord(value) && targets[at]?.initial) || value,
  );
  return { ...values, expressions };
}

export function dropVariable(name: Name, ifExists: boolean, { variables }: EmbeddedBackend): void {
  if (variables.delete(keyOf(name)) || ifExists) return;
  throw new KindlingError("VARIABLE_NOT_FOUND", `There is no variable ${quotePath(name)}.`);
}

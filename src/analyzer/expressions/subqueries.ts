import { cast } from "../../functions/casts/cast.ts";
import { typeMismatch } from "../../functions/core/errors.ts";
import { literal } from "../../functions/core/expressions.ts";
import { widerType } from "../../functions/types/coercion.ts";
import { isOrderable, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { SubqueryExpression } from "../../plan/expression.ts";
import type { Relation } from "../../plan/relation.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { Correlation, Subquery, TypedExpression } from "../../plan/typed-expression.ts";
import { newColumnId } from "../../plan/typed-expression.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import type { Scope } from "../analysis.ts";
import { resolveIn, resolveInput } from "../analysis.ts";
import type { Resolved } from "../resolved.ts";
import { columnFor, extend, toQuery } from "../resolved.ts";
import { asMatch } from "./matches.ts";

export interface Correlated {
  readonly query: Resolved;
  readonly correlations: readonly Correlation[];
}

/** Resolves a relation that may use the scope's columns, though not the aliases of its select list. */
export function resolveCorrelated(relation: Relation, scope: Scope): Correlated {
  const correlations: Correlation[] = [];
  const outer = { scope: { ...scope, aliases: undefined }, correlations, uses: 0 };
  const query = resolveInput(relation, { ...scope.analysis, outer });
  return { query, correlations };
}

export function resolveSubquery({ form, query, values }: SubqueryExpression, scope: Scope): TypedExpression {
  const inner = resolveCorrelated(query, scope);
  const outerLabels = inner.correlations.map(({ value }) => value.label).join(", ");
  switch (form) {
    case "scalar":
      return { ...scalarSubquery(inner), written: query, label: `scalarsubquery(${outerLabels})` };
    case "exists":
      return { ...existsSubquery(inner), written: query, label: `exists(${outerLabels})` };
    case "in": {
      const sought = values.map((value) => resolveIn(scope, value));
      const left =
        sought.length === 1
          ? sought[0]!.label
          : `named_struct(${sought.map(({ label }) => `'${label}', ${label}`).join(", ")})`;
      const test = inSubquery(sought, inner, scope);
      return {
        ...asMatch(test.kind === "subquery" ? { ...test, written: query } : test, scope),
        label: `(${left} IN (listquery(${outerLabels})))`,
      };
    }
  }
}

function scalarSubquery({ query, correlations }: Correlated): Subquery {
  const [column, ...others] = query.output;
  if (!column || others.length > 0) {
    throw new KindlingError(
      "INVALID_SUBQUERY_EXPRESSION.SCALAR_SUBQUERY_RETURN_MORE_THAN_ONE_OUTPUT_COLUMN",
      `A subquery used as a value must have one column, not ${query.output.length}.`,
    );
  }
  return {
    kind: "subquery",
    form: "scalar",
    query: toQuery(query),
    correlations,
    type: column.type,
    nullable: true,
  };
}

function existsSubquery({ query, correlations }: Correlated): Subquery {
  return {
    kind: "subquery",
    form: "exists",
    query: toQuery(query),
    correlations,
    type: types.boolean,
    nullable: false,
  };
}

function inSubquery(
  sought: readonly TypedExpression[],
  { query, correlations }: Correlated,
  scope: Scope,
): TypedExpression {
  const { functions } = scope.analysis;
  if (sought.length !== query.output.length) {
    throw typeMismatch(
      "IN_SUBQUERY_LENGTH_MISMATCH",
      `IN has ${sought.length} values on its left, but its subquery has ${query.output.length} columns.`,
    );
  }
  const pairs = sought.map((value, at) => {
    const column = referenceTo(query.output[at]!);
    const type = widerType(value.type, column.type, functions);
    if (!type || !isOrderable(type)) {
      throw typeMismatch(
        "IN_SUBQUERY_DATA_TYPE_MISMATCH",
        `IN cannot compare ${simpleString(value.type)} with its subquery's ${simpleString(column.type)}. Cast one of them.`,
      );
    }
    return { value: cast(value, type, functions), column: cast(column, type, functions) };
  });
  if (pairs.length > 1) return rowInSubquery(pairs, { query, correlations }, scope);
  const { value, column } = pairs[0]!;
  const output = columnFor("value", column);
  const plan = extend(query.plan, [{ id: output.id, expression: column }]);
  const nullable = value.nullable || column.nullable;
  const candidates = { plan, output: [output], order: [] };
  return {
    kind: "subquery",
    form: "in",
    value,
    query: candidates,
    correlations,
    type: types.boolean,
    nullable,
  };
}

/** DuckDB compares rows as structs, where null equals null. Spark's answer is NULL where only a null hides a match. */
function rowInSubquery(
  pairs: readonly { value: TypedExpression; column: TypedExpression }[],
  { query, correlations }: Correlated,
  { analysis: { functions } }: Scope,
): TypedExpression {
  const given = pairs.map(({ value }) => ({ id: newColumnId(), value }));
  const equal = pairs
    .map(({ value: { type, nullable }, column }, at) =>
      functions.call("=", { kind: "column", id: given[at]!.id, type, nullable }, column),
    )
    .reduce((left, right) => functions.call("and", left, right));
  const anyRow = (condition: TypedExpression): Subquery =>
    existsSubquery({
      query: { ...query, plan: { kind: "filter", input: query.plan, condition } },
      correlations: [...correlations, ...given],
    });
  if (!equal.nullable) return anyRow(equal);
  const unknown = anyRow(functions.call("isnull", equal));
  return functions.call(
    "when",
    anyRow(equal),
    literal.boolean(true),
    unknown,
    literal.null(types.boolean),
    literal.boolean(false),
  );
}

import type { UserClosure, UserFunction } from "../../plan/closure.ts";
import type { DataType } from "../../plan/data-type.ts";
import { field, isNested, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression } from "../../plan/expression.ts";
import { alias, attribute, builtin, call, literalOf, sortOrder, star } from "../../plan/expression.ts";
import type { LocalRelation, Relation, Unpivot } from "../../plan/relation.ts";
import { project } from "../../plan/relation.ts";
import { collectValues, limited } from "../actions.ts";
import type { Backend } from "../backend.ts";
import type { ColumnOrName } from "../column.ts";
import { namedExpression, toExpressions } from "../column-arguments.ts";
import type { ResultLike } from "../typed/encoders.ts";
import { declaredType } from "../typed/encoders.ts";

export type Columns = ColumnOrName | readonly ColumnOrName[];

export function unpivotOf(
  input: Relation,
  ids: Columns,
  values: Columns | null | undefined,
  variableName: string,
  valueName: string,
): Unpivot {
  return {
    kind: "unpivot",
    input,
    ids: toExpressions([ids]),
    values: values ? toExpressions([values]).map((column) => ({ columns: [column] })) : undefined,
    variableName,
    valueNames: [valueName],
    includeNulls: true,
  };
}

/** The distinct values of a pivot's column, in order. Finding them takes a query. */
export function pivotValues(
  backend: Backend,
  input: Relation,
  column: Expression,
  limit: number,
): Expression[] {
  const distinct: Relation = {
    kind: "deduplicate",
    input: project(input, [alias(column, "value")]),
  };
  const sorted: Relation = {
    kind: "sort",
    input: distinct,
    order: [sortOrder(attribute("value"))],
    isGlobal: true,
  };
  const rows = collectValues(backend, limited(sorted, limit + 1));
  if (rows.length > limit) {
    throw new KindlingError(
      "PIVOT_VALUES_EXCEED_LIMIT",
      `The pivot's column has more than ${limit} values. List those that you want, or raise spark.sql.pivotMaxValues.`,
    );
  }
  const { type } = backend.schemaOf(sorted).fields[0]!;
  return rows.map(([value]) => literalOf(type, value!));
}

/** The rows become columns, so they must be read now. */
export function transposed(
  backend: Backend,
  input: Relation,
  indexColumn: Expression | undefined,
  limit: number,
): Relation {
  const names = backend.schemaOf(input).fields.map(({ name }) => name);
  const index = indexColumn ?? attribute(names[0] ?? "");
  const { name: indexName, type: indexType } = backend.schemaOf(project(input, [index])).fields[0]!;
  if (isNested(indexType)) {
    throw new KindlingError(
      "TRANSPOSE_INVALID_INDEX_COLUMN",
      "The index column must be of a simple type. Cast it to string.",
    );
  }
  const others = names.filter((name) => name.toLowerCase() !== indexName.toLowerCase());
  const cells = others.map((name) => attribute(name));
  const valueType = commonTypeOf(backend, input, cells);
  const present: Relation = { kind: "filter", input, condition: call("isnotnull", index) };
  const expressions: Expression[] = [
    { kind: "cast", child: index, type: types.string },
    ...cells.map((child) => ({ kind: "cast", child, type: valueType }) as const),
  ];
  const sorted: Relation = { kind: "sort", input: present, order: [sortOrder(index)], isGlobal: true };
  const rows = collectValues(backend, limited(project(sorted, expressions), limit + 1));
  if (rows.length > limit) {
    throw new KindlingError(
      "TRANSPOSE_EXCEED_ROW_LIMIT",
      `transpose takes at most ${limit} rows. Raise spark.sql.transposeMaxValues.`,
    );
  }
  const schema = types.struct([
    field("key", types.string, false),
    ...rows.map(([name]) => field(name as string, valueType)),
  ]);
  const flipped: LocalRelation["rows"] = others.map((name, at) => [name, ...rows.map((row) => row[at + 1]!)]);
  return { kind: "localRelation", schema, rows: flipped };
}

function commonTypeOf(backend: Backend, input: Relation, cells: readonly Expression[]): DataType {
  if (cells.length === 0) return types.string;
  const values = cells.map((column) => ({ columns: [column] }));
  try {
    const stacked: Unpivot = {
      kind: "unpivot",
      input,
      ids: [],
      values,
      variableName: "key",
      valueNames: ["value"],
      includeNulls: true,
    };
    return backend.schemaOf(stacked).fields[1]!.type;
  } catch (cause) {
    if (!(cause instanceof KindlingError) || cause.errorClass !== "UNPIVOT_VALUE_DATA_TYPE_MISMATCH")
      throw cause;
    throw new KindlingError(
      "TRANSPOSE_NO_LEAST_COMMON_TYPE",
      "The columns to transpose have no common type. Cast them to one.",
    );
  }
}

/** Each row once for each value that the function makes of its column `from`. */
export function explodedBy(
  input: Relation,
  from: string,
  to: string,
  expand: UserFunction,
  type?: ResultLike,
): Relation {
  const element = declaredType(type)?.type;
  const closure: UserClosure = {
    kind: "scalar",
    fn: (value) => Array.from(expand(value) as Iterable<unknown>),
    result: element && { type: types.array(element, true), isInferred: false },
    nullable: true,
    isVolatile: false,
  };
  const values = { ...call("UDF", namedExpression(from)), closure };
  return project(input, [star, alias(builtin("explode", values), to)]);
}

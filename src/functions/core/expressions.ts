import type { DataType, StructType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { containsNode, isFoldable } from "../../plan/traversal.ts";
import type {
  AggregateCall,
  Constant,
  Lambda,
  Native,
  TypedExpression,
  Variable,
} from "../../plan/typed-expression.ts";
import { constant, newColumnId } from "../../plan/typed-expression.ts";
import { engineType, structSql } from "./engine-types.ts";
import type { Sql, SqlPiece } from "./sql.ts";
import { joined, sql, text } from "./sql.ts";

/**
 * An expression from SQL that already has the engine type of `type`. It is nullable if anything in it is.
 * An expression may stand in the SQL many times: the lowering sees to it that the text does not explode.
 */
export function native(type: DataType, body: Sql, nullable?: boolean): Native {
  const indexes = new Map<TypedExpression, number>();
  const template = body.parts.map((part) => {
    if (typeof part === "string") return part;
    if (!indexes.has(part)) indexes.set(part, indexes.size);
    return indexes.get(part)!;
  });
  const args = [...indexes.keys()];
  return { kind: "native", type, template, args, nullable: nullable ?? anyNullable(args) };
}

/** Like `native`, for SQL whose DuckDB type may be another than Spark's. DuckDB drops a needless cast. */
export function nativeAs(type: DataType, body: Sql, nullable?: boolean): Native {
  const needsNoCast = type.kind === "boolean" || type.kind === "string";
  return native(type, needsNoCast ? body : sql`CAST(${body} AS ${engineType(type)})`, nullable);
}

export function anyNullable(expressions: readonly (TypedExpression | undefined)[]): boolean {
  return expressions.some((expression) => expression?.nullable);
}

export const literal = {
  null: (type: DataType = types.null): Constant => constant(type, null),
  boolean: (value: boolean): Constant => constant(types.boolean, value),
  int: (value: number): Constant => constant(types.int, value),
  long: (value: bigint | number): Constant => constant(types.long, BigInt(value)),
  double: (value: number): Constant => constant(types.double, value),
  string: (value: string): Constant => constant(types.string, value),
};

/** Marks the text of an error that Kindling's own SQL raised: the class, a colon, then the message. */
export const RAISED_PREFIX = "kindling:";

/** SQL that fails the query when it is evaluated. Pieces that are not strings are shown as DuckDB prints them. */
export function raise(errorClass: string, ...message: readonly (string | SqlPiece)[]): Sql {
  const pieces = message.map((piece) => (typeof piece === "string" ? text(piece) : piece));
  return sql`error(concat(${text(`${RAISED_PREFIX}${errorClass}:`)}, ${joined(pieces)}))`;
}

/** Whether some row may make the expression fail. */
export function mayRaise(root: TypedExpression): boolean {
  const raises = (node: TypedExpression): boolean =>
    node.kind === "closure" ||
    (node.kind === "native" &&
      node.template.some((part) => typeof part === "string" && part.includes(RAISED_PREFIX)));
  return containsNode(root, (node) => raises(node) && !isFoldable(node));
}

/** A number in a narrower type, or NULL. DuckDB drops a bare TRY_CAST that is compared with a constant. */
export function narrowedOrNull(type: DataType, value: SqlPiece): Native {
  return native(type, sql`coalesce(TRY_CAST(${value} AS ${engineType(type)}), NULL)`, true);
}

/** NULL where any of `args` is, for a DuckDB function that would give something else. */
export function unlessNull(args: readonly TypedExpression[], body: SqlPiece): Sql {
  const tests = args.filter((arg) => arg.nullable).map((arg) => sql`${arg} IS NOT NULL`);
  return tests.length === 0 ? sql`${body}` : sql`CASE WHEN ${joined(tests, sql` AND `)} THEN ${body} END`;
}

export interface VariableType {
  readonly type: DataType;
  readonly nullable: boolean;
}

/** A lambda for one of DuckDB's list functions. */
export function lambda<const Parameters extends readonly VariableType[]>(
  parameters: Parameters,
  body: (...variables: { [At in keyof Parameters]: Variable }) => TypedExpression | Sql,
): Lambda {
  const variables = parameters.map(({ type, nullable }): Variable => ({
    kind: "variable",
    id: newColumnId(),
    type,
    nullable,
  }));
  const result = body(...(variables as { [At in keyof Parameters]: Variable }));
  const typed = result.kind === "sql" ? native(types.null, result) : result;
  const ids = variables.map((variable) => variable.id);
  return { kind: "lambda", parameters: ids, body: typed, type: typed.type, nullable: false };
}

/** A call of one of DuckDB's own aggregate or window functions. */
export function engineAggregate(
  name: string,
  args: readonly TypedExpression[],
  type: DataType,
  options: Partial<Omit<AggregateCall, "kind" | "engineFunction" | "args" | "type">> = {},
): AggregateCall {
  return { kind: "aggregate", engineFunction: name, args, type, nullable: true, ...options };
}

export function makeStruct(members: readonly (readonly [name: string, value: TypedExpression])[]): Native {
  const type = types.struct(
    members.map(([name, { type, nullable, metadata }]) => ({ name, type, nullable, metadata })),
  );
  const values = members.map(([, value]) => sql`${value}`);
  return native(type, structSql(type, values), false);
}

export function structField(struct: TypedExpression, index: number): Native {
  const member = (struct.type as StructType).fields[index]!;
  const value = native(
    member.type,
    sql`struct_extract_at(${struct}, ${index + 1})`,
    struct.nullable || member.nullable,
  );
  return { ...value, metadata: member.metadata };
}

/** The elements must all have the type `element`. */
export function makeArray(element: DataType, elements: readonly TypedExpression[]): Native {
  return nativeAs(types.array(element, anyNullable(elements)), sql`[${joined(elements)}]`, false);
}

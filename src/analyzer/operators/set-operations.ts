import { cast } from "../../functions/casts/cast.ts";
import type { FunctionContext } from "../../functions/core/context.ts";
import {
  lambda,
  literal,
  makeStruct,
  native,
  structField,
  unlessNull,
} from "../../functions/core/expressions.ts";
import { sql } from "../../functions/core/sql.ts";
import { widerType } from "../../functions/types/coercion.ts";
import { normalizedKey } from "../../functions/types/ordering.ts";
import type { DataType, Field } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import type { SetOperation } from "../../plan/relation.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { newColumnId } from "../../plan/typed-expression.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import type { Analysis } from "../analysis.ts";
import { resolveInput } from "../analysis.ts";
import { columnsNamed } from "../expressions/columns.ts";
import { computed, kept } from "../expressions/stars.ts";
import type { NamedColumn, Resolved } from "../resolved.ts";
import { fresh, toQuery } from "../resolved.ts";
import { checkComparable, columnsAmong, distinct } from "./duplicates.ts";
import { select } from "./select-list.ts";

export function resolveSetOperation(operation: SetOperation, first: Resolved, analysis: Analysis): Resolved {
  const { operator, isAll, byName, allowMissingColumns = false } = operation;
  const { functions } = analysis;
  const second = resolveInput(operation.right, analysis);
  const [left, right] = byName ? alignByName(first, second, allowMissingColumns) : [first, second];
  const columns = combinedColumns(left, right, operator, functions);
  if (operator !== "union") columns.forEach(checkComparable);

  const isUnion = operator === "union";
  const inputs = [left, right].map((side) => {
    const query = toQuery(convertColumns(side, columns, functions, isUnion ? undefined : normalizedKey));
    return isUnion ? query : { ...query, order: [] };
  });
  const combined = fresh(
    { kind: "setOperation", operator, isAll: isAll || isUnion, inputs, columns },
    columns,
  );
  return isUnion && !isAll ? distinct(combined) : combined;
}

/** The output has the left side's names and ids. */
export function combinedColumns(
  left: Resolved,
  right: Resolved,
  operator: SetOperation["operator"],
  functions: FunctionContext,
): NamedColumn[] {
  const name = operator.toUpperCase();
  if (left.output.length !== right.output.length) {
    throw new KindlingError(
      "NUM_COLUMNS_MISMATCH",
      `${name} needs as many columns on each side, but the left has ${left.output.length} and the right ${right.output.length}.`,
    );
  }
  const used = new Set<NamedColumn["id"]>();
  return left.output.map((column, at) => {
    const other = right.output[at]!;
    const type =
      widerType(column.type, other.type, functions) ?? widerByPosition(column.type, other.type, functions);
    if (!type) {
      throw new KindlingError(
        "INCOMPATIBLE_COLUMN_TYPE",
        `${name} cannot combine ${simpleString(column.type)} with ${simpleString(other.type)} in column ${at + 1}, ${quoteName(column.name)}. Cast one side.`,
      );
    }
    const [inLeft, inRight] = [column, other].map(
      (side) => cast(referenceTo(side), type, functions).nullable,
    ) as [boolean, boolean];
    const nullability = { union: inLeft || inRight, intersect: inLeft && inRight, except: inLeft };
    const id = used.has(column.id) ? newColumnId() : column.id;
    used.add(id);
    return { ...column, id, type, nullable: nullability[operator], qualifier: undefined };
  });
}

/** Structs that differ only in the names of their fields are combined by position. */
function widerByPosition(left: DataType, right: DataType, functions: FunctionContext): DataType | undefined {
  const renamed = withNamesOf(left, right);
  return sameType(left, renamed) ? widerType(left, renamed, functions) : undefined;
}

function withNamesOf(model: DataType, type: DataType): DataType {
  if (model.kind === "array" && type.kind === "array")
    return { ...type, element: withNamesOf(model.element, type.element) };
  if (model.kind === "map" && type.kind === "map")
    return { ...type, key: withNamesOf(model.key, type.key), value: withNamesOf(model.value, type.value) };
  if (model.kind !== "struct" || type.kind !== "struct") return type;
  const fields = type.fields.map((member, at) => {
    const counterpart = model.fields[at] ?? member;
    return { ...member, name: counterpart.name, type: withNamesOf(counterpart.type, member.type) };
  });
  return types.struct(fields);
}

export function convertColumns(
  side: Resolved,
  columns: readonly NamedColumn[],
  functions: FunctionContext,
  finish: (value: TypedExpression) => TypedExpression = (value) => value,
): Resolved {
  const items = side.output.map((column, at) => {
    const value = finish(cast(referenceTo(column), columns[at]!.type, functions));
    return value.kind === "column" ? kept(column) : computed(column.name, value);
  });
  return select(side, items);
}

function alignByName(left: Resolved, right: Resolved, allowMissing: boolean): [Resolved, Resolved] {
  for (const { output } of [left, right]) {
    const repeated = output.find(({ name }) => columnsNamed(output, name).length > 1);
    if (repeated)
      throw new KindlingError(
        "COLUMN_ALREADY_EXISTS",
        `Two columns are called ${quoteName(repeated.name)}. Rename one.`,
      );
  }
  if (!allowMissing) left.output.forEach(({ name }) => columnsAmong(right.output, name));
  const merged = mergedFields(left.output, right.output, allowMissing);
  const arrange = (side: Resolved, fields: readonly Field[]): Resolved => {
    const items = fields.map((target) => {
      const [column] = columnsNamed(side.output, target.name);
      const value = column ? arrangeFields(referenceTo(column), target.type) : literal.null(target.type);
      return column && value.kind === "column" ? kept(column) : computed(target.name, value);
    });
    return select(side, items);
  };
  // Without allowMissing, an extra column on the right is kept so that the count shows as wrong.
  return [arrange(left, allowMissing ? merged : merged.slice(0, left.output.length)), arrange(right, merged)];
}

/** The left's fields, then those that only the right has, at every depth. */
function mergedFields(left: readonly Field[], right: readonly Field[], allowMissing: boolean): Field[] {
  const counterpart = (fields: readonly Field[], { name }: Field): Field | undefined =>
    fields.find((each) => sameName(each.name, name));
  const shared = left.map((member) => {
    const other = counterpart(right, member);
    return other ? { ...member, type: mergedType(member.type, other.type, allowMissing) } : member;
  });
  return [...shared, ...right.filter((member) => !counterpart(left, member))];
}

function mergedType(left: DataType, right: DataType, allowMissing: boolean): DataType {
  if (left.kind === "array" && right.kind === "array")
    return { ...left, element: mergedType(left.element, right.element, allowMissing) };
  if (left.kind !== "struct" || right.kind !== "struct") return left;
  const fields = mergedFields(left.fields, right.fields, allowMissing);
  if (allowMissing || (fields.length === left.fields.length && fields.length === right.fields.length))
    return types.struct(fields);
  throw new KindlingError(
    "FIELD_NOT_FOUND",
    `${simpleString(left)} and ${simpleString(right)} have different fields. Pass allowMissingColumns to fill them with nulls.`,
  );
}

/** Reorders and fills the fields of structs. The leaves keep their own types, for the union to widen. */
function arrangeFields(value: TypedExpression, shape: DataType): TypedExpression {
  const { type } = value;
  if (sameType(type, shape)) return value;
  if (type.kind === "array" && shape.kind === "array") {
    const each = lambda([{ type: type.element, nullable: type.containsNull }], (item) =>
      arrangeFields(item, shape.element),
    );
    return native(types.array(each.type, type.containsNull), sql`list_transform(${value}, ${each})`);
  }
  if (type.kind !== "struct" || shape.kind !== "struct") return value;
  const struct = makeStruct(
    shape.fields.map((target) => {
      const at = type.fields.findIndex(({ name }) => sameName(name, target.name));
      return [
        target.name,
        at < 0 ? literal.null(target.type) : arrangeFields(structField(value, at), target.type),
      ];
    }),
  );
  return native(struct.type, unlessNull([value], struct), value.nullable);
}

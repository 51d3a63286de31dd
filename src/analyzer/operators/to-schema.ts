// `Dataset.to`: columns and nested fields are matched to a schema by name.
import { cast } from "../../functions/casts/cast.ts";
import { transformList } from "../../functions/collections/lists.ts";
import { keysOf, mapOfDistinctKeys, valuesOf } from "../../functions/collections/map-building.ts";
import type { FunctionContext } from "../../functions/core/context.ts";
import { literal, makeStruct, native, structField, unlessNull } from "../../functions/core/expressions.ts";
import { canStore } from "../../functions/types/coercion.ts";
import type { DataType, Field } from "../../plan/data-type.ts";
import { containsType } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import type { ToSchema } from "../../plan/relation.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import type { Analysis } from "../analysis.ts";
import { columnsNamed, unresolvedColumn } from "../expressions/columns.ts";
import { computed } from "../expressions/stars.ts";
import type { Resolved } from "../resolved.ts";
import { select } from "./select-list.ts";

export function resolveToSchema({ schema }: ToSchema, input: Resolved, { functions }: Analysis): Resolved {
  const values = input.output.map(referenceTo);
  const items = schema.fields.map((target) => {
    if (!target.nullable && columnsNamed(input.output, target.name).length === 0)
      throw unresolvedColumn([target.name], input.output);
    return computed(target.name, conformField(values, target, functions));
  });
  return select(input, items);
}

function conformField(
  values: readonly TypedExpression[],
  target: Field,
  functions: FunctionContext,
): TypedExpression {
  const [value, ...others] = values.filter(({ name = "" }) => sameName(name, target.name));
  if (others.length > 0) {
    throw new KindlingError(
      "AMBIGUOUS_COLUMN_OR_FIELD",
      `Several columns are called ${quoteName(target.name)}. Rename one.`,
    );
  }
  if (!target.nullable && (!value || value.nullable)) {
    throw new KindlingError(
      "NULLABLE_COLUMN_OR_FIELD",
      `${quoteName(target.name)} may be null, but the schema says that it cannot.`,
    );
  }
  if (!value) return literal.null(target.type);
  const metadata = { ...value.metadata, ...target.metadata };
  return { ...conform(value, target.type, functions), metadata };
}

/** Unlike a cast, this matches the fields of structs by name, and does not parse strings. */
function conform(value: TypedExpression, to: DataType, functions: FunctionContext): TypedExpression {
  const from = value.type;
  if (sameType(from, to) && !containsType(from, ({ kind }) => kind === "struct")) return value;
  if (from.kind === "struct" && to.kind === "struct") {
    const members = from.fields.map(({ name }, at) => ({ ...structField(value, at), name }));
    const struct = makeStruct(
      to.fields.map((target) => [target.name, conformField(members, target, functions)]),
    );
    return native(struct.type, unlessNull([value], struct), value.nullable);
  }
  const each = (list: TypedExpression, target: DataType): TypedExpression =>
    transformList(list, (item) => conform(item, target, functions));
  if (from.kind === "array" && to.kind === "array") return each(value, to.element);
  if (from.kind === "map" && to.kind === "map")
    return mapOfDistinctKeys(each(keysOf(value), to.key), each(valuesOf(value), to.value));
  if (canStore(from, to)) return cast(value, to, functions, "ansi");
  throw new KindlingError(
    "INVALID_COLUMN_OR_FIELD_DATA_TYPE",
    `${value.name ?? "A value"} is ${simpleString(from)}, but the schema needs ${simpleString(to)}. Cast it first.`,
  );
}

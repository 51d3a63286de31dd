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
import type { DataType, Field } from "../../plan/data-type.ts";
import { isNested, isNumeric, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import type {
  Drop,
  LateralView,
  SubqueryAlias,
  ToDF,
  ToSchema,
  WithColumns,
  WithColumnsRenamed,
} from "../../plan/relation.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import type { Analysis } from "../analysis.ts";
import { scopeOf } from "../analysis.ts";
import { tryAttribute } from "../expressions/attributes.ts";
import { tryGenerator } from "../expressions/calls.ts";
import { columnsNamed, unresolvedColumn } from "../expressions/columns.ts";
import { computed, kept } from "../expressions/stars.ts";
import type { NamedColumn, Resolved } from "../resolved.ts";
import { metadataColumns, toQuery } from "../resolved.ts";
import { selectOrAggregate } from "./aggregation.ts";
import { generatedItems, resolveSelectList, select } from "./select-list.ts";
import { withTimeWindows } from "./time-windows.ts";

export function resolveWithColumns(
  { aliases, onlyReplaces }: WithColumns,
  source: Resolved,
  analysis: Analysis,
): Resolved {
  const { input, rewrite } = withTimeWindows(source, aliases, [], analysis);
  const added = resolveSelectList(aliases.map(rewrite), scopeOf(input, analysis));
  const byName = new Map(added.map((item) => [item.column.name.toLowerCase(), item]));
  const repeated = added.find((item) => byName.get(item.column.name.toLowerCase()) !== item);
  if (repeated) {
    throw new KindlingError(
      "COLUMN_ALREADY_EXISTS",
      `${quoteName(repeated.column.name)} is given twice. Keep one.`,
    );
  }
  const inPlace = source.output.map((column) => byName.get(column.name.toLowerCase()) ?? kept(column));
  const appended = added.filter(({ column }) => columnsNamed(source.output, column.name).length === 0);
  if (onlyReplaces && appended[0]) throw unresolvedColumn([appended[0].column.name], source.output);
  return selectOrAggregate(input, [...inPlace, ...appended], analysis);
}

export function resolveRenamed({ renames }: WithColumnsRenamed, input: Resolved): Resolved {
  const renamed = input.output.map((column) => {
    const name = renames.reduce(
      (current, [from, to]) => (sameName(current, from) ? to : current),
      column.name,
    );
    return name === column.name ? kept(column) : computed(name, referenceTo(column));
  });
  return select(input, renamed);
}

export function resolveDrop({ names, columns }: Drop, input: Resolved, analysis: Analysis): Resolved {
  const scope = scopeOf(input, analysis);
  const dropped = new Set(names.flatMap((name) => columnsNamed(input.output, name).map(({ id }) => id)));
  for (const column of columns) {
    const found = column.kind === "unresolvedAttribute" ? tryAttribute(column, scope) : undefined;
    if (found?.kind === "column") dropped.add(found.id);
  }
  return select(input, input.output.filter(({ id }) => !dropped.has(id)).map(kept));
}

export function resolveToDF({ names }: ToDF, input: Resolved): Resolved {
  return renameAll(input, names);
}

export function renameAll(input: Resolved, names: readonly string[]): Resolved {
  if (names.length !== input.output.length) {
    throw new KindlingError(
      "ASSIGNMENT_ARITY_MISMATCH",
      `There are ${input.output.length} columns but ${names.length} names. Give one name for each.`,
    );
  }
  return select(
    input,
    input.output.map((column, at) => computed(names[at]!, referenceTo(column))),
  );
}

export function resolveSubqueryAlias({ alias, columns }: SubqueryAlias, input: Resolved): Resolved {
  return qualified(columns ? renameAll(input, columns) : input, alias === undefined ? [] : [alias]);
}

/** The relation as a table of this name: only its output and its metadata can be named. */
export function qualified(input: Resolved, qualifier: readonly string[]): Resolved {
  const withQualifier = (column: NamedColumn): NamedColumn => ({ ...column, qualifier });
  return {
    ...toQuery(input),
    output: input.output.map(withQualifier),
    hidden: metadataColumns(input).map(withQualifier),
  };
}

export function resolveLateralView(view: LateralView, input: Resolved, analysis: Analysis): Resolved {
  const { generator, isOuter, tableAlias, columnAliases } = view;
  const generated = tryGenerator(generator, scopeOf(input, analysis));
  if (!generated) {
    throw new KindlingError(
      "UNSUPPORTED_GENERATOR.NOT_GENERATOR",
      `LATERAL VIEW needs a generator such as explode, not ${generator.name}.`,
    );
  }
  const qualifier = tableAlias === undefined ? undefined : [tableAlias];
  const items = generatedItems({ ...generated, isOuter: isOuter || generated.isOuter }, columnAliases);
  return select(input, [
    ...input.output.map(kept),
    ...items.map((item) => ({ ...item, column: { ...item.column, qualifier } })),
  ]);
}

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
  if (from.kind === "struct" && to.kind === "struct") {
    const members = from.fields.map(({ name }, at) => ({ ...structField(value, at), name }));
    const struct = makeStruct(
      to.fields.map((target) => [target.name, conformField(members, target, functions)]),
    );
    return native(struct.type, unlessNull([value], struct), value.nullable);
  }
  if (from.kind === "array" && to.kind === "array") {
    const each = lambda([{ type: from.element, nullable: from.containsNull }], (item) =>
      conform(item, to.element, functions),
    );
    return native(types.array(each.type, from.containsNull), sql`list_transform(${value}, ${each})`);
  }
  const isTime = ({ kind }: DataType): boolean =>
    kind === "date" || kind === "timestamp" || kind === "timestampNtz";
  const fits =
    from.kind === to.kind ||
    from.kind === "null" ||
    (to.kind === "string" && !isNested(from)) ||
    [isNumeric, isTime].some((isOfFamily) => isOfFamily(from) && isOfFamily(to));
  if (fits) return cast(value, to, functions, "ansi");
  throw new KindlingError(
    "INVALID_COLUMN_OR_FIELD_DATA_TYPE",
    `${value.name ?? "A value"} is ${simpleString(from)}, but the schema needs ${simpleString(to)}. Cast it first.`,
  );
}

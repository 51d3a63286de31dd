import { literal, makeStruct, structField } from "../../functions/core/expressions.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression, UnresolvedRegex, UnresolvedStar } from "../../plan/expression.ts";
import { quotePath, sameName } from "../../plan/names.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import type { Scope } from "../analysis.ts";
import { resolveInput } from "../analysis.ts";
import type { NamedColumn } from "../resolved.ts";
import { columnFor, isMetadataColumn } from "../resolved.ts";
import { correlate, tryAttribute } from "./attributes.ts";
import { hasQualifier, matchColumn, unresolvedColumn } from "./columns.ts";
import { findFrameColumn, foreignColumn } from "./frame-columns.ts";

/** A column of a select list, and what computes it. */
export interface Selected {
  readonly column: NamedColumn;
  readonly value: TypedExpression;
}

export function kept(column: NamedColumn): Selected {
  return { column, value: referenceTo(column) };
}

export function computed(name: string, value: TypedExpression): Selected {
  return { column: columnFor(name, value), value };
}

export function isStar(expression: Expression): expression is UnresolvedStar | UnresolvedRegex {
  return expression.kind === "unresolvedStar" || expression.kind === "unresolvedRegex";
}

export function expandStar(star: UnresolvedStar | UnresolvedRegex, scope: Scope): Selected[] {
  const output = scope.layers[0]?.output ?? [];
  if (star.kind === "unresolvedRegex") return matching(star.pattern, output, scope).map(kept);
  const { origin, target, except } = star;
  if (origin) {
    return resolveInput(origin, scope.analysis).output.map((column) => {
      const found = findFrameColumn(origin, column, scope);
      if (!found) throw foreignColumn(column.name);
      return kept(found);
    });
  }
  const all = target ? expandTarget(target, scope) : output.map(kept);
  return except ? without(all, except) : all;
}

/** The pattern is Java's, so the function that knows that dialect does the matching. */
function matching(pattern: string, columns: readonly NamedColumn[], { analysis }: Scope): NamedColumn[] {
  const { functions } = analysis;
  const whole = literal.string(`(?i)^(?:${pattern})$`);
  return columns.filter(({ name }) =>
    functions.constant(functions.call("rlike", literal.string(name), whole)),
  );
}

function expandTarget(target: readonly string[], scope: Scope): Selected[] {
  const ofTable = columnsOfTable(target, scope);
  if (ofTable.length > 0) return ofTable.map(kept);
  const { outer } = scope.analysis;
  const ofOuterTable = outer ? columnsOfTable(target, outer.scope) : [];
  if (outer && ofOuterTable.length > 0)
    return ofOuterTable.map((column) => computed(column.name, correlate(referenceTo(column), outer)));
  const struct = tryAttribute({ kind: "unresolvedAttribute", parts: target }, scope);
  if (struct?.type.kind === "struct") return fieldsOf(struct);
  const problem = struct
    ? `is ${simpleString(struct.type)}, not a struct`
    : "is neither a table nor a column here";
  throw new KindlingError(
    "CANNOT_RESOLVE_STAR_EXPAND",
    `${quotePath(target)} ${problem}, so .* cannot follow it.`,
  );
}

function columnsOfTable(table: readonly string[], { layers }: Scope): NamedColumn[] {
  const { output = [], hidden = [] } = layers[0] ?? {};
  const joinKeys = hidden.filter((column) => !isMetadataColumn(column));
  return [...joinKeys, ...output].filter((column) => hasQualifier(column, table));
}

function fieldsOf(struct: TypedExpression): Selected[] {
  const fields = struct.type.kind === "struct" ? struct.type.fields : [];
  return fields.map(({ name }, at) =>
    computed(name, { ...structField(struct, at), name, label: `${struct.label}.${name} AS ${name}` }),
  );
}

/** `* EXCEPT (a, s.b)`: drops whole columns, and rebuilds the structs that lose a field. */
function without(all: readonly Selected[], paths: readonly (readonly string[])[]): Selected[] {
  const columns = all.map(({ column }) => column);
  const matches = paths.map((path) => {
    const match = matchColumn(columns, path);
    if (!match) throw unresolvedColumn(path, columns);
    return match;
  });
  return all.flatMap((selected) => {
    const inside = matches
      .filter(({ column }) => column.id === selected.column.id)
      .map(({ fields }) => fields);
    if (inside.length === 0) return selected;
    if (inside.some((fields) => fields.length === 0)) {
      if (inside.length === 1) return [];
      throw new KindlingError(
        "EXCEPT_OVERLAPPING_COLUMNS",
        `EXCEPT names ${quotePath([selected.column.name])} more than once. Keep one mention.`,
      );
    }
    const members = fieldsOf(selected.value);
    const missing = inside.find(([name = ""]) => !members.some(({ column }) => sameName(column.name, name)));
    if (missing)
      throw new KindlingError(
        "FIELD_NOT_FOUND",
        `${quotePath([selected.column.name])} has no field ${quotePath(missing)}.`,
      );
    const rest = without(members, inside).map(({ column, value }) => [column.name, value] as const);
    return computed(selected.column.name, makeStruct(rest));
  });
}

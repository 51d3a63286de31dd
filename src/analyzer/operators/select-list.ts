import type { Generated } from "../../functions/core/definition.ts";
import { native } from "../../functions/core/expressions.ts";
import { sql } from "../../functions/core/sql.ts";
import type { Metadata } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression } from "../../plan/expression.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { ascending } from "../../plan/typed-expression.ts";
import type { Computed } from "../../plan/typed-relation.ts";
import { inSequence, newAttribute, referenceTo } from "../../plan/typed-relation.ts";
import type { Binding, Scope } from "../analysis.ts";
import { resolveIn } from "../analysis.ts";
import { tryGenerator } from "../expressions/calls.ts";
import { columnsNamed, matchInLayers } from "../expressions/columns.ts";
import type { Selected } from "../expressions/stars.ts";
import { computed, expandStar, isStar, kept } from "../expressions/stars.ts";
import { lift } from "../lifting.ts";
import type { NamedColumn, Resolved } from "../resolved.ts";
import { extend, materialize } from "../resolved.ts";

/** One output column. For a generator's, `value` is the array whose elements it takes. */
export interface SelectItem extends Selected {
  readonly generator?: Generated;
  readonly declared?: Metadata;
}

export function resolveSelectList(expressions: readonly Expression[], scope: Scope): SelectItem[] {
  const aliases: Binding[] = [];
  const withAliases: Scope = { ...scope, aliases };
  const visible = scope.layers[0]?.output ?? [];
  return expressions.flatMap((expression): SelectItem[] => {
    if (isStar(expression)) return expandStar(expression, scope);
    if (expression.kind === "ordinal") return [kept(columnAt(expression.position, visible))];
    const alias = expression.kind === "alias" ? expression : undefined;
    const generated = tryGenerator(alias?.child ?? expression, withAliases);
    if (generated) {
      const items = generatedItems(generated, alias?.names ?? []);
      aliases.push(
        ...items.map(({ column }) => ({ name: column.name, value: referenceTo(column), isGenerated: true })),
      );
      return items;
    }
    const value = resolveIn(withAliases, expression);
    const name = defaultName(expression, value, scope);
    if (alias) aliases.push({ name, value });
    // A column that is only named again stays the same column.
    const same =
      expression.kind === "unresolvedAttribute" &&
      value.kind === "column" &&
      columnsNamed(visible, name).findLast(({ id }) => id === value.id);
    return [
      same ? { column: { ...same, name }, value } : { ...computed(name, value), declared: alias?.metadata },
    ];
  });
}

/** Only a pipe's GROUP BY selects by position. */
function columnAt(position: number, columns: readonly NamedColumn[]): NamedColumn {
  const column = columns[position - 1];
  if (column) return column;
  throw new KindlingError(
    "GROUP_BY_POS_OUT_OF_RANGE",
    `GROUP BY ${position} is not a position from 1 to ${columns.length}.`,
  );
}

/** A cast of a whole column, or of an alias, keeps its name. */
function defaultName(expression: Expression, value: TypedExpression, { layers }: Scope): string {
  const source = expression.kind === "cast" ? expression.child : undefined;
  if (source?.kind === "alias") return source.names[0]!;
  if (
    source?.kind === "unresolvedAttribute" &&
    (source.parts.length === 1 || matchInLayers(layers, source.parts)?.fields.length === 0)
  ) {
    return source.parts.at(-1)!;
  }
  return value.name ?? value.label ?? "";
}

export function generatedItems(generator: Generated, names: readonly string[]): SelectItem[] {
  const { columns, isOuter = false } = generator;
  if (names.length > 0 && names.length !== columns.length) {
    throw new KindlingError(
      "UDTF_ALIAS_NUMBER_MISMATCH",
      `The generator gives ${columns.length} columns, but got ${names.length} names. Give one name for each.`,
    );
  }
  return columns.map(({ name, values }, at) => {
    const { element, containsNull } = values.type as Extract<TypedExpression["type"], { kind: "array" }>;
    return {
      column: newAttribute(names[at] ?? name, element, containsNull || isOuter),
      value: values,
      generator,
    };
  });
}

/** Computes the items over the input, and makes them the output. */
export function select(source: Resolved, items: readonly SelectItem[]): Resolved {
  const isKept = ({ column, value }: SelectItem): boolean =>
    value.kind === "column" && value.id === column.id;
  const generated = items.filter(({ generator }) => generator);
  const others = items.filter((item) => !item.generator && !isKept(item));
  // As in Spark, windows and random numbers see the rows that the generators made.
  const { input, columns } = liftItems(generate(source, generated), others);
  const output: NamedColumn[] = items.map(({ column }) => column);
  return { ...input, plan: extend(input.plan, columns), output, beforeSelect: source };
}

function generate(source: Resolved, items: readonly SelectItem[]): Resolved {
  if (items.length === 0) return source;
  const { input, columns } = liftItems(source, items);
  let rows = input;
  for (const generator of new Set(items.map((item) => item.generator!))) {
    const arrays = columns.filter((_, at) => items[at]!.generator === generator);
    rows = expand(rows, arrays, generator.isOuter ?? false);
  }
  return { ...rows, output: [...input.output, ...items.map(({ column }) => column)] };
}

/** Sorted rows are sorted only at the end, so the order must also keep each row's elements together and in place. */
function expand(source: Resolved, arrays: readonly Computed[], isOuter: boolean): Resolved {
  if (source.order.length === 0)
    return { ...source, plan: { kind: "generate", input: source.plan, arrays, isOuter } };
  // The first array is read twice, and may be costly or random.
  const [first, ...others] = arrays as [Computed, ...Computed[]];
  const {
    plan,
    references: [elements],
  } = materialize(source.plan, [first.expression]);
  const { plan: input, position } = inSequence(plan, []);
  const place = newAttribute("place", types.long, true);
  const places = native(types.array(types.long), sql`range(len(${elements!}))`);
  return {
    ...source,
    plan: {
      kind: "generate",
      input,
      arrays: [{ ...first, expression: elements! }, ...others, { id: place.id, expression: places }],
      isOuter,
    },
    order: [...source.order, ascending(position), ascending(referenceTo(place))],
  };
}

function liftItems(source: Resolved, items: readonly SelectItem[]): { input: Resolved; columns: Computed[] } {
  const { input, expressions } = lift(
    source,
    items.map(({ value }) => value),
  );
  const columns = items.map(({ column, declared }, at) => ({
    id: column.id,
    expression: expressions[at]!,
    declared,
  }));
  return { input, columns };
}

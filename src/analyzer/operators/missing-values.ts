import { cast } from "../../functions/casts/cast.ts";
import type { FunctionContext } from "../../functions/core/context.ts";
import { literal, native } from "../../functions/core/expressions.ts";
import { joined, sql } from "../../functions/core/sql.ts";
import type { DataType } from "../../plan/data-type.ts";
import { isFloating, isNumeric, types } from "../../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import { attribute } from "../../plan/expression.ts";
import { splitName } from "../../plan/names.ts";
import type { NADrop, NAFill, NAReplace } from "../../plan/relation.ts";
import type { ColumnId, TypedExpression } from "../../plan/typed-expression.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import type { Analysis } from "../analysis.ts";
import { emptyScope, resolveIn, scopeOf } from "../analysis.ts";
import { computed, kept } from "../expressions/stars.ts";
import type { Resolved } from "../resolved.ts";
import { filterBy } from "./rows.ts";
import { select } from "./select-list.ts";

function namedValues(
  names: readonly string[] | undefined,
  input: Resolved,
  analysis: Analysis,
): TypedExpression[] {
  if (!names) return input.output.map(referenceTo);
  return names.map((name) => resolveIn(scopeOf(input, analysis), attribute(...splitName(name))));
}

/** A value only fills or replaces in columns of its own family. */
function isSameFamily(left: DataType, right: DataType): boolean {
  return isNumeric(left) ? isNumeric(right) : left.kind === right.kind;
}

function replaceColumns(input: Resolved, changes: ReadonlyMap<ColumnId, TypedExpression>): Resolved {
  const items = input.output.map((column) => {
    const value = changes.get(column.id);
    return value ? computed(column.name, value) : kept(column);
  });
  return select(input, items);
}

export function resolveFill(
  { columns, values, isPerColumn }: NAFill,
  input: Resolved,
  analysis: Analysis,
): Resolved {
  const fills = values.map((value) => resolveIn(emptyScope(analysis), value));
  const changes = new Map<ColumnId, TypedExpression>();
  namedValues(columns.length > 0 ? columns : undefined, input, analysis).forEach((target, at) => {
    const fill = fills[isPerColumn ? at : 0]!;
    if (target.kind !== "column" || !(isPerColumn || isSameFamily(target.type, fill.type))) return;
    changes.set(target.id, filled(target, fill, analysis.functions));
  });
  return replaceColumns(input, changes);
}

function filled(target: TypedExpression, fill: TypedExpression, functions: FunctionContext): TypedExpression {
  const present = isFloating(target.type)
    ? native(target.type, sql`CASE WHEN NOT isnan(${target}) THEN ${target} END`, true)
    : target;
  return functions.call("coalesce", present, cast(fill, target.type, functions));
}

export function resolveDropMissing(
  { columns, minNonNulls }: NADrop,
  input: Resolved,
  analysis: Analysis,
): Resolved {
  const tests = namedValues(columns, input, analysis).map((value) =>
    isFloating(value.type) ? sql`coalesce(NOT isnan(${value}), false)` : sql`(${value} IS NOT NULL)`,
  );
  const counts = tests.map((test) => sql`CAST(${test} AS INTEGER)`);
  const condition =
    minNonNulls === undefined
      ? joined([sql`true`, ...tests], sql` AND `)
      : sql`${joined([0, ...counts], sql` + `)} >= ${literal.double(minNonNulls)}`;
  return filterBy({ ...input, aggregation: undefined }, native(types.boolean, condition));
}

export function resolveReplace(
  { columns, replacements }: NAReplace,
  input: Resolved,
  analysis: Analysis,
): Resolved {
  const { functions } = analysis;
  const scope = emptyScope(analysis);
  const pairs = replacements.map(([from, to]) => ({
    from: resolveIn(scope, from),
    to: resolveIn(scope, to),
  }));
  const family = pairs[0]?.from.type;
  const isMixed = ({ from, to }: (typeof pairs)[number]): boolean =>
    !isSameFamily(from.type, family!) || (to.type.kind !== "null" && !isSameFamily(to.type, family!));
  if (pairs.some(isMixed))
    throw illegalArgument(
      "The values to replace and their replacements must be all numbers, all strings or all booleans.",
    );

  const changes = new Map<ColumnId, TypedExpression>();
  for (const target of namedValues(columns, input, analysis)) {
    if (target.kind !== "column") {
      throw new KindlingError(
        "UNSUPPORTED_FEATURE.REPLACE_NESTED_COLUMN",
        `replace cannot reach the nested field ${target.label}. Use withField.`,
      );
    }
    if (!family || !isSameFamily(target.type, family)) continue;
    const branches = pairs.flatMap(({ from, to }) => [
      functions.call("=", target, from),
      cast(to, target.type, functions),
    ]);
    const replaced = functions.call("when", ...branches, target);
    // Spark casts each replacement from a double, and declares that this may give NULL.
    const isCastDown = isNumeric(target.type) && !isFloating(target.type);
    changes.set(target.id, { ...replaced, nullable: replaced.nullable || isCastDown });
  }
  return replaceColumns(input, changes);
}

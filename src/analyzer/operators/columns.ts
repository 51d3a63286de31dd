import { KindlingError } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import type {
  Drop,
  LateralView,
  SubqueryAlias,
  ToDF,
  WithColumns,
  WithColumnsRenamed,
} from "../../plan/relation.ts";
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

import { extractValue } from "../../functions/collections/extraction.ts";
import { literal } from "../../functions/core/expressions.ts";
import { sameExpression } from "../../plan/equality.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { UnresolvedAttribute } from "../../plan/expression.ts";
import { call } from "../../plan/expression.ts";
import { quoteName, quotePath, sameName } from "../../plan/names.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant, newColumnId } from "../../plan/typed-expression.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import type { Binding, OuterQuery, Scope } from "../analysis.ts";
import { resolveIn, resolveInput, withRollupNulls } from "../analysis.ts";
import { metadataColumns } from "../resolved.ts";
import type { ColumnMatch } from "./columns.ts";
import { matchColumn, matchInLayers, unresolvedColumn } from "./columns.ts";
import { findFrameColumn, foreignColumn } from "./frame-columns.ts";

/** Functions that SQL calls without parentheses, unless a column has the name. */
const BARE_FUNCTIONS = new Map([
  ...["current_date", "current_time", "current_timestamp", "current_user", "session_user", "user"].map(
    (name) => [name, name] as const,
  ),
  ["grouping__id", "grouping_id"],
  ["localtime", "current_time"],
]);

/** A frame that uses `Column.outer()` has no meaning until it is placed in another query. */
export class OuterReferenceError extends KindlingError {
  constructor(parts: readonly string[]) {
    super(
      "UNRESOLVED_COLUMN.WITHOUT_SUGGESTION",
      `${quotePath(parts)} belongs to an outer query. Use this DataFrame in lateralJoin, scalar() or exists().`,
    );
  }
}

interface Found {
  readonly base: TypedExpression;
  readonly fields: readonly string[];
}

export function resolveAttribute(attribute: UnresolvedAttribute, scope: Scope): TypedExpression {
  const { parts, origin, isOuter } = attribute;
  if (isOuter && !scope.analysis.outer) throw new OuterReferenceError(parts);
  const found = tryAttribute(attribute, scope);
  if (found) return found;
  const bareFunction = BARE_FUNCTIONS.get(parts.join(".").toLowerCase());
  if (bareFunction)
    return {
      ...resolveIn(scope, call(bareFunction)),
      name: bareFunction === "grouping_id" ? parts[0] : undefined,
    };
  const variable = origin ? undefined : sessionVariable(parts, scope);
  if (variable) return variable;
  throw origin ? foreignColumn(parts.join(".")) : unresolvedColumn(parts, scope.layers[0]?.output ?? []);
}

/** `name`, `session.name` or `system.session.name`, with any fields after it. */
function sessionVariable(parts: readonly string[], scope: Scope): TypedExpression | undefined {
  const qualifier = /^(system\.)?session\./i.exec(parts.join("."))?.[0] ?? "";
  const [name = "", ...fields] = parts.slice(qualifier.split(".").length - 1);
  const variable = scope.analysis.environment.findVariable(name.toLowerCase());
  if (!variable) return undefined;
  const base = { ...constant(variable.type, variable.value), nullable: true, name, label: name };
  return withFields({ base, fields }, scope);
}

export function tryAttribute(attribute: UnresolvedAttribute, scope: Scope): TypedExpression | undefined {
  const found = find(attribute, scope);
  return found && withFields(found, scope);
}

function withFields(found: Found, scope: Scope): TypedExpression {
  return found.fields.reduce(
    (base, name) => {
      const value = extractValue(base, literal.string(name), scope.analysis.functions);
      const label = base.type.kind === "map" ? `${base.label}[${name}]` : `${base.label}.${name}`;
      return withRollupNulls({ ...value, name, label }, scope);
    },
    withRollupNulls(found.base, scope),
  );
}

function find(attribute: UnresolvedAttribute, scope: Scope): Found | undefined {
  const local = findIn(scope, attribute);
  const { outer } = scope.analysis;
  if (local || !outer) return local;
  // As in Spark, a subquery sees only the query right around it.
  const found = findIn(outer.scope, attribute);
  return found && { base: correlate(found.base, outer), fields: found.fields };
}

function findIn(scope: Scope, attribute: UnresolvedAttribute): Found | undefined {
  return attribute.origin ? findInFrame(attribute, scope) : findByName(attribute.parts, scope);
}

/** Makes a value of the outer query readable inside the subquery. */
export function correlate(value: TypedExpression, outer: OuterQuery): TypedExpression {
  const { correlations } = outer;
  outer.uses++;
  let correlation = correlations.find((known) => sameExpression(known.value, value));
  if (!correlation) correlations.push((correlation = { id: newColumnId(), value }));
  const { type, nullable, name, label, metadata } = value;
  return { kind: "column", id: correlation.id, type, nullable, name, metadata, label: `outer(${label})` };
}

function findByName(parts: readonly string[], scope: Scope): Found | undefined {
  const [first = "", ...fields] = parts;
  const variable =
    scope.variables?.find(({ name }) => sameName(name, first)) ?? findLeadingAlias(first, scope);
  if (variable) return { base: variable.value, fields };
  const match = matchInLayers(scope.layers, parts);
  if (match) return foundColumn(match);
  const alias = findAlias(first, scope);
  return alias && { base: alias, fields };
}

function findInFrame({ parts, origin, isMetadata }: UnresolvedAttribute, scope: Scope): Found | undefined {
  const frame = resolveInput(origin!, scope.analysis);
  const match = isMetadata ? matchColumn(metadataColumns(frame), parts) : matchInLayers([frame], parts);
  if (!match) throw unresolvedColumn(parts, isMetadata ? metadataColumns(frame) : frame.output);
  const column = findFrameColumn(origin!, match.column, scope);
  return column && foundColumn({ ...match, column });
}

function foundColumn({ column, spelling, fields }: ColumnMatch): Found {
  return { base: referenceTo({ ...column, name: spelling }), fields };
}

function findLeadingAlias(name: string, { leadingAliases = [] }: Scope): Binding | undefined {
  const [alias, ...others] = leadingAliases.filter((each) => sameName(each.name, name));
  if (others.every(({ value }) => sameExpression(value, alias!.value))) return alias;
  throw new KindlingError(
    "AMBIGUOUS_REFERENCE",
    `Several columns of the select are called ${quoteName(name)}. Rename one.`,
  );
}

function findAlias(name: string, { aliases = [], aliasesRefusedIn }: Scope): TypedExpression | undefined {
  const [alias, ...others] = aliases.filter((each) => sameName(each.name, name));
  if (!alias) return undefined;
  if (others.length > 0) {
    throw new KindlingError(
      "AMBIGUOUS_LATERAL_COLUMN_ALIAS",
      `Several aliases are called ${quoteName(name)}. Rename one.`,
    );
  }
  if (aliasesRefusedIn) {
    throw new KindlingError(
      `UNSUPPORTED_FEATURE.LATERAL_COLUMN_ALIAS_IN_${aliasesRefusedIn}`,
      `The alias ${quoteName(name)} cannot be used in an aggregate or window of the same select. Define it in a select before.`,
    );
  }
  return { ...alias.value, name, label: alias.isGenerated ? name : `lateralAliasReference(${name})` };
}

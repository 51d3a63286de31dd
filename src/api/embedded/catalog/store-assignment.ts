import type { Analyzer } from "../../../analyzer/analyzer.ts";
import type { Environment } from "../../../analyzer/environment.ts";
import { derived } from "../../../functions/core/definition.ts";
import { literal, native, raise } from "../../../functions/core/expressions.ts";
import { boolean, int, string } from "../../../functions/core/parameters.ts";
import { sql } from "../../../functions/core/sql.ts";
import { canStore } from "../../../functions/types/coercion.ts";
import { DEFAULT_KEY, lengthLimitOf, metadataText } from "../../../plan/column-metadata.ts";
import type { DataType, Field } from "../../../plan/data-type.ts";
import { childTypes, isNested, types } from "../../../plan/data-type.ts";
import { KindlingError } from "../../../plan/errors.ts";
import type { Expression } from "../../../plan/expression.ts";
import { alias, attribute, call, literalOf } from "../../../plan/expression.ts";
import { quoteName, sameName } from "../../../plan/names.ts";
import type { Relation } from "../../../plan/relation.ts";
import { project } from "../../../plan/relation.ts";
import { simpleString } from "../../../plan/type-text.ts";
import { parseExpression } from "../../../sql/index.ts";

/** How a query's rows fill a table. */
export interface Assignment {
  readonly query: Relation;
  /** The table's columns. */
  readonly fields: readonly Field[];
  /** Those that the query's columns go to, in the query's order. */
  readonly targets: readonly Field[];
  /** Values for some of the others. The rest get their defaults. */
  readonly constants: ReadonlyMap<Field, Expression>;
  /** Whether the fields of structs are matched by name, and not by position. */
  readonly byName: boolean;
}

/** The parser takes a bare DEFAULT for a column's name. */
export function isDefaultWord(expression: Expression): boolean {
  return expression.kind === "unresolvedAttribute" && sameName(expression.parts.join("."), "default");
}

export function defaultOf(field: Field): Expression {
  const text = metadataText(field, DEFAULT_KEY);
  return text === undefined ? literalOf(field.type, null) : parseExpression(text);
}

/** The rows in the table's columns and types. Spark converts them by ANSI rules, whatever the session's mode. */
export function assign(assignment: Assignment, analyzer: Analyzer, session: Environment): Relation {
  const { query, fields, targets, constants, byName } = assignment;
  const { output } = analyzer.analyze(query);
  if (output.length !== targets.length) {
    throw new KindlingError(
      `INSERT_COLUMN_ARITY_MISMATCH.${output.length > targets.length ? "TOO_MANY" : "NOT_ENOUGH"}_DATA_COLUMNS`,
      `The rows have ${output.length} columns, but must fill ${targets.map(({ name }) => quoteName(name)).join(", ")}.`,
    );
  }
  targets.forEach((target, at) => checkStorable(output[at]!.type, target.type, target.name, byName));
  const expressions = fields.map((field) => {
    const at = targets.indexOf(field);
    const value = at < 0 ? (constants.get(field) ?? defaultOf(field)) : attribute(`c${at}`);
    const isLeftToSchema = byName && at >= 0 && isNested(field.type);
    return alias(
      isLeftToSchema ? value : withinLength({ kind: "cast", child: value, type: field.type }, field),
      field.name,
    );
  });
  const numbered: Relation = { kind: "toDF", input: query, names: targets.map((_, at) => `c${at}`) };
  const selected = project(numbered, expressions);
  const stored: Relation = { kind: "toSchema", input: selected, schema: types.struct(fields) };
  analyzer.analyze(stored, {
    ...session,
    settings: () => ({ ...session.settings(), ansi: true }),
    findFunction: (name) => (name === FIT_LENGTH ? fitLength : undefined),
  });
  return stored;
}

export function checkStorable(from: DataType, to: DataType, path: string, byName = false): void {
  const refuse = (subclass: string): KindlingError =>
    new KindlingError(
      `INCOMPATIBLE_DATA_FOR_TABLE.${subclass}`,
      `${quoteName(path)} is ${simpleString(to)}, and cannot take ${simpleString(from)}. Cast the value first.`,
    );
  if (from.kind === "struct" && to.kind === "struct") {
    if (from.fields.length > to.fields.length) throw refuse("EXTRA_STRUCT_FIELDS");
    if (from.fields.length < to.fields.length) throw refuse("STRUCT_MISSING_FIELDS");
    to.fields.forEach(({ name, type }, at) => {
      const source = byName ? from.fields.find((each) => sameName(each.name, name)) : from.fields[at];
      if (!source) throw refuse("CANNOT_FIND_DATA");
      checkStorable(source.type, type, `${path}.${name}`, byName);
    });
  } else if (isNested(from) && from.kind === to.kind) {
    const targets = childTypes(to);
    childTypes(from).forEach((child, at) => checkStorable(child, targets[at]!, path, byName));
  } else if (!canStore(from, to)) throw refuse("CANNOT_SAFELY_CAST");
}

const FIT_LENGTH = "fit_length";

function withinLength(value: Expression, field: Field): Expression {
  const limit = lengthLimitOf(field);
  if (!limit) return value;
  return call(
    FIT_LENGTH,
    value,
    literalOf(types.int, limit.length),
    literalOf(types.boolean, limit.isPadded),
  );
}

/** Only spaces may be cut off. */
const fitLength = derived(
  [string, int, boolean],
  ([text, length, isPadded]) => {
    const tooLong = raise(
      "EXCEED_LIMIT_LENGTH",
      "A value is longer than the ",
      sql`${length}`,
      " characters of its column.",
    );
    const fitted = sql`CASE WHEN ${isPadded} THEN rpad(${text}, ${length}, ${literal.string(" ")}) ELSE left(${text}, ${length}) END`;
    return native(
      types.string,
      sql`CASE WHEN length(rtrim(${text}, ' ')) > ${length} THEN ${tooLong} ELSE ${fitted} END`,
    );
  },
  { help: "A string as a CHAR or VARCHAR column stores it.", example: ["fit_length('a', 2, true)", "a "] },
);

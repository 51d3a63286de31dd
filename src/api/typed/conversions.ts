// The ways into a typed Dataset that call no function: local items, as(), typed columns and joinWith.
import type { ItemType } from "../../closures/inference/result-types.ts";
import { itemTypeOfValues } from "../../closures/inference/result-types.ts";
import { isUpcast } from "../../functions/casts/rules.ts";
import type { Encoding } from "../../plan/closure.ts";
import type { DataType, Field } from "../../plan/data-type.ts";
import { asColumns, containsType, field, types } from "../../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import type { Expression } from "../../plan/expression.ts";
import { alias, attribute, builtin, literalOf } from "../../plan/expression.ts";
import { quoteName } from "../../plan/names.ts";
import type { Join } from "../../plan/relation.ts";
import { keepsOnlyLeft, project } from "../../plan/relation.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { Value } from "../../plan/value.ts";
import { converterFor } from "../../values/from-javascript.ts";
import type { Backend } from "../backend.ts";
import type { Items, ItemSource } from "./items.ts";
import { namedColumns, packed } from "./items.ts";

const REMEDY = "Give the items one type, or pass an encoder.";

export function localItems(data: Iterable<unknown>, declared: ItemType | undefined, timeZone: string): Items {
  if (typeof data !== "object" || data === null || !(Symbol.iterator in data)) {
    throw illegalArgument("createDataset takes an array of items, or an RDD.");
  }
  const items = [...data];
  if (!declared && items.length === 0) {
    throw new KindlingError(
      "CANNOT_INFER_EMPTY_SCHEMA",
      "No type can be told from no items. Pass an encoder.",
    );
  }
  const { type, encoding } =
    declared ?? itemTypeOfValues(items, { wholeNumbers: "integer", isSample: false, remedy: REMEDY });
  const isRecord = type.kind === "struct";
  const convert = converterFor(field(isRecord ? "" : "value", type, !isRecord), { timeZone, remedy: REMEDY });
  const rows = items.map((item) => (isRecord ? (convert(item) as readonly Value[]) : [convert(item)]));
  return { relation: { kind: "localRelation", schema: asColumns(type), rows }, encoding };
}

/** The type of `Encoders.DECIMAL`, which reads a decimal of any size as it is. */
const ANY_DECIMAL = "decimal(38,18)";

/** `as(encoder)`. Columns are matched by name for objects and else by position, and only ever widened. */
export function encodedAs(source: ItemSource, { type, encoding }: ItemType): Items {
  const { fields } = source.schema;
  const wanted = asColumns(type).fields;
  const isByName = encoding.kind === "object" || encoding.kind === "row";
  if (!isByName && wanted.length !== fields.length) {
    throw new KindlingError(
      "UNSUPPORTED_DESERIALIZER.FIELD_NUMBER_MISMATCH",
      `The encoder reads ${wanted.length} columns, but there are ${fields.length}. Select the ones to read.`,
    );
  }
  // A name that is missing throws here, with suggestions.
  if (isByName)
    source.backend.check(
      project(
        source.relation,
        wanted.map(({ name }) => attribute(name)),
      ),
    );
  const columns = fields.map((column, at) => {
    const target = isByName
      ? wanted.find(({ name }) => name.toLowerCase() === column.name.toLowerCase())
      : wanted[at];
    const value = target ? upcast(source.columns[at]!, column, target.type) : source.columns[at]!;
    return alias(value, isByName && target ? target.name : column.name);
  });
  return { relation: project(source.relation, columns), encoding };
}

function upcast(child: Expression, { name, type }: Field, target: DataType): Expression {
  const wanted = simpleString(target);
  if (simpleString(type) === wanted || (type.kind === "decimal" && wanted === ANY_DECIMAL)) return child;
  // A cast matches the fields of structs by position, where an encoder means their names.
  const hasFields = containsType(type, ({ kind }) => kind === "struct");
  if (!hasFields && isUpcast(type, target)) return { kind: "cast", child, type: target };
  throw new KindlingError(
    "CANNOT_UP_CAST_DATATYPE",
    `${quoteName(name)} is ${simpleString(type)}, which ${wanted} may not hold. Cast the column first.`,
  );
}

/** Gives an aggregator's column, which names no input, the source's whole item. */
export function boundToItems(expression: Expression, source: ItemSource): Expression {
  if (expression.kind === "alias") return { ...expression, child: boundToItems(expression.child, source) };
  if (expression.kind !== "unresolvedFunction" || expression.closure?.kind !== "aggregator")
    return expression;
  if (expression.args[0]?.kind !== "unresolvedStar") return expression;
  return {
    ...expression,
    args: namedColumns(source),
    closure: { ...expression.closure, item: source.encoding },
  };
}

/** Typed columns give their values: one alone, or several as a tuple. */
export function selectedValues(source: ItemSource, columns: readonly Expression[]): Items {
  const relation = project(
    source.relation,
    columns.map((column) => boundToItems(column, source)),
  );
  return { relation, encoding: { kind: columns.length === 1 ? "value" : "tuple" } };
}

/** The joined rows as pairs of the two sides' items. A side that an outer join did not match is null. */
export function joinedPairs(backend: Backend, join: Join, encodings: readonly [Encoding, Encoding]): Items {
  const { joinType } = join;
  if (keepsOnlyLeft(joinType)) {
    throw new KindlingError(
      "INVALID_JOIN_TYPE_FOR_JOINWITH",
      "joinWith gives pairs, so it cannot be a semi or anti join.",
    );
  }
  const schemas = [backend.schemaOf(join.left), backend.schemaOf(join.right)];
  // Each side gets a column that tells it from the nulls of an outer join.
  const [left, right] = [join.left, join.right].map((input, side) => ({
    kind: "withColumns" as const,
    input,
    aliases: [alias(literalOf(types.boolean, true), `side ${side}`)],
  }));
  const names = schemas.flatMap(({ fields }, side) => [
    ...fields.map((_, at) => `${side} ${at}`),
    `side ${side}`,
  ]);
  const joined = { kind: "toDF", input: { ...join, left: left!, right: right! }, names } as const;
  const mayBeMissing = [
    ["rightOuter", "fullOuter"],
    ["leftOuter", "fullOuter"],
  ].map((each) => each.includes(joinType));
  const pair = schemas.map((schema, side) => {
    const columns = schema.fields.map((_, at) => attribute(`${side} ${at}`));
    const item = packed({
      backend,
      relation: joined,
      encoding: encodings[side]!,
      schema,
      columns,
      isRenamed: true,
    });
    return alias(
      mayBeMissing[side] ? builtin("when", attribute(`side ${side}`), item) : item,
      `_${side + 1}`,
    );
  });
  return { relation: project(joined, pair), encoding: { kind: "tuple" } };
}

// Properties and methods, by the kind of value that has them.
import { types as nodeTypes } from "node:util";
import type { ArrayType, MapType, StructType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import { attribute, builtin } from "../../plan/expression.ts";
import { sameName } from "../../plan/names.ts";
import { RowMethods } from "../../values/row.ts";
import { isTupleType } from "../../values/to-javascript.ts";
import { equality, membership } from "./comparisons.ts";
import type { Coverage } from "./coverage.ts";
import { definite } from "./logic.ts";
import { mathCall, presentAsNumber } from "./numbers.ts";
import { toElement } from "./results.ts";
import { characterAt, lengthOf, MAX_LENGTH, stringMethod, toText } from "./strings.ts";
import type { Computed, ListTerm, RecordTerm, Term } from "./terms.ts";
import {
  booleanOf,
  castTo,
  describe,
  int,
  isMissing,
  known,
  refuse,
  stored,
  text,
  toComputed,
  truthOf,
  valueOf,
} from "./terms.ts";

export interface Access {
  readonly coverage: Coverage;
  /** Structs whose fields are `_1`, `_2` and so on are arrays. */
  readonly hasTuples: boolean;
}

/** The most members of a captured array or set that are copied into a plan. */
const MAX_MEMBERS = 500;
const INDEX = /^(0|[1-9]\d{0,7})$/;

/** A struct that is there, as the row or tuple that JavaScript sees. */
export function opened(term: Term, { coverage, hasTuples }: Access): Term {
  if (term.kind !== "computed") return term;
  const value = coverage.present(term);
  if (value.type.kind !== "struct") return value;
  const { fields } = value.type;
  if (fields.some(({ name }, at) => fields.findIndex((other) => sameName(other.name, name)) !== at)) {
    refuse("reads a struct whose fields have like names");
  }
  const members = fields.map((member) =>
    stored({ kind: "unresolvedExtractValue", base: value.expression, key: text(member.name) }, member),
  );
  return hasTuples && isTupleType(value.type) ? { kind: "list", items: members } : rowOf(value.type, members);
}

export function rowOf(
  { fields }: StructType,
  members: readonly Term[],
  prototype: object = RowMethods.prototype,
): RecordTerm {
  return { kind: "record", fields: new Map(fields.map(({ name }, at) => [name, members[at]!])), prototype };
}

export function property(owner: Term, key: string, access: Access): Term {
  const term = opened(owner, access);
  const unknown = (): never => refuse(`reads ${key} of ${describe(term)}`);
  switch (term.kind) {
    case "record":
      return term.fields.get(key) ?? (key in term.prototype ? unknown() : known(undefined));
    case "list":
      if (key === "length") return known(term.items.length);
      return INDEX.test(key) ? (term.items[Number(key)] ?? known(undefined)) : unknown();
    case "known": {
      const isReadable = term.value !== null && term.value !== undefined && !nodeTypes.isProxy(term.value);
      const found = isReadable ? Object.getOwnPropertyDescriptor(term.value, key) : undefined;
      return found && "value" in found ? known(found.value) : unknown();
    }
    case "computed":
      return computedProperty(term, key, access.coverage) ?? unknown();
    case "function":
      return unknown();
  }
}

function computedProperty(term: Computed, key: string, coverage: Coverage): Term | undefined {
  const { expression, type } = term;
  if (type.kind === "string" && key === "length") return lengthOf(term);
  if (type.kind === "string" && INDEX.test(key)) return characterAt(term, Number(key), coverage);
  if ((type.kind === "array" && key === "length") || (type.kind === "map" && key === "size")) {
    return valueOf(castTo(builtin("size", expression), types.long), types.long, MAX_LENGTH);
  }
  if (type.kind !== "array" || !INDEX.test(key)) return undefined;
  return lookedUp(builtin("get", expression, int(Number(key))), type.element, type.containsNull);
}

/** What is not there is undefined, and SQL cannot tell that from a null that is. */
function lookedUp(expression: Expression, type: Computed["type"], holdsNulls: boolean): Computed {
  return {
    ...toComputed(stored(expression, { type, nullable: true })),
    absence: holdsNulls ? "either" : "undefined",
  };
}

export function method(owner: Term, name: string, args: readonly Term[], access: Access): Term {
  const { coverage } = access;
  const isText = owner.kind === "known" && typeof owner.value === "string";
  const term = opened(isText ? toComputed(owner) : owner, access);
  const result = (): Term | undefined => {
    if (term.kind === "known") return capturedMethod(term.value, name, args, coverage);
    if (term.kind === "record") return rowMethod(term, name, args, coverage);
    if (term.kind === "list")
      return name === "includes" && args.length === 1 ? listIncludes(term, args[0]!) : undefined;
    if (term.kind === "function") return undefined;
    if (term.type.kind === "string") return stringMethod(term, name, args, coverage);
    if (term.type.kind === "array") return arrayMethod(term.expression, term.type, name, args, coverage);
    if (term.type.kind === "map") return mapMethod(term.expression, term.type, name, args);
    if (args.length > 0) return undefined;
    if (name === "toString") return valueOf(toText(term, coverage), types.string);
    const isDate = term.type.kind === "date" || term.type.kind === "timestamp";
    return name === "getTime" && isDate ? presentAsNumber(term) : undefined;
  };
  return result() ?? refuse(`calls ${name} on ${describe(term)}`);
}

function listIncludes({ items }: ListTerm, sought: Term): Term | undefined {
  const members = items.flatMap((item) => (item.kind === "known" ? [item.value] : []));
  return members.length === items.length ? booleanOf(membership(sought, members)) : undefined;
}

function capturedMethod(
  owner: unknown,
  name: string,
  args: readonly Term[],
  coverage: Coverage,
): Term | undefined {
  if (owner === Math) return mathCall(name, args, coverage);
  if (typeof owner !== "object" || owner === null || nodeTypes.isProxy(owner)) return undefined;
  const callee: unknown = Reflect.get(owner, name);
  if (callee === Date.prototype.getTime && owner instanceof Date) return known(owner.getTime());
  const isSearch = callee === Array.prototype.includes || callee === Set.prototype.has;
  if (!isSearch || args.length !== 1 || !(Array.isArray(owner) || owner instanceof Set)) return undefined;
  const members = [...(owner as Iterable<unknown>)];
  if (members.length > MAX_MEMBERS) refuse(`looks among more than ${MAX_MEMBERS} values`);
  return booleanOf(membership(args[0]!, members));
}

const PRIMITIVE_GETTERS = /^get(Boolean|Byte|Short|Int|Long|Float|Double)$/;

function rowMethod(
  row: RecordTerm,
  name: string,
  args: readonly Term[],
  coverage: Coverage,
): Term | undefined {
  const [column] = args;
  const isGetter = name === "isNullAt" || (name.startsWith("get") && name in RowMethods.prototype);
  if (
    row.prototype !== RowMethods.prototype ||
    row.fields.has(name) ||
    !isGetter ||
    column?.kind !== "known"
  ) {
    return undefined;
  }
  const { value: key } = column;
  const member = typeof key === "string" ? row.fields.get(key) : [...row.fields.values()][key as number];
  if (member && name === "isNullAt") return booleanOf(isMissing(member));
  return member && PRIMITIVE_GETTERS.test(name) ? coverage.present(toComputed(member)) : member;
}

function arrayMethod(
  array: Expression,
  type: ArrayType,
  name: string,
  args: readonly Term[],
  coverage: Coverage,
): Term | undefined {
  const [first = known(undefined), ...others] = args;
  if (others.length > 0) return undefined;
  if (name === "join" && type.element.kind === "string" && first.kind === "known") {
    const separator = toText(first.value === undefined ? known(",") : first, coverage);
    return valueOf(builtin("array_join", array, separator, text("")), types.string);
  }
  /** Calls one of Spark's higher-order functions with a lambda over the elements. */
  const over = (higherOrder: string, body: (element: Term) => Expression): Expression =>
    coverage.overElements(array, (variable) => {
      const element = stored(attribute(variable), { type: type.element, nullable: type.containsNull });
      return builtin(higherOrder, array, {
        kind: "lambdaFunction",
        parameters: [variable],
        body: body(element),
      });
    });
  if (name === "includes") {
    // It finds NaN, which === does not.
    if (type.element.kind === "double" || type.element.kind === "float") return undefined;
    return booleanOf(over("exists", (element) => definite(equality(element, first, false, coverage))));
  }
  if (first.kind !== "function" || first.arity > 1) return undefined;
  const test = (element: Term): Expression => definite(truthOf(first.apply([element], true)));
  if (name === "some" || name === "every")
    return booleanOf(over(name === "some" ? "exists" : "forall", test));
  if (name === "filter") return valueOf(over("filter", test), type);
  if (name !== "map") return undefined;
  let mapped = type;
  const expression = over("transform", (element) => {
    const result = toElement(first.apply([element], false), coverage);
    mapped = types.array(result.type, result.nullable);
    return result.expression;
  });
  return valueOf(expression, mapped);
}

function mapMethod(map: Expression, type: MapType, name: string, args: readonly Term[]): Term | undefined {
  const key = args.length === 1 ? toComputed(args[0]!) : undefined;
  if (type.key.kind !== "string" || key?.type.kind !== "string") return undefined;
  if (name === "has") return booleanOf(builtin("map_contains_key", map, key.expression));
  if (name !== "get") return undefined;
  return lookedUp(builtin("try_element_at", map, key.expression), type.value, type.valueContainsNull);
}

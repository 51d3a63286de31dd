import type { DataType, StructType } from "../../plan/data-type.ts";
import { asNullable, field, isIntegral, types } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import { builtin, literalOf } from "../../plan/expression.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";
import type { Coverage } from "./coverage.ts";
import { or } from "./logic.ts";
import { asDouble, toLong } from "./numbers.ts";
import type { Computed, ListTerm, RecordTerm, Term } from "./terms.ts";
import { castTo, describe, double, isAbsent, isNumber, MAX_SAFE, refuse, text, toComputed } from "./terms.ts";

/** A function's result as a column. */
export interface Result {
  readonly expression: Expression;
  readonly type: DataType;
}

const LIMITS = { byte: 2 ** 7, short: 2 ** 15, integer: 2 ** 31, long: 2 ** 63 };

/** Without a declared type, a stored value keeps its own, and a computed whole number is a long. */
export function toResult(term: Term, declared: DataType | undefined, coverage: Coverage): Result {
  if (declared && JSON.stringify(declared) !== JSON.stringify(asNullable(declared))) {
    refuse("declares a type with parts that cannot be null");
  }
  if (isAbsent(term))
    return { expression: literalOf(declared ?? types.null, null), type: declared ?? types.null };
  if (term.kind === "list" && (!declared || declared.kind === "array")) {
    const items = term.items.map((item) => toResult(item, declared?.element, coverage));
    const element = items[0]?.type ?? refuse("gives an empty array");
    if (items.every(({ type }) => sameType(type, element))) {
      return {
        expression: builtin("array", ...items.map((item) => item.expression)),
        type: types.array(element),
      };
    }
  }
  if (term.kind === "list" || term.kind === "record") {
    if (declared && declared.kind !== "struct") return misfit(term, declared);
    const members = toMembers(term, declared, coverage);
    return {
      expression: builtin(
        "named_struct",
        ...members.flatMap(({ name, expression }) => [text(name), expression]),
      ),
      type: types.struct(members.map(({ name, type }) => field(name, type))),
    };
  }
  const value = toComputed(term);
  if (isNumber(value)) return toNumberResult(value, declared ?? ownType(value), coverage);
  if (declared && simpleString(declared) !== simpleString(value.type)) return misfit(term, declared);
  return { expression: value.expression, type: value.type };
}

/** The members of an object or a tuple, each as a column. */
export function toMembers(
  term: RecordTerm | ListTerm,
  declared: StructType | undefined,
  coverage: Coverage,
): (Result & { readonly name: string })[] {
  const given =
    term.kind === "record" ? [...term.fields] : term.items.map((item, at) => [`_${at + 1}`, item] as const);
  if (given.length === 0) refuse("gives an empty object");
  if (!declared) return given.map(([name, member]) => ({ name, ...toResult(member, undefined, coverage) }));
  if (declared.fields.length !== given.length) return misfit(term, declared);
  return declared.fields.map(({ name, type, nullable }, at) => {
    const member = term.kind === "record" ? term.fields.get(name) : term.items[at];
    return member && nullable ? { name, ...toResult(member, type, coverage) } : misfit(term, declared);
  });
}

/** A value that goes into an array, from which the function may read it again. It must come back as it was. */
export function toElement(term: Term, coverage: Coverage): Result & { readonly nullable: boolean } {
  const value = toComputed(term);
  if (value.absence === "undefined" || value.absence === "either")
    refuse("makes an array that may hold undefined");
  const exact = value.type.kind === "double" && value.bound !== undefined ? value.expression : value.double;
  if (exact) {
    const isNegativeZero = builtin("=", builtin("power", exact, double(-1)), double(-Infinity));
    coverage.differsWhen(or(isNegativeZero, builtin(">", builtin("abs", exact), double(MAX_SAFE))));
  }
  return { ...toResult(value, undefined, coverage), nullable: value.absence === "null" };
}

function ownType({ type, bound }: Computed): DataType {
  return type.kind === "double" && bound !== undefined ? types.long : type;
}

function toNumberResult(number: Computed, type: DataType, coverage: Coverage): Result {
  if (type.kind === "double") return { expression: asDouble(number), type };
  if (sameType(type, number.type)) return { expression: number.expression, type };
  if (!isIntegral(type) || number.bound === undefined) return misfit(number, type);
  const whole = toLong(number, LIMITS[type.kind], coverage);
  return { expression: type.kind === "long" ? whole : castTo(whole, type, true), type };
}

function misfit(term: Term, declared: DataType): never {
  return refuse(`gives ${describe(term)} for the type ${simpleString(declared)}`);
}

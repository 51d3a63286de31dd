import { isIntegral, types } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import { builtin, literalOf } from "../../plan/expression.ts";
import { sameType } from "../../plan/type-text.ts";
import type { Coverage } from "./coverage.ts";
import { FALSE, TRUE } from "./logic.ts";
import { asDouble, withoutBigInts } from "./numbers.ts";
import type { Absence, Computed, Term } from "./terms.ts";
import { castTo, describe, isAbsent, isNumber, mergeAbsence, refuse, toComputed } from "./terms.ts";

/** `condition ? first : second`. Objects and tuples of one shape are chosen between member by member. */
export function choice(condition: Expression, first: Term, second: Term, coverage: Coverage): Term {
  if (condition === TRUE || condition === FALSE) return condition === TRUE ? first : second;
  const choose = (left: Term, right: Term): Term => choice(condition, left, right, coverage);
  if (first.kind === "known" && second.kind === "known" && Object.is(first.value, second.value)) return first;
  if (first.kind === "list" && second.kind === "list" && first.items.length === second.items.length) {
    return { kind: "list", items: first.items.map((item, at) => choose(item, second.items[at]!)) };
  }
  if (first.kind === "record" && second.kind === "record" && first.prototype === second.prototype) {
    const names = [...first.fields.keys()];
    if (JSON.stringify(names) !== JSON.stringify([...second.fields.keys()]))
      refuse("gives objects of two shapes");
    const fields = names.map(
      (name) => [name, choose(first.fields.get(name)!, second.fields.get(name)!)] as const,
    );
    return { ...first, fields: new Map(fields) };
  }
  const [left, right] = ofOneType(beside(first, second), beside(second, first), coverage);
  const isSignKept = left.double !== undefined || right.double !== undefined;
  return {
    kind: "computed",
    expression: builtin("when", condition, left.expression, right.expression),
    type: left.type,
    absence: mergeAbsence(left.absence, right.absence),
    bound:
      left.bound === undefined || right.bound === undefined ? undefined : Math.max(left.bound, right.bound),
    double: isSignKept ? builtin("when", condition, asDouble(left), asDouble(right)) : undefined,
  };
}

/** Null and undefined take the type of the other branch. */
function beside(term: Term, other: Term): Computed {
  if (!isAbsent(term)) return toComputed(term);
  const { type, bound } = toComputed(other);
  return {
    kind: "computed",
    expression: literalOf(type, null),
    type,
    absence: String(term.value) as Absence,
    bound,
  };
}

function ofOneType(left: Computed, right: Computed, coverage: Coverage): [Computed, Computed] {
  if (sameType(left.type, right.type)) {
    const isNested = "element" in left.type || "fields" in left.type || "key" in left.type;
    // The two may differ in what inside them can be null.
    if (isNested && JSON.stringify(left.type) !== JSON.stringify(right.type))
      refuse("chooses between collections");
    return [left, right];
  }
  if (!isNumber(left) || !isNumber(right)) refuse(`gives either ${describe(left)} or ${describe(right)}`);
  const areIntegral = isIntegral(left.type) && isIntegral(right.type);
  const widen = (number: Computed): Computed => {
    if (areIntegral)
      return { ...number, type: types.long, expression: castTo(number.expression, types.long) };
    const small = withoutBigInts(number, coverage);
    return { ...small, type: types.double, expression: asDouble(small), double: undefined };
  };
  return [widen(left), widen(right)];
}

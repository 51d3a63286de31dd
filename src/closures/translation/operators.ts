import type { BinaryOperator, UnaryOperator } from "acorn";
import { equality, relation } from "./comparisons.ts";
import type { Coverage } from "./coverage.ts";
import { and, not } from "./logic.ts";
import { arithmetic, negated, toNumber } from "./numbers.ts";
import { concatenation } from "./strings.ts";
import type { Term } from "./terms.ts";
import { booleanOf, isMissing, known, refuse, truthOf } from "./terms.ts";

export function unary(operator: UnaryOperator, operand: Term, coverage: Coverage): Term {
  if (operator === "!") return booleanOf(not(truthOf(operand)));
  // Compilers write `undefined` so.
  if (operator === "void") return known(undefined);
  if (operator === "+") return toNumber(operand, coverage);
  if (operator !== "-") return refuse(`uses ${operator}`);
  const isConstant = operand.kind === "known" && typeof operand.value === "number";
  return isConstant ? known(-operand.value) : negated(toNumber(operand, coverage));
}

export function binary(operator: BinaryOperator, left: Term, right: Term, coverage: Coverage): Term {
  switch (operator) {
    case "===":
    case "==":
      return booleanOf(equality(left, right, operator === "==", coverage));
    case "!==":
    case "!=":
      return booleanOf(not(equality(left, right, operator === "!=", coverage)));
    case "<":
    case "<=":
    case ">":
    case ">=":
      return booleanOf(relation(operator, left, right, coverage));
    case "+":
      return sum(left, right, coverage);
    case "-":
    case "*":
    case "/":
    case "%":
      return arithmetic(operator, toNumber(left, coverage), toNumber(right, coverage));
    default:
      return refuse(`uses ${operator}`);
  }
}

function isText(term: Term): boolean {
  return term.kind === "computed"
    ? term.type.kind === "string"
    : term.kind === "known" && typeof term.value === "string";
}

function isDate(term: Term): boolean {
  if (term.kind === "known") return term.value instanceof Date;
  return term.kind === "computed" && (term.type.kind === "date" || term.type.kind === "timestamp");
}

/** `+` joins if either side is a string, so where neither is sure to be one, the rows without any are left out. */
function sum(left: Term, right: Term, coverage: Coverage): Term {
  const texts = [left, right].filter(isText);
  if (texts.length === 0) {
    if (isDate(left) || isDate(right)) refuse("adds to a date");
    return arithmetic("+", toNumber(left, coverage), toNumber(right, coverage));
  }
  coverage.differsWhen(and(...texts.map(isMissing)));
  return concatenation([left, right], coverage);
}

import type { Expression } from "../../plan/expression.ts";
import { builtin } from "../../plan/expression.ts";
import { and, conjuncts, FALSE, or, showsPresent } from "./logic.ts";
import type { Computed } from "./terms.ts";
import { refuse } from "./terms.ts";

const MAX_STEPS = 400;

/** Rows that a translation does not cover: those that get to some place in the function, and meet a condition there. */
export interface Gap {
  readonly path: readonly Expression[];
  readonly condition: Expression;
}

/** Follows the branch that is being translated, and collects the rows that must be left to the function itself. */
export class Coverage {
  readonly gaps: Gap[] = [];
  /** See `Translation.isTotal`. */
  isTotal = true;
  hasCaptures = false;
  #path: readonly Expression[] = [];
  #variables = 0;
  #steps = 0;

  /** Branches and calls multiply the work, and a function may call itself. */
  countStep(): void {
    if (++this.#steps > MAX_STEPS) refuse("is too long");
  }

  /** Translates code that runs only where the condition holds. */
  under<Result>(condition: Expression, translate: () => Result): Result {
    const before = this.#path;
    this.#path = [...before, ...conjuncts(condition)];
    const result = translate();
    this.#path = before;
    return result;
  }

  /** For rows on which JavaScript throws, or meets a number that it cannot hold. */
  failsWhen(condition: Expression): void {
    if (condition !== FALSE) this.gaps.push({ path: this.#path, condition });
  }

  /** For rows on which JavaScript has an answer that the expressions would not give. */
  differsWhen(condition: Expression): void {
    this.isTotal &&= condition === FALSE;
    this.failsWhen(condition);
  }

  /** Reading a property of null throws. */
  present(term: Computed): Computed {
    const isSure = term.absence === "never" || this.#path.some((each) => showsPresent(each, term.expression));
    if (!isSure) this.failsWhen(builtin("isnull", term.expression));
    return { ...term, absence: "never" };
  }

  /** Translates the body of a lambda over an array's elements. A gap at any element is a gap for the row. */
  overElements<Result>(array: Expression, translate: (variable: string) => Result): Result {
    const variable = `element ${++this.#variables}`;
    const first = this.gaps.length;
    const result = translate(variable);
    const body = anyOf(this.gaps.splice(first));
    if (body !== FALSE)
      this.differsWhen(builtin("exists", array, { kind: "lambdaFunction", parameters: [variable], body }));
    return result;
  }
}

export function anyOf(gaps: readonly Gap[]): Expression {
  return or(...gaps.map(({ path, condition }) => and(...path, condition)));
}

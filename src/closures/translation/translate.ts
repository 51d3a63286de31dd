// Turns a function into plan expressions, where they give exactly what the function would.
import { isDeepStrictEqual } from "node:util";
import type { Encoding, Translation, UserFunction } from "../../plan/closure.ts";
import type { DataType, StructType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import { anyOf, Coverage } from "./coverage.ts";
import { evaluateFunction } from "./evaluator.ts";
import { and, conjuncts, FALSE, or, TRUE } from "./logic.ts";
import { rowOf } from "./members.ts";
import type { Result } from "./results.ts";
import { toMembers, toResult } from "./results.ts";
import type { Term } from "./terms.ts";
import { refuse, stored, toComputed, truthOf, Untranslatable } from "./terms.ts";

export interface Lambda {
  readonly fn: UserFunction;
  /** The names and types of the function's inputs. */
  readonly schema: StructType;
  /** The expression for each input. */
  readonly columns: readonly Expression[];
  /** Makes one item of the inputs. Otherwise each is a parameter. */
  readonly item?: Encoding;
}

/** `reason` completes "it runs in JavaScript, since it ...". */
export type Outcome<Translated> = (Translated & Omit<Translation, "value">) | { readonly reason: string };

/** An expression that is used twice is written twice, so a short function can have a vast translation. */
const MAX_NODES = 3000;

/** For a function whose result is one column. */
export function translateValue(lambda: Lambda, declared?: DataType): Outcome<Result> {
  return translate(lambda, false, (term, coverage) => toResult(term, declared, coverage));
}

/** For a function that gives an array, whose elements are wanted. */
export function translateElements(lambda: Lambda, declared?: DataType): Outcome<Result> {
  return translate(lambda, false, (term, coverage) => {
    const array = term.kind === "list" ? term : coverage.present(toComputed(term));
    if (array.kind === "list" && array.items.some(({ kind }) => kind === "list")) refuse("gives tuples");
    const result = toResult(array, declared && types.array(declared), coverage);
    return result.type.kind === "array" ? result : refuse("gives items of several types");
  });
}

export interface ItemColumns {
  readonly encoding: Encoding;
  readonly members: readonly (Result & { readonly name: string })[];
}

/** For a function whose result is a Dataset's item: an object or a tuple gives a column for each member. */
export function translateItem(lambda: Lambda, declared?: DataType): Outcome<ItemColumns> {
  return translate(lambda, false, (term, coverage): ItemColumns => {
    const isRecord = term.kind === "record" || (term.kind === "list" && term.items.length > 1);
    if (isRecord && (!declared || declared.kind === "struct")) {
      if (
        term.kind === "record" &&
        lambda.item?.kind === "object" &&
        term.prototype === lambda.item.prototype
      ) {
        refuse("gives an instance of a class");
      }
      const encoding = { kind: term.kind === "list" ? "tuple" : "object" } as const;
      return { encoding, members: toMembers(term, declared, coverage) };
    }
    return {
      encoding: { kind: "value" },
      members: [{ name: "value", ...toResult(term, declared, coverage) }],
    };
  });
}

export interface Condition {
  /** NULL counts as false. */
  readonly expression: Expression;
  /** A simple condition that holds for every row which passes, or which is left to the function. */
  readonly screen?: Expression;
}

export function translateCondition(lambda: Lambda): Outcome<Condition> {
  return translate(lambda, true, (term, { gaps }) => {
    const expression = truthOf(term);
    const screens = conjuncts(expression).map((conjunct) => {
      // A gap that lies behind the conjunct has only rows that meet it.
      const before = gaps.filter(({ path }) => !path.some((each) => isDeepStrictEqual(each, conjunct)));
      return or(...before.map(({ condition }) => condition), conjunct);
    });
    const screen = and(...screens.filter(isSimple));
    return { expression, screen: screen === TRUE ? undefined : screen };
  });
}

/** Whether it only compares stored values, and so costs little to test twice. */
function isSimple(expression: Expression): boolean {
  if (expression.kind === "unresolvedFunction")
    return expression.name !== "when" && expression.args.every(isSimple);
  return expression.kind !== "cast" && expression.kind !== "lambdaFunction";
}

function translate<Translated extends object>(
  lambda: Lambda,
  wantsTruth: boolean,
  finish: (term: Term, coverage: Coverage) => Translated,
): Outcome<Translated> {
  const attempt = (): { outcome: Outcome<Translated>; hasCaptures?: boolean } => {
    const coverage = new Coverage();
    const hasTuples = lambda.item !== undefined && lambda.item.kind !== "row";
    try {
      const term = evaluateFunction(lambda.fn, parametersOf(lambda), { coverage, hasTuples }, { wantsTruth });
      const translated = finish(term, coverage);
      checkSize([translated, coverage.gaps]);
      const unless = anyOf(coverage.gaps);
      const { isTotal, hasCaptures } = coverage;
      return {
        outcome: { ...translated, unless: unless === FALSE ? undefined : unless, isTotal },
        hasCaptures,
      };
    } catch (error) {
      if (error instanceof Untranslatable) return { outcome: { reason: error.message } };
      throw error;
    }
  };
  const { outcome, hasCaptures } = attempt();
  // A function reads a captured variable when it runs, which may be long after this.
  const isCurrent = (): boolean => isDeepStrictEqual(attempt().outcome, outcome);
  return hasCaptures && !("reason" in outcome) ? { ...outcome, isCurrent } : outcome;
}

function parametersOf({ schema, columns, item }: Lambda): Term[] {
  const terms = schema.fields.map((column, at) => stored(columns[at]!, column));
  if (!item || item.kind === "value") return item ? terms.slice(0, 1) : terms;
  if (item.kind === "tuple") return [{ kind: "list", items: terms }];
  const names = new Set(schema.fields.map(({ name }) => name));
  if (names.size < terms.length || names.has("__proto__")) refuse("reads a row in which a name repeats");
  return [rowOf(schema, terms, item.kind === "object" ? item.prototype : undefined)];
}

function checkSize(root: object): void {
  const pending = [root];
  let nodes = 0;
  for (let next = pending.pop(); next; next = pending.pop()) {
    if ("args" in next && ++nodes > MAX_NODES) refuse("is too long");
    const members: unknown[] = Object.values(next);
    pending.push(...members.filter((each) => typeof each === "object" && each !== null));
  }
}

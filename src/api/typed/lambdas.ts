// filter, map and flatMap with a function. Each is translated if it can be, and else called on the columns it reads.
import type { ItemType } from "../../closures/inference/result-types.ts";
import { fromSample, itemTypeOfSample } from "../../closures/inference/result-types.ts";
import { sampleResults } from "../../closures/inference/sampling.ts";
import { lambdaNote } from "../../closures/translation/notes.ts";
import type { Lambda, Outcome } from "../../closures/translation/translate.ts";
import {
  translateCondition,
  translateElements,
  translateItem,
} from "../../closures/translation/translate.ts";
import type { Encoding, ScalarClosure, Translation, UserFunction } from "../../plan/closure.ts";
import { LAMBDA_HINT } from "../../plan/closure.ts";
import type { DataType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import { alias, attribute, builtin, call, literalOf, star } from "../../plan/expression.ts";
import type { Relation } from "../../plan/relation.ts";
import { project } from "../../plan/relation.ts";
import { limited } from "../actions.ts";
import { unusedName } from "../operations/identity.ts";
import { itemTypeOf } from "./encoders.ts";
import type { Items, ItemSource } from "./items.ts";
import { namedColumns, narrowedFor } from "./items.ts";

const CONDITION = { type: types.boolean, isInferred: false };

function lambdaOf({ schema, columns, encoding }: ItemSource, fn: UserFunction): Lambda {
  return { fn, schema, columns, item: encoding };
}

function noted(input: Relation, fn: UserFunction, outcome: Outcome<object>): Relation {
  const parameters = [literalOf(types.string, lambdaNote(fn, outcome))];
  return { kind: "hint", input, name: LAMBDA_HINT, parameters };
}

type Call = Pick<ScalarClosure, "fn" | "yields" | "result"> & { readonly nullable?: boolean };

function closureOf({ encoding }: ItemSource, parts: Call, translation?: Translation): ScalarClosure {
  return { kind: "scalar", item: encoding, nullable: true, isVolatile: !translation, translation, ...parts };
}

/** A translation that needs no fallback is nothing but its expression. */
function callOf(read: ItemSource, parts: Call, translation?: Translation): Expression {
  if (translation && !translation.unless && !translation.isCurrent) return translation.value;
  return { ...call("lambda", ...namedColumns(read)), closure: closureOf(read, parts, translation) };
}

function translationOf(outcome: Omit<Translation, "value">, value: Expression): Translation {
  return { value, unless: outcome.unless, isTotal: outcome.isTotal, isCurrent: outcome.isCurrent };
}

export function filtered(source: ItemSource, fn: UserFunction): Relation {
  const read = narrowedFor(source, fn);
  const outcome = translateCondition(lambdaOf(source, fn));
  const test: Call = { fn, yields: "truth", result: CONDITION };
  const conditions: Expression[] = [];
  if ("reason" in outcome) {
    conditions.push(callOf(read, test));
  } else {
    const { screen, unless, expression, isCurrent } = outcome;
    // A condition with a fallback cannot be pushed to a scan, but its screen can.
    if (screen && unless) {
      conditions.push(callOf(read, { ...test, fn: () => true }, { value: screen, isTotal: true, isCurrent }));
    }
    conditions.push(callOf(read, test, translationOf(outcome, expression)));
  }
  const kept = conditions.reduce<Relation>(
    (input, condition) => ({ kind: "filter", input, condition }),
    noted(source.relation, fn, outcome),
  );
  const names = source.schema.fields.map(({ name }) => name);
  return source.isRenamed ? { kind: "toDF", input: kept, names } : kept;
}

/** A function's results, as expressions over a relation that still has the source's columns. */
export interface Mapped extends Items {
  readonly members: readonly { readonly name: string; readonly expression: Expression }[];
}

export function selected({ relation, members, encoding }: Mapped, ...more: Expression[]): Items {
  const columns = members.map(({ name, expression }) => alias(expression, name));
  return { relation: project(relation, [...columns, ...more]), encoding };
}

export function mapped(source: ItemSource, fn: UserFunction, declared?: ItemType): Mapped {
  const read = narrowedFor(source, fn);
  const outcome = translateItem(lambdaOf(source, fn), declared?.type);
  const relation = noted(source.relation, fn, outcome);
  const isInferred = !declared;
  if ("reason" in outcome) {
    const { type, encoding } = declared ?? sampledType(read, { fn });
    const result = callOf(read, { fn, result: { type, isInferred }, nullable: type.kind !== "struct" });
    return spread(source, relation, result, { type, encoding });
  }
  const isStored = ({ expression }: Mapped["members"][number]): boolean =>
    expression.kind === "unresolvedAttribute";
  const members = outcome.members.map((member, at) => {
    const { name, type, expression } = member;
    // The fallback of any other member calls the function too, and so raises its errors.
    if (isStored(member) && !outcome.isCurrent && !outcome.members.every(isStored)) return member;
    const key = outcome.encoding.kind === "tuple" || declared?.encoding.kind === "tuple" ? at : name;
    const own = outcome.encoding.kind === "value" ? fn : memberOf(fn, key);
    return {
      name,
      expression: callOf(read, { fn: own, result: { type, isInferred } }, translationOf(outcome, expression)),
    };
  });
  return { relation, members, encoding: declared?.encoding ?? outcome.encoding };
}

function memberOf(fn: UserFunction, key: string | number): UserFunction {
  return (item) => (fn(item) as Record<string | number, unknown>)[key];
}

export function flatMapped(source: ItemSource, fn: UserFunction, declared?: ItemType): Mapped {
  const read = narrowedFor(source, fn);
  const outcome = translateElements(lambdaOf(source, fn), declared?.type);
  const relation = noted(source.relation, fn, outcome);
  const translated = "reason" in outcome ? undefined : outcome;
  const itemType =
    declared ??
    (translated?.type.kind === "array"
      ? itemTypeOf(translated.type.element)
      : sampledType(read, { fn, yields: "elements" }));
  const parts: Call = { fn, yields: "elements", result: { type: itemType.type, isInferred: !declared } };
  const elements = callOf(read, parts, translated && translationOf(translated, translated.expression));
  return spread(source, relation, builtin("explode", elements), itemType);
}

function sampledType(read: ItemSource, parts: Call): ItemType {
  const { backend, relation, schema } = read;
  return fromSample((rows) => {
    const sample = backend.stream(limited(project(relation, namedColumns(read)), rows));
    return itemTypeOfSample(sampleResults(closureOf(read, parts), schema, sample), parts.fn, schema);
  });
}

/** Computes the item once, as a column, from which its members are read. */
function spread(
  source: ItemSource,
  input: Relation,
  value: Expression,
  { type, encoding }: ItemType,
): Mapped {
  const taken = source.backend.schemaOf(source.relation).fields.map(({ name }) => name);
  const name = unusedName("item", taken);
  const item = attribute(name);
  const computed = project(input, [star, alias(value, name)]);
  // As in Spark, the function runs even where nothing reads its results, since it may be called for its effects.
  const condition = builtin("or", builtin("isnull", item), builtin("isnotnull", item));
  return {
    relation: { kind: "filter", input: computed, condition },
    encoding,
    members: membersOf(item, type, encoding),
  };
}

function membersOf(base: Expression, type: DataType, { kind }: Encoding): Mapped["members"] {
  if (type.kind !== "struct" || kind === "value") return [{ name: "value", expression: base }];
  return type.fields.map(({ name }) => ({
    name,
    expression: { kind: "unresolvedExtractValue", base, key: literalOf(types.string, name) },
  }));
}

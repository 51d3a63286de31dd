import { asNullable, types } from "../../plan/data-type.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext, LambdaArgument } from "../core/context.ts";
import type { Traits } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { refuseSeeds } from "../core/drawing.ts";
import { typeMismatch } from "../core/errors.ts";
import { literal, mayRaise, native, nativeAs, structField } from "../core/expressions.ts";
import { lambdaLabel, VARIABLE_LABEL } from "../core/lambda-labels.ts";
import { any, array, lambdaParameter, map as mapParameter, named, optional } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { sameShape } from "../types/operands.ts";
import { mismatch, requireOrderable, widerWithoutStrings } from "./element-types.ts";
import { mapValue } from "./extraction.ts";
import { foldList } from "./folding.ts";
import { applyLambda, requireCondition } from "./lambdas.ts";
import type { ElementBody } from "./lists.ts";
import {
  arrayType,
  concatLists,
  filterList,
  hasNullElement,
  once,
  onceBoth,
  transformList,
} from "./lists.ts";
import { buildMap, entriesOf, keysOf, mapOfDistinctKeys, mapType, valuesOf } from "./map-building.ts";
import { distinct } from "./sets.ts";

type WithLambda = readonly [TypedExpression, LambdaArgument];
type PairWithLambda = readonly [TypedExpression, TypedExpression, LambdaArgument];

/** Calls the lambda with an element and, if it has a second parameter, the index from 0. */
function forElement(body: LambdaArgument): ElementBody<TypedExpression> {
  return (element, position) => applyLambda(body, [element, nativeAs(types.int, sql`${position} - 1`)], 1);
}

function forEntry(body: LambdaArgument): ElementBody<TypedExpression> {
  return (entry) => applyLambda(body, [structField(entry, 0), structField(entry, 1)]);
}

/** `exists` stops at a true and `forall` at a false. Without one, a NULL makes the answer unknown. */
function quantify([list, test]: WithLambda, decisive: boolean, context: CallContext): TypedExpression {
  const answer = (element: TypedExpression) => requireCondition(applyLambda(test, [element]), context);
  const answers = refuseSeeds(transformList(list, answer), context.name);
  const nullable = answers.nullable || arrayType(answers).containsNull;
  // Spark never reaches the elements after the deciding one, nor their errors.
  if (context.ansi && mayRaise(answers)) {
    const step = (known: TypedExpression, element: TypedExpression) =>
      context.call(decisive ? "or" : "and", known, answer(element));
    const undecided = { ...literal.boolean(!decisive), nullable: true };
    return { ...foldList(list, undecided, step), nullable };
  }
  const decide = (given: TypedExpression) => {
    const isDecided = sql`list_contains(${given}, ${literal.boolean(decisive)})`;
    const orUnknown = sql`${isDecided} OR CASE WHEN NOT (${hasNullElement(given)}) THEN false END`;
    return native(types.boolean, decisive ? orUnknown : sql`NOT (${orUnknown})`, nullable);
  };
  return arrayType(answers).containsNull ? once(answers, decide) : decide(answers);
}

function fold(
  [list, start, merge, finish]: readonly [
    TypedExpression,
    TypedExpression,
    LambdaArgument,
    LambdaArgument | undefined,
  ],
  context: CallContext,
): TypedExpression {
  const state = { type: asNullable(start.type), nullable: true };
  const step = (total: TypedExpression, element: TypedExpression) => {
    const next = refuseSeeds(applyLambda(merge, [total, element]), context.name);
    if (next.type.kind === "null" || sameShape(next.type, state.type)) return cast(next, state.type, context);
    throw typeMismatch(
      "UNEXPECTED_INPUT_TYPE",
      `${context.name} starts from ${simpleString(start.type)}, but its lambda gives ${simpleString(next.type)}. Cast the start to that type.`,
    );
  };
  const total = foldList(list, { ...start, ...state }, step);
  if (!finish) return total;
  const hasList = list.nullable
    ? native(types.boolean, sql`${list} IS NOT NULL`, false)
    : literal.boolean(true);
  return onceBoth(total, hasList, (result, isPresent) => {
    const finished = applyLambda(finish, [result]);
    return native(
      finished.type,
      sql`CASE WHEN ${isPresent} THEN ${finished} END`,
      list.nullable || finished.nullable,
    );
  });
}

function zipWith([left, right, combine]: PairWithLambda, context: CallContext): TypedExpression {
  return transformList(context.call("arrays_zip", left, right), forEntry(combine));
}

function filterMap([map, test]: WithLambda, context: CallContext): TypedExpression {
  const kept = filterList(entriesOf(map), (...entry) => requireCondition(forEntry(test)(...entry), context));
  return native(map.type, sql`map_from_entries(${kept})`, map.nullable);
}

function zipMaps([left, right, combine]: PairWithLambda, context: CallContext): TypedExpression {
  const key = widerWithoutStrings(mapType(left).key, mapType(right).key, context);
  if (!key) throw mismatch("MAP_ZIP_WITH_DIFF_TYPES", "maps with one type of key", left, right, context);
  requireOrderable(key, context);
  const withKey = (map: TypedExpression) => cast(map, { ...mapType(map), key }, context);
  return onceBoth(withKey(left), withKey(right), (first, second) =>
    once(distinct(concatLists(keysOf(first), keysOf(second))), (keys) => {
      const values = transformList(keys, (each) =>
        applyLambda(combine, [{ ...each, nullable: false }, mapValue(first, each), mapValue(second, each)]),
      );
      return mapOfDistinctKeys(keys, values);
    }),
  );
}

function folding(traits: Traits) {
  return derived(
    [array, named("start", any), named("merge", lambdaParameter), named("finish", optional(lambdaParameter))],
    fold,
    {
      ...traits,
      label: ([list, start, merge, finish = lambdaLabel(VARIABLE_LABEL, 1)], { name }) =>
        `${name}(${list}, ${start}, ${merge}, ${finish})`,
    },
  );
}

export const higherOrderFunctions = {
  transform: derived([array, lambdaParameter], ([list, body]) => transformList(list, forElement(body)), {
    help: "The lambda's result for each element. A second parameter is the index from 0.",
    example: ["transform(array(5, 2), (n, at) -> n * at)", "[0, 2]"],
  }),
  filter: derived(
    [array, lambdaParameter],
    ([list, test], context) =>
      filterList(list, (...element) => requireCondition(forElement(test)(...element), context)),
    {
      help: "The elements for which the lambda is true. A second parameter is the index from 0.",
      example: ["filter(array(5, 2, 8), n -> n > 4)", "[5, 8]"],
    },
  ),
  exists: derived([array, lambdaParameter], (args, context) => quantify(args, true, context), {
    help: "Whether the lambda is true for some element.",
    example: ["exists(array(5, 2), n -> n > 4)", "true"],
  }),
  forall: derived([array, lambdaParameter], (args, context) => quantify(args, false, context), {
    help: "Whether the lambda is true for every element.",
    example: ["forall(array(5, 2), n -> n > 4)", "false"],
  }),
  aggregate: folding({
    help: "Folds the elements into a state, from the left, and passes it through `finish`.",
    example: ["aggregate(array(5, 2), 1, (product, n) -> product * n, product -> -product)", "-10"],
  }),
  reduce: folding({
    help: "Another name for `aggregate`.",
    example: ["reduce(array(5, 2), 1, (product, n) -> product * n)", "10"],
  }),
  zip_with: derived([named("left", array), named("right", array), lambdaParameter], zipWith, {
    help: "The lambda's result for each pair of elements. Nulls pad the shorter array.",
    example: ["zip_with(array(5, 2), array(10), (a, b) -> a * b)", "[50, null]"],
  }),
  map_filter: derived([mapParameter, lambdaParameter], filterMap, {
    help: "The entries for whose key and value the lambda is true.",
    example: ["map_filter(map('pen', 2, 'ink', 0), (item, n) -> n > 0)", "{pen -> 2}"],
  }),
  transform_keys: derived(
    [mapParameter, lambdaParameter],
    ([map, body], context) => buildMap(transformList(entriesOf(map), forEntry(body)), valuesOf(map), context),
    {
      help: "The map with the lambda's result for each key and value as the key.",
      example: ["transform_keys(map('pen', 2), (item, n) -> upper(item))", "{PEN -> 2}"],
    },
  ),
  transform_values: derived(
    [mapParameter, lambdaParameter],
    ([map, body]) => mapOfDistinctKeys(keysOf(map), transformList(entriesOf(map), forEntry(body))),
    {
      help: "The map with the lambda's result for each key and value as the value.",
      example: ["transform_values(map('pen', 2), (item, n) -> n * 10)", "{pen -> 20}"],
    },
  ),
  map_zip_with: derived(
    [named("left", mapParameter), named("right", mapParameter), lambdaParameter],
    zipMaps,
    {
      help: "A map with the keys of both, and the lambda's result for each key and its two values.",
      example: ["map_zip_with(map('pen', 2), map('pen', 3), (item, a, b) -> a + b)", "{pen -> 5}"],
    },
  ),
};

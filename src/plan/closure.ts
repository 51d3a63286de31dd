// The three ways in which a user's JavaScript stands in a plan. Each is plain data around the user's functions,
// and src/closures holds the code that runs it over batches, wherever those batches are.
import type { DataType, Field, StructType } from "./data-type.ts";
import type { Expression } from "./expression.ts";
import type { PythonFunction } from "./python.ts";

export type UserFunction = (...args: unknown[]) => unknown;

/**
 * How the columns of a row make one JavaScript item: a `Row`, the first column's value, or an array.
 * Under all but `row`, a nested struct whose fields are `_1`, `_2` and so on is a tuple, and so an array.
 */
export type Encoding =
  | { readonly kind: "row" | "value" | "tuple" }
  /** A `Row`, or with a prototype, an instance of that class. */
  | { readonly kind: "object"; readonly prototype?: object };

export interface ResultType {
  readonly type: DataType;
  /** Found and not declared, so a value that it holds only in part is an error. */
  readonly isInferred: boolean;
}

export type UserClosure = ScalarClosure | AggregatorClosure | PythonFunction;

/** A function that is called once a row. */
export interface ScalarClosure {
  readonly kind: "scalar";
  readonly fn: UserFunction;
  /** Makes one item of the arguments, by their names. Otherwise each argument is a parameter. */
  readonly item?: Encoding;
  /** What to take from the function's result: itself by default, its truth, or the elements that it iterates. */
  readonly yields?: "truth" | "elements";
  /** For `elements`, the type of one. Left out only by a UDF, whose type is found where it is used. */
  readonly result?: ResultType;
  readonly nullable: boolean;
  /** It may keep state, so it sees a sorted input in order, and two calls are never taken for one. */
  readonly isVolatile: boolean;
  readonly translation?: Translation;
}

/** Expressions that compute what a function does, without calling it. They read the columns that its call reads. */
export interface Translation {
  readonly value: Expression;
  /** True for the rows that `value` does not cover, for which the function is called. */
  readonly unless?: Expression;
  /** Those rows are only ones on which the function throws, or meets a whole number that it cannot hold. */
  readonly isTotal: boolean;
  /** Set where captured values were copied in. Once it is false, the function is called for every row. */
  readonly isCurrent?: () => boolean;
}

/** A fold over the rows of a group. `reduce` and `merge` may change their first argument. */
export interface AggregatorClosure {
  readonly kind: "aggregator";
  readonly zero: () => unknown;
  readonly reduce: UserFunction;
  readonly merge: UserFunction;
  readonly finish: UserFunction;
  /** Makes one item of the arguments, by their names. Otherwise one argument is the item, and several are a tuple. */
  readonly item?: Encoding;
  /** The names that the arguments take, and the types that they are cast to. */
  readonly inputs?: readonly Field[];
  readonly result?: ResultType;
}

/** Reads a partition's rows as items, passes them through the steps, and writes what comes out as rows. */
export interface PartitionClosure {
  readonly input: PartitionInput;
  readonly steps: readonly Step[];
  readonly output: PartitionOutput;
}

export type PartitionInput =
  | { readonly kind: "items"; readonly encoding: Encoding }
  /** Each value of the first column holds any number of serialized items. */
  | { readonly kind: "serialized" }
  /** Each item is an Arrow record batch. */
  | { readonly kind: "arrow" };

export type PartitionOutput =
  /** `isRecord` spreads an item over the columns. Otherwise it is the only column. */
  | {
      readonly kind: "items";
      readonly schema: StructType;
      readonly isRecord: boolean;
      readonly isInferred: boolean;
    }
  | { readonly kind: "arrow"; readonly schema: StructType }
  /** One binary column, `value`. */
  | { readonly kind: "serialized" }
  | Routing;

/** One serialized item a row, as `value`, with the `partition`, `key` and `position` by which a shuffle places it. */
export interface Routing {
  readonly kind: "routed";
  /**
   * `hash` places an item by its first member, and gives equal ones equal keys. `order` gives keys that sort as
   * the first members do. `index` takes the first member as the partition. `even` deals the items out in turn.
   */
  readonly by: "hash" | "order" | "index" | "even";
  readonly partitions: number;
}

export type Step =
  | { readonly kind: "map" | "filter" | "flatMap" | "mapValues" | "flatMapValues"; readonly fn: UserFunction }
  /** `fn(items, partition)` gives an iterable. */
  | { readonly kind: "partition"; readonly fn: UserFunction }
  /** `fn(key, values)` gives an iterable, for each run of pairs that have equal keys. */
  | { readonly kind: "groups"; readonly fn: UserFunction }
  /** Folds the values of equal keys, as far as memory allows. So a key may still come out several times. */
  | { readonly kind: "combine"; readonly create: UserFunction; readonly add: UserFunction }
  /** Folds the partition into one item. Without `zero` it starts from the first, and gives none for no items. */
  | { readonly kind: "fold"; readonly zero?: () => unknown; readonly add: UserFunction }
  /** Reads nothing, and counts. A partition gives the numbers whose positions lie between its edge and the next. */
  | {
      readonly kind: "range";
      readonly start: number;
      readonly step: number;
      readonly edges: readonly number[];
    }
  /** Steps that are made from the captured values of a function, and so anew for each action. */
  | { readonly kind: "deferred"; readonly steps: () => readonly Step[] }
  | { readonly kind: "take"; readonly count: number };

/** The name of a hint whose parameter is a line for `explain()` about a lambda. It changes nothing. */
export const LAMBDA_HINT = "lambda";

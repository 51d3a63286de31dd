import { randomInt } from "node:crypto";
import type { DataType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import type { Closure, TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { BATCH_ROWS } from "../../plan/vector.ts";
import { decodeVector } from "../../values/vectors/decoder.ts";
import { encodeVector } from "../../values/vectors/encoder.ts";
import type { CallContext } from "../core/context.ts";
import { literal, nativeAs } from "../core/expressions.ts";
import { family, named, optional, plain } from "../core/parameters.ts";
import { INDEX, PARTITION, POSITION } from "../core/row-properties.ts";
import { sql } from "../core/sql.ts";

/** The values that one seed leads to. */
export interface Stream {
  /** The value that is drawn after so many others. */
  at(turn: number, size: number): Value;
}

export interface Draw {
  readonly type: DataType;
  readonly seed: TypedExpression | undefined;
  readonly stream: (seed: bigint) => Stream;
  /** An int that says how much to draw, or NULL for nothing. The stream is then asked for its turns in order. */
  readonly size?: TypedExpression;
}

const seedType = family(
  "int or bigint",
  ({ kind }) => kind === "integer" || kind === "long" || kind === "null",
);

export const seedParameter = named("seed", optional(plain(seedType)));

/** The seed is fixed when the expression is typed, so that a DataFrame gives the same values on each action. */
function seedOf(seed: TypedExpression | undefined, context: CallContext): bigint {
  if (!seed) return BigInt(randomInt(2 ** 47));
  if (context.repetition === "recursion")
    throw notImplemented(`${context.name} with a seed in a recursion`, "Leave the seed out.");
  const value = context.constant(seed) as number | bigint | null | undefined;
  if (value !== undefined) return BigInt(value ?? 0);
  throw new KindlingError("SEED_EXPRESSION_IS_UNFOLDABLE", `The seed of ${context.name} must be a constant.`);
}

/** As in Spark, each partition has a stream of its own, from which its rows draw in order. */
export function drawn({ type, seed, stream, size }: Draw, context: CallContext): Closure {
  const { name, repetition } = context;
  const base = seedOf(seed, context);
  const streamOf: StreamOf = (partition) => stream(base + BigInt(partition));
  const common = { kind: "closure", description: name, type, isVolatile: true, isKernel: true } as const;
  const start = (): Closure["run"] => runInTurn(type, streamOf, repetition ? "eachTime" : "oncePerRow");
  // The rounds of a recursion have neither one sequence of rows nor partitions.
  const place =
    repetition === "recursion" ? [literal.double(0), literal.int(0)] : [asDouble(POSITION), PARTITION];
  const inTurn: Closure = {
    ...common,
    args: [...place, size ?? literal.int(1)],
    nullable: size?.nullable ?? false,
    inTurn: { isSeeded: seed !== undefined, start },
    run: start(),
  };
  if (repetition || size) return inTurn;
  const run = runByIndex(type, streamOf);
  return { ...common, args: [PARTITION, asDouble(INDEX)], nullable: false, run, ifSkippable: seed && inTurn };
}

type StreamOf = (partition: number) => Stream;

/** A long would reach the kernel as a bigint, which is slow. */
function asDouble(count: TypedExpression): TypedExpression {
  return nativeAs(types.double, sql`${count}`);
}

/** Where each row draws once, its index is its turn, and threads may bring the rows in any order. */
function runByIndex(type: DataType, streamOf: StreamOf): Closure["run"] {
  const streams: Stream[] = [];
  return ({ columns }) => {
    const partitions = decodeVector(columns[0]!, types.int) as number[];
    const indexes = decodeVector(columns[1]!, types.double) as number[];
    const values = partitions.map((partition, row) =>
      (streams[partition] ??= streamOf(partition)).at(indexes[row]!, 1),
    );
    return encodeVector(values, type);
  };
}

/** SQL may mention one draw several times. The engine evaluates all the mentions for a batch before the next batch. */
function runInTurn(type: DataType, streamOf: StreamOf, draws: "eachTime" | "oncePerRow"): Closure["run"] {
  const byPartition: { readonly stream: Stream; turn: number }[] = [];
  const recent: { readonly position: number; readonly value: Value }[] = [];
  const next = (partition: number, size: number): Value => {
    const state = (byPartition[partition] ??= { stream: streamOf(partition), turn: 0 });
    return state.stream.at(state.turn++, size);
  };
  return ({ columns }) => {
    const positions = decodeVector(columns[0]!, types.double) as number[];
    const partitions = decodeVector(columns[1]!, types.int) as number[];
    const sizes = decodeVector(columns[2]!, types.int) as (number | null)[];
    const values = sizes.map((size, row) => {
      if (size === null) return null;
      if (draws === "eachTime") return next(partitions[row]!, size);
      const position = positions[row]!;
      const slot = position % BATCH_ROWS;
      if (recent[slot]?.position !== position)
        recent[slot] = { position, value: next(partitions[row]!, size) };
      return recent[slot].value;
    });
    return encodeVector(values, type);
  };
}

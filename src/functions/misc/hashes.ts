import type { DataType } from "../../plan/data-type.ts";
import { containsType, types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Batch, Vector } from "../../plan/vector.ts";
import { dataViewOf } from "../../plan/vector.ts";
import { bitsOf } from "../../values/whole-numbers.ts";
import { beforeTextCast } from "../casts/bytes.ts";
import type { CallContext } from "../core/context.ts";
import type { Traits, ValueFunction } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { typeMismatch, wrongArgumentCount } from "../core/errors.ts";
import { batchKernel } from "../core/kernel.ts";
import { any, named, repeated } from "../core/parameters.ts";
import { Murmur3 } from "./murmur3.ts";
import type { Hasher } from "./value-hash.ts";
import { hashStep } from "./value-hash.ts";
import { xxhash64 } from "./xxhash64.ts";

const SEED = 42;

function checkHashable(args: readonly TypedExpression[], context: CallContext): void {
  const holds = (kind: DataType["kind"]): boolean =>
    args.some((arg) => containsType(arg.type, (type) => type.kind === kind));
  if (args.length === 0) throw wrongArgumentCount(context, "at least 1", 0);
  if (holds("map") && context.get("spark.sql.legacy.allowHashOnMapType") !== "true") {
    throw typeMismatch(
      "HASH_MAP_TYPE",
      `Equal maps can differ in order, so ${context.name} takes none. Hash their sorted entries.`,
    );
  }
  if (holds("variant"))
    throw typeMismatch("HASH_VARIANT_TYPE", `${context.name} takes no variant. Cast it first.`);
}

function hashRows(
  { length, columns }: Batch,
  args: readonly TypedExpression[],
  hasher: Hasher,
  width: number,
): Vector {
  const steps = args.map((arg, at) => hashStep(columns[at]!, arg.type, hasher));
  const data = new Uint8Array(length * width);
  const hashes = dataViewOf(data);
  for (let row = 0; row < length; row++) {
    hasher.reset(SEED);
    for (const step of steps) step(row);
    hasher.write(hashes, row);
  }
  return { layout: "fixed", length, validity: null, data };
}

function hashFunction(hasher: Hasher, type: DataType, traits: Traits): ValueFunction {
  return derived(
    [named("values", repeated(any))],
    ([given], context) => {
      const args = given.map(beforeTextCast);
      checkHashable(args, context);
      const run = (batch: Batch): Vector => hashRows(batch, args, hasher, bitsOf(type) / 8);
      // Whole tables are hashed to compare them, which takes half the time beside the scan.
      return { ...batchKernel(context.name, args, type, run, false), isRowWise: true };
    },
    traits,
  );
}

export const hashFunctions = {
  hash: hashFunction(new Murmur3(), types.int, {
    help: "Spark's 32-bit Murmur3 hash of the values.",
    example: ["hash(7, 'ash')", "-1730360763"],
  }),
  xxhash64: hashFunction(xxhash64, types.long, {
    help: "Spark's 64-bit xxHash of the values.",
    example: ["xxhash64(7, 'ash')", "-7766072771013576516"],
  }),
};

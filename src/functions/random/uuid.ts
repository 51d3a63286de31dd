import { randomUUID } from "node:crypto";
import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { CallContext } from "../core/context.ts";
import { derived } from "../core/definition.ts";
import { native } from "../core/expressions.ts";
import { INDEX, PARTITION } from "../core/row-properties.ts";
import { sql, text } from "../core/sql.ts";
import type { Stream } from "./draws.ts";
import { drawn, seedParameter } from "./draws.ts";
import { MersenneTwister } from "./mersenne-twister.ts";

const VERSION_4 = text("^(.{8})(.{4}).(.{3}).(.{3})");

function uuid(seed: TypedExpression | undefined, context: CallContext): TypedExpression {
  if (seed || context.repetition) return drawn({ type: types.string, seed, stream: uuids }, context);
  // A row keeps its id on every action, as in Spark, so the id is a digest of the row's place.
  const digest = sql`md5(concat_ws('/', ${text(randomUUID())}, ${PARTITION}, ${INDEX}))`;
  const id = sql`regexp_replace(${digest}, ${VERSION_4}, ${text(String.raw`\1-\2-4\3-a\4-`)})`;
  return { ...native(types.string, id), isVolatile: true };
}

function uuids(seed: bigint): Stream {
  const words = new MersenneTwister(seed);
  const hex = (word: number): string => (word >>> 0).toString(16).padStart(8, "0");
  return {
    at(turn) {
      const first = hex(words.at(4 * turn));
      const versioned = hex((words.at(4 * turn + 1) & 0xffff0fff) | 0x4000);
      const marked = hex((words.at(4 * turn + 2) & 0x3fffffff) | 0x80000000);
      const last = hex(words.at(4 * turn + 3));
      return `${first}-${versioned.slice(0, 4)}-${versioned.slice(4)}-${marked.slice(0, 4)}-${marked.slice(4)}${last}`;
    },
  };
}

export const uuidFunctions = {
  uuid: derived([seedParameter], ([seed], context) => uuid(seed, context), {
    help: "A random UUID for each row. A seed gives the same ones on every run.",
    example: ["length(uuid())", "36"],
    label: () => "uuid()",
  }),
};

import type { AggregatorClosure } from "../../plan/closure.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Row } from "../../values/row.ts";
import type { ColumnOrName } from "../column.ts";
import { Column } from "../column.ts";
import { toExpressions } from "../column-arguments.ts";
import type { StructType, TypeLike } from "../types.ts";
import { toPlanSchema, toPlanType } from "../types.ts";
import { aggregatorName } from "./aggregator.ts";

/** The state of a `UserDefinedAggregateFunction` for one group, with a value for each field of its `bufferSchema`. */
export class MutableAggregationBuffer {
  /** @internal */
  constructor(/** @internal */ readonly values: unknown[]) {}

  /** Sets the value at a position from 0. */
  update(position: number, value: unknown): void {
    this.get(position);
    this.values[position] = value ?? null;
  }

  /** The value at a position from 0. */
  get(position: number): unknown {
    if (position in this.values) return this.values[position];
    throw new KindlingError(
      "INVALID_ARRAY_INDEX",
      `The buffer has ${this.values.length} fields, so there is none at ${position}. Add it to bufferSchema.`,
    );
  }

  /** Like `get`, typed as you say. */
  getAs<Type>(position: number): Type {
    return this.get(position) as Type;
  }

  isNullAt(position: number): boolean {
    return this.get(position) === null;
  }

  getBoolean(position: number): boolean {
    return this.getAs(position);
  }

  getInt(position: number): number {
    return this.getAs(position);
  }

  getLong(position: number): number {
    return this.getAs(position);
  }

  getFloat(position: number): number {
    return this.getAs(position);
  }

  getDouble(position: number): number {
    return this.getAs(position);
  }

  getString(position: number): string {
    return this.getAs(position);
  }

  getSeq<Element>(position: number): Element[] {
    return this.getAs(position);
  }

  getList<Element>(position: number): Element[] {
    return this.getAs(position);
  }

  getMap<Key, Item>(position: number): Map<Key, Item> {
    return this.getAs(position);
  }
}

/** Spark's older way to write an aggregate. `Aggregator` does the same with less. */
export abstract class UserDefinedAggregateFunction {
  /** The names of the arguments, and the types that they are cast to. */
  abstract readonly inputSchema: StructType | string;
  /** The fields of the buffer. */
  abstract readonly bufferSchema: StructType | string;
  /** The type of the result. */
  abstract readonly dataType: TypeLike;

  /** Fills the buffer for no rows. */
  abstract initialize(buffer: MutableAggregationBuffer): void;
  /** Adds a row to the buffer. */
  abstract update(buffer: MutableAggregationBuffer, input: Row): void;
  /** Adds the second buffer to the first. */
  abstract merge(into: MutableAggregationBuffer, from: MutableAggregationBuffer): void;
  /** The result for a group's buffer. */
  abstract evaluate(buffer: MutableAggregationBuffer): unknown;

  /** The aggregate of these columns. */
  apply(...columns: ColumnOrName[]): Column {
    return this.#column(columns, false);
  }

  /** The aggregate of the distinct values of these columns. */
  distinct(...columns: ColumnOrName[]): Column {
    return this.#column(columns, true);
  }

  #column(columns: readonly ColumnOrName[], isDistinct: boolean): Column {
    const [name, args] = [aggregatorName(this), toExpressions(columns)];
    return new Column({ kind: "unresolvedFunction", name, args, isDistinct, closure: bufferedClosure(this) });
  }
}

export function bufferedClosure(definition: UserDefinedAggregateFunction): AggregatorClosure {
  // Java's style makes these methods.
  const read = <Type>(member: Type): Type =>
    typeof member === "function" ? (member.call(definition) as Type) : member;
  const width = toPlanSchema(read(definition.bufferSchema)).fields.length;
  return {
    kind: "aggregator",
    zero: () => {
      const buffer = new MutableAggregationBuffer(new Array<unknown>(width).fill(null));
      definition.initialize(buffer);
      return buffer;
    },
    reduce: (buffer, input) => {
      definition.update(buffer as MutableAggregationBuffer, input as Row);
      return buffer;
    },
    merge: (into, from) => {
      definition.merge(into as MutableAggregationBuffer, from as MutableAggregationBuffer);
      return into;
    },
    finish: (buffer) => definition.evaluate(buffer as MutableAggregationBuffer),
    item: { kind: "row" },
    inputs: toPlanSchema(read(definition.inputSchema)).fields,
    result: { type: toPlanType(read(definition.dataType)), isInferred: false },
  };
}

import { types } from "../../plan/data-type.ts";
import type { RowProperty } from "../../plan/typed-expression.ts";

export const PARTITION: RowProperty = {
  kind: "rowProperty",
  property: "partition",
  type: types.int,
  nullable: false,
};

/** Counts the rows of a partition from 0. */
export const INDEX: RowProperty = {
  kind: "rowProperty",
  property: "index",
  type: types.long,
  nullable: false,
};

/** Counts all the rows from 0. */
export const POSITION: RowProperty = { ...INDEX, property: "position" };

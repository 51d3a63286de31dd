import type { Encoding } from "../../plan/closure.ts";
import type { StructType } from "../../plan/data-type.ts";
import type { Batch } from "../../plan/vector.ts";
import { toJavaScript, toRows, toTuples } from "../../values/to-javascript.ts";

const TYPED = { hasTuples: true };

/** A batch's rows as the items that a Dataset's functions and actions see. */
export function toItems(batch: Batch, schema: StructType, encoding: Encoding): unknown[] {
  switch (encoding.kind) {
    case "row":
      return toRows(batch, schema);
    case "value":
      return toJavaScript(batch.columns[0]!, schema.fields[0]!.type, TYPED);
    case "tuple":
      return toTuples(batch, schema);
    case "object": {
      const { prototype } = encoding;
      const rows = toRows(batch, schema, TYPED);
      return prototype ? rows.map((row) => instanceOf(prototype, row)) : rows;
    }
  }
}

/** An instance of a class with these fields. Its constructor does not run. */
export function instanceOf(prototype: object, fields: object): object {
  return Object.setPrototypeOf({ ...fields }, prototype) as object;
}

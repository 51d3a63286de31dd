import type { Table } from "apache-arrow";
import type { Expression } from "../../plan/expression.ts";
import { alias, attribute } from "../../plan/expression.ts";
import type { Relation } from "../../plan/relation.ts";
import { rowsFromArrow, schemaFromArrow } from "../../values/arrow/from-arrow.ts";
import { arrow } from "../../values/arrow/library.ts";
import { arrowBatch, arrowSchema } from "../../values/arrow/to-arrow.ts";
import type { Backend } from "../backend.ts";
import type { SchemaLike } from "../local-data.ts";
import type { StructType } from "../types.ts";
import { toPlanSchema } from "../types.ts";

export function collectArrow(backend: Backend, relation: Relation, timeZone: string): Table {
  const schema = backend.schemaOf(relation);
  const target = arrowSchema(schema, timeZone);
  const batches = Array.from(backend.execute(relation), (batch) => arrowBatch(batch, schema, target));
  return new (arrow().Table)(target, batches);
}

/** As in PySpark, a schema renames and casts the table's columns by position. */
export function arrowRelation(table: Table, schema: SchemaLike | undefined): Relation {
  const own = schemaFromArrow(table.schema.fields);
  const positions = own.fields.map((_, at) => at);
  const rows = table.batches.flatMap((batch) => [...rowsFromArrow(batch, positions)]);
  // Arrow does not enforce that a field is not null.
  const fields = own.fields.map((column, at) => ({
    ...column,
    nullable: column.nullable || rows.some((row) => row[at] === null),
  }));
  const input: Relation = { kind: "localRelation", schema: { ...own, fields }, rows };
  if (schema === undefined) return input;
  if (Array.isArray(schema)) return { kind: "toDF", input, names: schema as readonly string[] };
  const wanted = toPlanSchema(schema as StructType | string).fields;
  const names = wanted.map((_, at) => `c${at}`);
  const expressions = wanted.map(({ name, type }, at): Expression =>
    alias({ kind: "cast", child: attribute(names[at]!), type }, name),
  );
  return { kind: "project", input: { kind: "toDF", input, names }, expressions };
}

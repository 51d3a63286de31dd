import { typeToJson } from "../../plan/type-json.ts";
import type { ByName } from "../by-name.ts";
import { entriesOf } from "../by-name.ts";
import type { ColumnOrName } from "../column.ts";
import { Column } from "../column.ts";
import type { TypeLike } from "../types.ts";
import { toPlanType } from "../types.ts";
import { callBuiltin } from "./builtin.ts";

/** The options of the format's reader or writer: `{ dateFormat: "dd.MM.yyyy" }`. */
type Options = ByName<string | number | boolean>;

/** A type, its text, or a constant column such as `schema_of_json(...)`. */
type Schema = TypeLike | Column;

function schemaArgument(schema: Schema): string | Column {
  return typeof schema === "string" || schema instanceof Column
    ? schema
    : JSON.stringify(typeToJson(toPlanType(schema)));
}

function optionsArgument(options: Options = {}): Column | undefined {
  const entries = entriesOf(options);
  return entries.length === 0 ? undefined : callBuiltin("map", ["value", "..."], entries.flat().map(String));
}

function parsing(name: string, text: ColumnOrName, schema: Schema, options?: Options): Column {
  return callBuiltin(name, ["column", "value"], [text, schemaArgument(schema), optionsArgument(options)]);
}

/** A struct, array, map or variant from JSON: `from_json("body", "id int, tags array<string>")`. */
export function from_json(json: ColumnOrName, schema: Schema, options?: Options): Column {
  return parsing("from_json", json, schema, options);
}

/** A struct from one line of CSV: `from_csv("line", "id int, name string")`. */
export function from_csv(line: ColumnOrName, schema: Schema, options?: Options): Column {
  return parsing("from_csv", line, schema, options);
}

/** A struct or variant from an XML element. A field whose name starts with `_` takes an attribute. */
export function from_xml(xml: ColumnOrName, schema: Schema, options?: Options): Column {
  return parsing("from_xml", xml, schema, options);
}

/** JSON from a struct, array, map or variant. */
export function to_json(value: ColumnOrName, options?: Options): Column {
  return callBuiltin("to_json", ["column"], [value, optionsArgument(options)]);
}

/** One line of CSV from a struct. */
export function to_csv(value: ColumnOrName, options?: Options): Column {
  return callBuiltin("to_csv", ["column"], [value, optionsArgument(options)]);
}

/** An XML element from a struct or variant. */
export function to_xml(value: ColumnOrName, options?: Options): Column {
  return callBuiltin("to_xml", ["column"], [value, optionsArgument(options)]);
}

/** The schema of a sample of JSON, as `from_json` takes it. */
export function schema_of_json(sample: string | Column, options?: Options): Column {
  return callBuiltin("schema_of_json", ["value"], [sample, optionsArgument(options)]);
}

/** The schema of a sample line of CSV, as `from_csv` takes it. */
export function schema_of_csv(sample: string | Column, options?: Options): Column {
  return callBuiltin("schema_of_csv", ["value"], [sample, optionsArgument(options)]);
}

/** The schema of a sample XML element, as `from_xml` takes it. */
export function schema_of_xml(sample: string | Column, options?: Options): Column {
  return callBuiltin("schema_of_xml", ["value"], [sample, optionsArgument(options)]);
}

/** A value from Avro's binary encoding, by an Avro schema in JSON. */
export function from_avro(data: ColumnOrName, jsonFormatSchema: string, options?: Options): Column {
  return parsing("from_avro", data, jsonFormatSchema, options);
}

/** The type that `from_avro` gives for an Avro schema. */
export function schema_of_avro(jsonFormatSchema: string, options?: Options): Column {
  return callBuiltin("schema_of_avro", ["value"], [jsonFormatSchema, optionsArgument(options)]);
}

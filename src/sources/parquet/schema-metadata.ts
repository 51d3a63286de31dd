// Spark's own schema, which a Parquet file carries because its types cannot say everything.
import type { DataType, StructType } from "../../plan/data-type.ts";
import { containsType, mapChildTypes, types } from "../../plan/data-type.ts";
import { typeFromJson, typeToJson } from "../../plan/type-json.ts";

const SPARK_KEY = "org.apache.spark.sql.parquet.row.metadata";
/** DuckDB stores void as plain integers, which Spark reads only if its schema says int. This key has the true one. */
const EXACT_KEY = "kindling.schema";

export function schemaMetadata(schema: StructType): Map<string, string> {
  const textOf = (type: DataType): string => JSON.stringify(typeToJson(type));
  const metadata = new Map([[SPARK_KEY, textOf(withoutVoid(schema))]]);
  if (containsType(schema, ({ kind }) => kind === "null")) metadata.set(EXACT_KEY, textOf(schema));
  return metadata;
}

/** Gives nothing for a schema that cannot be read. Spark, too, then falls back on Parquet's own. */
export function schemaInMetadata(metadata: ReadonlyMap<string, string>): StructType | undefined {
  const json = metadata.get(EXACT_KEY) ?? metadata.get(SPARK_KEY);
  try {
    const type = json === undefined ? undefined : typeFromJson(JSON.parse(json));
    return type?.kind === "struct" ? type : undefined;
  } catch {
    return undefined;
  }
}

function withoutVoid(type: DataType): DataType {
  return type.kind === "null" ? types.int : mapChildTypes(type, withoutVoid);
}

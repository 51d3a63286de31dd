import { KindlingError } from "../../plan/errors.ts";

export type PrimitiveName = "null" | "boolean" | "int" | "long" | "float" | "double" | "bytes" | "string";

interface Annotations {
  /** The full name of a record, an enum or a fixed. */
  readonly name?: string;
  readonly logicalType?: string;
  readonly precision?: number;
  readonly scale?: number;
  /** Where Spark notes a type of its own, such as an interval. */
  readonly "spark.sql.catalyst.type"?: string;
}

/** An Avro schema in which every name has been replaced by the type that it refers to. */
export type AvroType = Annotations &
  (
    | { readonly type: PrimitiveName }
    | { readonly type: "fixed"; readonly size: number }
    | { readonly type: "enum"; readonly symbols: readonly string[]; readonly default?: string }
    | { readonly type: "array"; readonly items: AvroType }
    | { readonly type: "map"; readonly values: AvroType }
    | { readonly type: "union"; readonly branches: readonly AvroType[] }
    | { readonly type: "record"; readonly fields: readonly AvroField[] }
  );

export type AvroRecord = Extract<AvroType, { type: "record" }>;

export interface AvroField {
  readonly name: string;
  readonly type: AvroType;
  readonly aliases?: readonly string[];
  readonly default?: unknown;
}

type Json = Readonly<Record<string, unknown>>;

const PRIMITIVES = new Set(["null", "boolean", "int", "long", "float", "double", "bytes", "string"]);

export function incompatible(problem: string): KindlingError {
  return new KindlingError("AVRO_INCOMPATIBLE_SCHEMA", problem);
}

export function parseAvroType(text: string): AvroType {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw incompatible("The Avro schema is not JSON.");
  }
  return resolve(json, "", new Map());
}

/** The schema of a file's rows, which must be records. */
export function parseAvroSchema(text: string): AvroRecord {
  const type = parseAvroType(text);
  if (type.type === "record") return type;
  throw incompatible(`The rows of an Avro file must be records, not ${type.type}.`);
}

/** A record that is still being read stands in `named` as `undefined`. */
function resolve(json: unknown, namespace: string, named: Map<string, AvroType | undefined>): AvroType {
  if (Array.isArray(json))
    return { type: "union", branches: json.map((branch) => resolve(branch, namespace, named)) };
  const definition = (typeof json === "string" ? { type: json } : (json ?? {})) as Json;
  const { type } = definition;
  if (typeof type === "object" && type !== null) return resolve(type, namespace, named);
  if (typeof type !== "string") throw incompatible(`${JSON.stringify(json)} is not an Avro type.`);
  if (PRIMITIVES.has(type)) return definition as unknown as AvroType;
  if (type === "array") return { type, items: resolve(definition.items, namespace, named) };
  if (type === "map") return { type, values: resolve(definition.values, namespace, named) };
  if (!["record", "error", "enum", "fixed"].includes(type)) return lookUp(type, namespace, named);

  const name = fullName(String(definition.name), (definition.namespace as string | undefined) ?? namespace);
  named.set(name, undefined);
  const inner = name.slice(0, Math.max(name.lastIndexOf("."), 0));
  const isLeaf = type === "enum" || type === "fixed";
  const resolved = {
    ...(isLeaf ? (definition as unknown as AvroType) : record(definition, inner, named)),
    name,
  };
  named.set(name, resolved);
  return resolved;
}

function record(
  { name, fields }: Json,
  namespace: string,
  named: Map<string, AvroType | undefined>,
): AvroRecord {
  if (!Array.isArray(fields)) throw incompatible(`The Avro record ${String(name)} has no list of fields.`);
  const resolved = (fields as Json[]).map((each) => ({
    ...each,
    name: String(each.name),
    type: resolve(each.type, namespace, named),
  }));
  return { type: "record", fields: resolved };
}

function lookUp(name: string, namespace: string, named: ReadonlyMap<string, AvroType | undefined>): AvroType {
  const known = [fullName(name, namespace), name].find((each) => named.has(each));
  if (known === undefined)
    throw incompatible(`The Avro schema uses the type ${name}, but does not define it.`);
  const type = named.get(known);
  if (type) return type;
  throw incompatible(`The Avro record ${name} contains itself, which no Spark type can.`);
}

function fullName(name: string, namespace: string): string {
  return name.includes(".") || !namespace ? name : `${namespace}.${name}`;
}

export function nonNullBranches(branches: readonly AvroType[]): AvroType[] {
  return branches.filter(({ type }) => type !== "null");
}

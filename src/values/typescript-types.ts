import type { Encoding } from "../plan/closure.ts";
import type { DataType, Field, StructType } from "../plan/data-type.ts";
import { isTupleType } from "./to-javascript.ts";

/** The TypeScript type of a Dataset's items, as one would write it in a module. */
export function itemTypeText(schema: StructType, { kind }: Encoding): string {
  const hasTuples = kind !== "row";
  if (kind === "value") return memberText(schema.fields[0]!, hasTuples);
  return kind === "tuple" ? tupleText(schema) : objectText(schema, hasTuples);
}

function objectText({ fields }: StructType, hasTuples: boolean): string {
  const properties = fields
    .filter(({ name }, at) => fields.findIndex((other) => other.name === name) === at)
    .map((member) => {
      const key = /^[A-Za-z_$][\w$]*$/.test(member.name) ? member.name : JSON.stringify(member.name);
      return `${key}: ${memberText(member, hasTuples)}`;
    });
  return properties.length === 0 ? "{}" : `{ ${properties.join("; ")} }`;
}

function tupleText({ fields }: StructType): string {
  return `[${fields.map((member) => memberText(member, true)).join(", ")}]`;
}

function memberText({ type, nullable }: Omit<Field, "name">, hasTuples: boolean): string {
  const text = typeText(type, hasTuples);
  return nullable && type.kind !== "null" ? `${text} | null` : text;
}

function typeText(type: DataType, hasTuples: boolean): string {
  switch (type.kind) {
    case "null":
    case "boolean":
    case "string":
      return type.kind;
    case "byte":
    case "short":
    case "integer":
    case "long":
    case "float":
    case "double":
    case "yearMonthInterval":
    case "dayTimeInterval":
      return "number";
    case "decimal":
      return "Decimal";
    case "binary":
      return "Uint8Array";
    case "date":
    case "timestamp":
    case "timestampNtz":
      return "Date";
    case "timestampLtzNanos":
    case "timestampNtzNanos":
    case "time":
    case "variant":
      return "string";
    case "calendarInterval":
      return "{ months: number; days: number; microseconds: number }";
    case "array": {
      const element = memberText({ type: type.element, nullable: type.containsNull }, hasTuples);
      return type.containsNull ? `(${element})[]` : `${element}[]`;
    }
    case "map": {
      const value = memberText({ type: type.value, nullable: type.valueContainsNull }, hasTuples);
      return `Map<${typeText(type.key, hasTuples)}, ${value}>`;
    }
    case "struct":
      return hasTuples && isTupleType(type) ? tupleText(type) : objectText(type, hasTuples);
  }
}

// Spark's types to and from their messages.
import type { MessageInitShape } from "@bufbuild/protobuf";
import type { DataType, DayTimeField, Field, Metadata, YearMonthField } from "../plan/data-type.ts";
import { types } from "../plan/data-type.ts";
import { notImplemented } from "../plan/errors.ts";
import type * as Wire from "./generated/types_pb.ts";

export type TypeMessage = MessageInitShape<typeof Wire.DataTypeSchema>;

const YEAR_MONTH_FIELDS: readonly YearMonthField[] = ["year", "month"];
const DAY_TIME_FIELDS: readonly DayTimeField[] = ["day", "hour", "minute", "second"];

export function typeToMessage(type: DataType): TypeMessage {
  switch (type.kind) {
    case "decimal":
      return { kind: { case: "decimal", value: { precision: type.precision, scale: type.scale } } };
    case "time":
    case "timestampLtzNanos":
    case "timestampNtzNanos":
      return { kind: { case: type.kind, value: { precision: type.precision } } };
    case "yearMonthInterval":
    case "dayTimeInterval": {
      const fields: readonly string[] = type.kind === "dayTimeInterval" ? DAY_TIME_FIELDS : YEAR_MONTH_FIELDS;
      const value = { startField: fields.indexOf(type.start), endField: fields.indexOf(type.end) };
      return { kind: { case: type.kind, value } };
    }
    case "array": {
      const value = { elementType: typeToMessage(type.element), containsNull: type.containsNull };
      return { kind: { case: "array", value } };
    }
    case "map": {
      const { key, value, valueContainsNull } = type;
      const map = { keyType: typeToMessage(key), valueType: typeToMessage(value), valueContainsNull };
      return { kind: { case: "map", value: map } };
    }
    case "struct": {
      const fields = type.fields.map(({ name, type: member, nullable, metadata }) => ({
        name,
        dataType: typeToMessage(member),
        nullable,
        metadata: metadata && Object.keys(metadata).length > 0 ? JSON.stringify(metadata) : undefined,
      }));
      return { kind: { case: "struct", value: { fields } } };
    }
    default:
      return { kind: { case: type.kind, value: {} } };
  }
}

/** `parse` reads a type that was sent as text. A collation is dropped, and a user-defined type is what it is stored as. */
export function typeFromMessage(
  message: Wire.DataType | undefined,
  parse?: (text: string) => DataType,
): DataType {
  const kind = message?.kind ?? { case: undefined };
  const nested = (child: Wire.DataType | undefined): DataType => typeFromMessage(child, parse);
  switch (kind.case) {
    case "decimal":
      return types.decimal(kind.value.precision ?? 10, kind.value.scale ?? 0);
    case "time":
    case "timestampLtzNanos":
    case "timestampNtzNanos":
      return types[kind.case](kind.value.precision);
    case "char":
    case "varChar":
      return types.string;
    case "yearMonthInterval":
      return types.yearMonthInterval(...intervalFields(kind.value, YEAR_MONTH_FIELDS));
    case "dayTimeInterval":
      return types.dayTimeInterval(...intervalFields(kind.value, DAY_TIME_FIELDS));
    case "array":
      return types.array(nested(kind.value.elementType), kind.value.containsNull);
    case "map":
      return types.map(
        nested(kind.value.keyType),
        nested(kind.value.valueType),
        kind.value.valueContainsNull,
      );
    case "struct":
      return types.struct(kind.value.fields.map((member) => fieldOf(member, nested(member.dataType))));
    case "udt":
      return nested(kind.value.sqlType);
    case "unparsed":
      if (parse) return parse(kind.value.dataTypeString);
      throw notImplemented(`The type ${kind.value.dataTypeString}`);
    case "geometry":
    case "geography":
    case undefined:
      throw notImplemented(`The type ${kind.case ?? "that was sent"}`, "Cast the column to another.");
    default:
      return { kind: kind.case };
  }
}

function intervalFields<Name>(
  { startField, endField }: { readonly startField?: number; readonly endField?: number },
  names: readonly Name[],
): [start: Name, end: Name] {
  return [names[startField ?? 0]!, names[endField ?? startField ?? names.length - 1]!];
}

function fieldOf({ name, nullable, metadata }: Wire.DataType_StructField, type: DataType): Field {
  if (!metadata || metadata === "{}") return { name, type, nullable };
  return { name, type, nullable, metadata: JSON.parse(metadata) as Metadata };
}

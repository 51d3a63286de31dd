// Exact values to and from their messages.
import type { MessageInitShape } from "@bufbuild/protobuf";
import type { DataType } from "../plan/data-type.ts";
import { field, types } from "../plan/data-type.ts";
import { illegalArgument, notImplemented } from "../plan/errors.ts";
import type { Literal } from "../plan/expression.ts";
import { literalOf } from "../plan/expression.ts";
import type { CalendarInterval, MapEntry, Value } from "../plan/value.ts";
import { joinNanos, splitNanos } from "../values/datetime/nanoseconds.ts";
import { decimalText, parseDecimal } from "../values/number-text.ts";
import type * as Wire from "./generated/expressions_pb.ts";
import { typeFromMessage, typeToMessage } from "./types.ts";

export type LiteralMessage = MessageInitShape<typeof Wire.Expression_LiteralSchema>;
type Content = NonNullable<LiteralMessage["literalType"]>;

export function literalToMessage({ type, value }: Pick<Literal, "type" | "value">): LiteralMessage {
  const needsType = value !== null && ["array", "map", "struct"].includes(type.kind);
  return { literalType: contentOf(value, type), dataType: needsType ? typeToMessage(type) : undefined };
}

function contentOf(value: Value, type: DataType): Content {
  if (value === null || type.kind === "null") return { case: "null", value: typeToMessage(type) };
  const member = (held: Value, as: DataType): LiteralMessage => ({ literalType: contentOf(held, as) });
  switch (type.kind) {
    case "decimal": {
      const { precision, scale } = type;
      return { case: "decimal", value: { value: decimalText(value as bigint, scale), precision, scale } };
    }
    case "time":
      return { case: "time", value: { nano: value as bigint, precision: type.precision } };
    case "timestampLtzNanos":
    case "timestampNtzNanos": {
      const [epochMicros, nanosWithinMicro] = splitNanos(value as bigint);
      return { case: type.kind, value: { epochMicros, nanosWithinMicro, precision: type.precision } };
    }
    case "calendarInterval": {
      const [months, days, microseconds] = value as CalendarInterval;
      return { case: "calendarInterval", value: { months, days, microseconds } };
    }
    case "array":
      return {
        case: "array",
        value: { elements: (value as Value[]).map((each) => member(each, type.element)) },
      };
    case "map": {
      const keys = (value as MapEntry[]).map(([key]) => member(key, type.key));
      const values = (value as MapEntry[]).map(([, held]) => member(held, type.value));
      return { case: "map", value: { keys, values } };
    }
    case "struct": {
      const elements = type.fields.map((each, at) => member((value as Value[])[at]!, each.type));
      return { case: "struct", value: { elements } };
    }
    case "variant":
      throw notImplemented("Sending a variant as a literal", "Use parse_json.");
    default:
      return { case: type.kind, value } as Content;
  }
}

export function literalFromMessage(message: Wire.Expression_Literal): Literal {
  const type = message.dataType ? typeFromMessage(message.dataType) : typeOf(message);
  return literalOf(type, valueOf(message, type));
}

const SPECIALIZED_ELEMENTS = {
  bools: types.boolean,
  ints: types.int,
  longs: types.long,
  floats: types.float,
  doubles: types.double,
  strings: types.string,
};

function typeOf({ literalType: content }: Wire.Expression_Literal): DataType {
  const firstType = ([first]: readonly Wire.Expression_Literal[]): DataType =>
    first ? literalFromMessage(first).type : types.null;
  switch (content.case) {
    case "null":
      return typeFromMessage(content.value);
    case "decimal": {
      const { unscaled, scale } = decimalOf(content.value.value);
      const digits = Math.max(String(unscaled).replace("-", "").length, scale, content.value.precision ?? 0);
      return types.decimal(digits, Math.max(scale, content.value.scale ?? 0));
    }
    case "time":
    case "timestampLtzNanos":
    case "timestampNtzNanos":
      return types[content.case](content.value.precision);
    case "yearMonthInterval":
      return types.yearMonthInterval();
    case "dayTimeInterval":
      return types.dayTimeInterval();
    case "array": {
      const { elementType, elements } = content.value;
      return types.array(elementType ? typeFromMessage(elementType) : firstType(elements));
    }
    case "specializedArray":
      return types.array(SPECIALIZED_ELEMENTS[content.value.valueType.case ?? "ints"], false);
    case "map": {
      const { keyType, valueType, keys, values } = content.value;
      return types.map(
        keyType ? typeFromMessage(keyType) : firstType(keys),
        valueType ? typeFromMessage(valueType) : firstType(values),
      );
    }
    case "struct": {
      const { structType, elements } = content.value;
      if (structType) return typeFromMessage(structType);
      return types.struct(elements.map((each, at) => field(`col${at + 1}`, firstType([each]))));
    }
    case undefined:
      throw notImplemented("A literal of the type that was sent");
    default:
      return { kind: content.case };
  }
}

function valueOf({ literalType: content }: Wire.Expression_Literal, type: DataType): Value {
  switch (content.case) {
    case "null":
    case undefined:
      return null;
    case "decimal": {
      const { unscaled, scale } = decimalOf(content.value.value);
      const shift = (type.kind === "decimal" ? type.scale : scale) - scale;
      return shift >= 0 ? unscaled * 10n ** BigInt(shift) : unscaled / 10n ** BigInt(-shift);
    }
    case "time":
      return content.value.nano;
    case "timestampLtzNanos":
    case "timestampNtzNanos":
      return joinNanos(content.value.epochMicros, content.value.nanosWithinMicro);
    case "calendarInterval":
      return [content.value.months, content.value.days, content.value.microseconds];
    case "specializedArray":
      return content.value.valueType.value?.values ?? [];
    case "array":
      return content.value.elements.map((each) => valueOf(each, expected(type, "array").element));
    case "map": {
      const { key, value } = expected(type, "map");
      return content.value.keys.map((each, at) => [
        valueOf(each, key),
        valueOf(content.value.values[at]!, value),
      ]);
    }
    case "struct":
      return expected(type, "struct").fields.map((each, at) =>
        valueOf(content.value.elements[at]!, each.type),
      );
    default:
      return content.value;
  }
}

function expected<Kind extends DataType["kind"]>(
  type: DataType,
  kind: Kind,
): Extract<DataType, { kind: Kind }> {
  if (type.kind === kind) return type as Extract<DataType, { kind: Kind }>;
  throw illegalArgument(`A literal holds a value of the type ${kind}, but is declared as ${type.kind}.`);
}

/** The scale is never negative. */
function decimalOf(text: string): { unscaled: bigint; scale: number } {
  const parsed = parseDecimal(text);
  if (!parsed) throw illegalArgument(`${text} is not a decimal number.`);
  const { unscaled, scale } = parsed;
  return scale >= 0 ? parsed : { unscaled: unscaled * 10n ** BigInt(-scale), scale: 0 };
}

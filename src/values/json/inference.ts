import type { DataType, DecimalType, Field } from "../../plan/data-type.ts";
import { field, isNumeric, MAX_PRECISION, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { ExactNumber } from "../java-numbers.ts";
import { parseJavaDecimal, parseJavaLong } from "../java-numbers.ts";
import { decimalParser, temporalParser } from "../text-formats.ts";
import type { JsonOptions } from "./options.ts";
import type { JsonNode, JsonNumber } from "./syntax.ts";

const LONG_AS_DECIMAL = types.decimal(20, 0);

/** The type of one value. Join those of several with `mergeJsonTypes`, and end with `settleJsonType`. */
export function jsonTypeInferrer(options: JsonOptions): (node: JsonNode) => DataType {
  const parseDecimal = decimalParser(options.locale);
  const parseTimestamp = temporalParser(types.timestamp, { ...options, fallsBack: false })!;

  const ofString = (text: string): DataType => {
    if (text === "") return types.null;
    const number = options.prefersDecimal ? parseDecimal(text) : undefined;
    const isDecimal =
      number && number.scale >= 0 && number.scale <= number.precision && number.precision <= MAX_PRECISION;
    if (isDecimal) return types.decimal(number.precision, number.scale);
    return options.inferTimestamp && parseTimestamp(text) !== undefined ? types.timestamp : types.string;
  };
  const ofNumber = ({ text, isWhole }: JsonNumber): DataType => {
    if (isWhole && (text.length < 19 || parseJavaLong(text) !== undefined)) return types.long;
    return isWhole || options.prefersDecimal ? exactType(parseJavaDecimal(text), text) : types.double;
  };
  const infer = (node: JsonNode): DataType => {
    if (node === null) return types.null;
    if (typeof node === "string") return ofString(node);
    if (typeof node === "boolean") return options.primitivesAsString ? types.string : types.boolean;
    if (node.kind === "number") return options.primitivesAsString ? types.string : ofNumber(node);
    if (node.kind === "array") return types.array(node.items.map(infer).reduce(mergeJsonTypes, types.null));
    return types.struct(node.keys.map((key, at) => field(key, infer(node.values[at]!))).sort(byName));
  };
  return infer;
}

function exactType(number: ExactNumber | undefined, text: string): DataType {
  if (number && number.scale < 0) {
    throw new KindlingError(
      "NEGATIVE_SCALE_DISALLOWED",
      `${text} cannot be a decimal. Leave prefersDecimal unset.`,
    );
  }
  const precision = number ? Math.max(number.precision, number.scale) : Infinity;
  return number && precision <= MAX_PRECISION ? types.decimal(precision, number.scale) : types.double;
}

function byName(left: Field, right: Field): number {
  return Number(left.name > right.name) - Number(left.name < right.name);
}

/** A type that holds the values of both. Where there is none, Spark keeps the JSON as a string. */
export function mergeJsonTypes(left: DataType, right: DataType): DataType {
  if (left === right || right.kind === "null") return left;
  if (left.kind === "null") return right;
  if (left.kind === "struct" && right.kind === "struct")
    return types.struct(mergeFields(left.fields, right.fields));
  if (left.kind === "array" && right.kind === "array")
    return types.array(mergeJsonTypes(left.element, right.element));
  if (!isNumeric(left) || !isNumeric(right)) return types.string;
  if (left.kind === "double" || right.kind === "double") return types.double;
  const asDecimal = (type: DataType): DecimalType => (type.kind === "decimal" ? type : LONG_AS_DECIMAL);
  const [first, second] = [asDecimal(left), asDecimal(right)];
  const scale = Math.max(first.scale, second.scale);
  const precision = Math.max(first.precision - first.scale, second.precision - second.scale) + scale;
  return precision > MAX_PRECISION ? types.double : types.decimal(precision, scale);
}

/** Both lists are sorted by name, and so is the result. */
function mergeFields(left: readonly Field[], right: readonly Field[]): Field[] {
  const merged: Field[] = [];
  let next = 0;
  for (const column of left) {
    while (next < right.length && right[next]!.name < column.name) merged.push(right[next++]!);
    const type =
      right[next]?.name === column.name ? mergeJsonTypes(column.type, right[next++]!.type) : column.type;
    merged.push(type === column.type ? column : field(column.name, type));
  }
  return merged.concat(right.slice(next));
}

/** Makes a string of what was always null, and drops structs without fields. Nothing may be left. */
export function settleJsonType(type: DataType, options: JsonOptions): DataType | undefined {
  switch (type.kind) {
    case "null":
      return options.dropFieldIfAllNull ? undefined : types.string;
    case "array": {
      const element = settleJsonType(type.element, options);
      return element && types.array(element);
    }
    case "struct": {
      const fields = type.fields.flatMap(({ name, type: member }) => {
        const settled = name === "" ? undefined : settleJsonType(member, options);
        return settled ? [field(name, settled)] : [];
      });
      return fields.length > 0 ? types.struct(fields) : undefined;
    }
    default:
      return type;
  }
}

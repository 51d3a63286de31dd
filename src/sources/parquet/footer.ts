import { notImplemented } from "../../plan/errors.ts";
import { DamagedData } from "../../values/damaged-data.ts";
import { readAt } from "../files/file-bytes.ts";
import { cannotRead } from "../files/file-errors.ts";
import type { DataFile } from "../files/listing.ts";
import type { ThriftStruct } from "./thrift.ts";
import { ThriftReader } from "./thrift.ts";

export interface Footer {
  readonly root: SchemaNode;
  readonly rowCount: number;
  readonly metadata: ReadonlyMap<string, string>;
}

export interface SchemaNode {
  readonly name: string;
  readonly isRepeated: boolean;
  /** A group has none. */
  readonly physicalType?: (typeof PHYSICAL_TYPES)[number];
  readonly annotation?: Annotation;
  readonly children: readonly SchemaNode[];
}

export type Annotation =
  | { readonly kind: "string" | "map" | "list" | "date" | "null" | "bytes" | "variant" | "unknown" }
  | { readonly kind: "decimal"; readonly precision: number; readonly scale: number }
  | { readonly kind: "integer"; readonly bits: number; readonly isSigned: boolean }
  | { readonly kind: "time" | "timestamp"; readonly isUtc: boolean; readonly unit: TimeUnit };

type TimeUnit = (typeof TIME_UNITS)[number];

// The numbers below are the field ids and enumerations of parquet.thrift.
const PHYSICAL_TYPES = ["boolean", "int32", "int64", "int96", "float", "double", "bytes", "fixed"] as const;
const TIME_UNITS = ["millis", "micros", "nanos"] as const;
const File = { schema: 2, rowCount: 3, rowGroups: 4, metadata: 5 };
const RowGroup = { rowCount: 3 };
const Element = {
  type: 1,
  repetition: 3,
  name: 4,
  childCount: 5,
  converted: 6,
  scale: 7,
  precision: 8,
  logical: 10,
};
const REPEATED = 2;
const CONVERTED_DECIMAL = 5;

const integer = (bits: number, isSigned: boolean): Annotation => ({ kind: "integer", bits, isSigned });
const CONVERTED_TYPES: Readonly<Record<number, Annotation>> = {
  0: { kind: "string" },
  1: { kind: "map" },
  2: { kind: "map" },
  3: { kind: "list" },
  4: { kind: "string" },
  6: { kind: "date" },
  9: { kind: "timestamp", isUtc: true, unit: "millis" },
  10: { kind: "timestamp", isUtc: true, unit: "micros" },
  11: integer(8, false),
  12: integer(16, false),
  13: integer(32, false),
  14: integer(64, false),
  15: integer(8, true),
  16: integer(16, true),
  17: integer(32, true),
  18: integer(64, true),
  19: { kind: "string" },
  20: { kind: "bytes" },
};
const PLAIN_LOGICAL_TYPES: Readonly<Record<number, Annotation>> = {
  1: { kind: "string" },
  2: { kind: "map" },
  3: { kind: "list" },
  4: { kind: "string" },
  6: { kind: "date" },
  11: { kind: "null" },
  12: { kind: "string" },
  13: { kind: "bytes" },
  16: { kind: "variant" },
};
const Logical = { decimal: 5, time: 7, timestamp: 8, integer: 10 };

const TRAILER_BYTES = 8;
const SMALLEST_FILE = 12;

export function readFooter({ path, size }: DataFile): Footer {
  const trailer = readAt(path, Math.max(size - TRAILER_BYTES, 0), TRAILER_BYTES);
  const magic = trailer.toString("latin1", 4);
  if (magic === "PARE") throw notImplemented(`Reading encrypted Parquet, as in ${path},`);
  const length = magic === "PAR1" ? trailer.readUInt32LE() : Infinity;
  if (length + SMALLEST_FILE > size) {
    const cause = new DamagedData("it is cut short, or is not Parquet");
    const problem = `${cause.message}. Check the format, replace the file, or set ignoreCorruptFiles.`;
    throw cannotRead(path, problem, "CANNOT_READ_FILE_FOOTER", cause);
  }
  const bytes = readAt(path, size - TRAILER_BYTES - length, length);
  const footer = new ThriftReader(bytes).struct(File.rowGroups);
  const listAt = (id: number): ThriftStruct[] =>
    Array.isArray(footer[id]) ? (footer[id] as ThriftStruct[]) : [];
  const rowCount = Number(footer[File.rowCount] ?? 0);
  checkRowCount(rowCount, listAt(File.rowGroups));
  return {
    root: rootOf(listAt(File.schema)),
    rowCount,
    metadata: new Map(listAt(File.metadata).map((entry) => [entry[1] as string, (entry[2] ?? "") as string])),
  };
}

/** DuckDB trusts the groups' counts, and would stop short. Some writers leave the total at 0. */
function checkRowCount(total: number, groups: readonly ThriftStruct[]): void {
  const sum = groups.reduce((rows, group) => rows + Number(group[RowGroup.rowCount]), 0);
  if (total !== 0 && total !== sum) throw new DamagedData("its Parquet footer miscounts the rows");
}

/** An element that is left over means that a count of children is wrong, and that columns would be missing. */
function rootOf(schema: readonly ThriftStruct[]): SchemaNode {
  const elements = schema.values();
  const root = nodeFrom(elements);
  if (!elements.next().done) throw damagedSchema();
  return root;
}

function damagedSchema(): DamagedData {
  return new DamagedData("its Parquet schema is damaged");
}

/** The schema is stored flat, with each group before its children. */
function nodeFrom(elements: Iterator<ThriftStruct, undefined>): SchemaNode {
  const element = elements.next().value;
  const name = element?.[Element.name];
  if (!element || typeof name !== "string") throw damagedSchema();
  const children: SchemaNode[] = [];
  while (children.length < Number(element[Element.childCount] ?? 0)) children.push(nodeFrom(elements));
  return {
    name,
    isRepeated: element[Element.repetition] === REPEATED,
    physicalType: children.length > 0 ? undefined : PHYSICAL_TYPES[element[Element.type] as number],
    annotation: annotationOf(element),
    children,
  };
}

function annotationOf(element: ThriftStruct): Annotation | undefined {
  const logical = element[Element.logical] as ThriftStruct | undefined;
  if (logical) return logicalAnnotation(logical);
  const converted = element[Element.converted] as number | undefined;
  if (converted === undefined) return undefined;
  if (converted !== CONVERTED_DECIMAL) return CONVERTED_TYPES[converted] ?? { kind: "unknown" };
  return {
    kind: "decimal",
    precision: Number(element[Element.precision]),
    scale: Number(element[Element.scale] ?? 0),
  };
}

function logicalAnnotation(union: ThriftStruct): Annotation {
  const id = Number(Object.keys(union)[0]);
  const details = union[id] as ThriftStruct;
  switch (id) {
    case Logical.decimal:
      return { kind: "decimal", scale: Number(details[1]), precision: Number(details[2]) };
    case Logical.integer:
      return integer(Number(details[1]), details[2] === true);
    case Logical.time:
    case Logical.timestamp: {
      const unit = TIME_UNITS[Number(Object.keys(details[2] ?? {})[0]) - 1] ?? "nanos";
      return { kind: id === Logical.time ? "time" : "timestamp", isUtc: details[1] === true, unit };
    }
    default:
      return PLAIN_LOGICAL_TYPES[id] ?? { kind: "unknown" };
  }
}

// DuckDB reads JSON many times faster than a kernel, but it converts more freely than Spark, and takes the first of
// a repeated key. So a pattern made from the schema picks the documents on which the two must agree.
import type { DataType, StructType } from "../../plan/data-type.ts";
import { field, isNested, types } from "../../plan/data-type.ts";
import { sameType } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { JsonOptions } from "../../values/json/options.ts";
import { cast } from "../casts/cast.ts";
import { once } from "../collections/lists.ts";
import type { CallContext } from "../core/context.ts";
import { engineFieldNames, engineType } from "../core/engine-types.ts";
import { native, nativeAs } from "../core/expressions.ts";
import { render, sql, text } from "../core/sql.ts";

/** How to read one type natively. The patterns leave it to DuckDB to check the punctuation. */
interface Shape {
  /** Matches the JSON values that are safe to read. */
  readonly pattern: string;
  /** The type for DuckDB to read, from which a cast leads to the wanted one. */
  readonly read: DataType;
  /** That type as `json_transform` takes it. */
  readonly structure: unknown;
  /** The names of all the fields within. */
  readonly names: readonly string[];
}

/** DuckDB takes trailing commas, NaN and infinities in any spelling. It may also match inside a string. */
export const LAX_SYNTAX = String.raw`,\s*[\]}]|[:,\[]\s*-?(?i:nan|inf)|^\s*-?(?i:nan|inf)`;
export const PLAIN_NAME = /^[\w @#-]+$/;

const STRING = String.raw`"(?:[^"\\]|\\.)*"`;
const DATE = String.raw`\d{4}-\d\d-\d\d`;
const CLOCK = String.raw`[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?`;
const WHOLE = String.raw`0|-?[1-9]\d`;

/** Each number has too few digits to overflow. */
const DIRECT_PATTERNS: Partial<Record<DataType["kind"], string>> = {
  boolean: "true|false",
  byte: String.raw`-?\d{1,2}`,
  short: String.raw`-?\d{1,4}`,
  integer: String.raw`-?\d{1,9}|-?1\d{9}`,
  long: String.raw`-?\d{1,18}|-?[1-8]\d{18}`,
  double: String.raw`-?\d{1,15}(?:\.\d+)?(?:[eE][+-]?\d\d?)?`,
  string: String.raw`${STRING}|${WHOLE}{0,17}|true|false`,
};

/** DuckDB passes a fraction through a double, which keeps 15 digits. */
const CAST_PATTERNS: Partial<Record<DataType["kind"], string>> = {
  float: String.raw`-?\d{1,7}(?:\.\d{1,8})?`,
  decimal: String.raw`-?\d{1,11}(?:\.\d{1,4})?|-?\d{1,5}\.\d{1,10}`,
  date: `"${DATE}"`,
  timestamp: String.raw`"${DATE}(?:${CLOCK}(?:Z|[+-]\d\d:\d\d)?)?"`,
  timestampNtz: `"${DATE}(?:${CLOCK})?"`,
};

const UNREAD_DEPTH = 4;
const MAX_FIELDS = 60;

/** The members of an object or array, with others nested in them to a depth. */
function contents(depth: number): string {
  const nested = depth === 0 ? "" : String.raw`|[\[{]${contents(depth - 1)}[\]}]`;
  return String.raw`(?:[^"\[\]{}]|${STRING}${nested})*`;
}

const UNREAD_VALUE = String.raw`(?:[\w.+-]+|${STRING}|[\[{]${contents(UNREAD_DEPTH - 1)}[\]}])`;

/** Gives `exact`, the kernel's result, for any type or document that is not plain. */
export function readJsonNatively(
  json: TypedExpression,
  exact: TypedExpression,
  options: JsonOptions,
  context: CallContext,
): TypedExpression {
  const { type } = exact;
  const keepsCorrupt =
    type.kind === "struct" && type.fields.some(({ name }) => name === options.corruptColumn);
  if (json.kind === "constant" || keepsCorrupt) return exact;
  const shape = shapeOf(type, readsAsCast(options, context));
  if (!shape || shape.names.length > MAX_FIELDS) return exact;

  const repeats = [...new Set(shape.names)].map(
    (name) => String.raw`"${name}"\s*:${contents(UNREAD_DEPTH)}"${name}"\s*:`,
  );
  const isPlain = sql`regexp_full_match(${json}, ${text(String.raw`\s*${shape.pattern}\s*`)})
    AND NOT regexp_matches(${json}, ${text([LAX_SYNTAX, ...repeats].join("|"))}) AND json_valid(${json})`;
  const read = nativeAs(
    shape.read,
    sql`json_transform(${json}, ${text(JSON.stringify(shape.structure))})`,
    true,
  );
  const converted = sameType(read.type, type)
    ? read
    : once(read, (value) => cast(value, type, context, "try"));
  return native(type, sql`CASE WHEN ${isPlain} THEN ${converted} ELSE ${exact} END`, true);
}

/** Whether a date, time or decimal is read as `try_cast` reads it, with NULL for a bad one. */
function readsAsCast(options: JsonOptions, { timeZone }: CallContext): boolean {
  const hasFormat = options.dateFormat ?? options.timestampFormat ?? options.timestampNtzFormat;
  return options.mode === "PERMISSIVE" && options.timeZone === timeZone && hasFormat === undefined;
}

function shapeOf(type: DataType, mayCast: boolean): Shape | undefined {
  if (type.kind === "struct") return structShape(type, mayCast);
  if (type.kind === "array") {
    // A bad field is NULL, but a bad element spoils its whole array.
    const element = shapeOf(type.element, mayCast && isNested(type.element));
    if (!element) return undefined;
    const item = String.raw`(?:${element.pattern}|null)\s*`;
    const pattern = String.raw`\[\s*(?:${item},\s*)*(?:${item})?\]`;
    return { ...element, pattern, read: types.array(element.read), structure: [element.structure] };
  }
  const direct = DIRECT_PATTERNS[type.kind];
  if (direct) return { pattern: direct, read: type, structure: render(engineType(type)), names: [] };
  const viaText = mayCast && CAST_PATTERNS[type.kind];
  return viaText ? { pattern: viaText, read: types.string, structure: "VARCHAR", names: [] } : undefined;
}

function structShape(type: StructType, mayCast: boolean): Shape | undefined {
  const names = type.fields.map(({ name }) => name);
  const members = type.fields.flatMap((member) => shapeOf(member.type, mayCast) ?? []);
  // The engine renames fields that differ only in case, and JavaScript would move those named by a number.
  const hasPlainNames = engineFieldNames(type).every(
    (name, at) => name === names[at] && PLAIN_NAME.test(name) && /\D/.test(name),
  );
  if (!hasPlainNames || names.length === 0 || members.length < names.length) return undefined;
  const known = members.map(({ pattern }, at) => String.raw`"${names[at]}"\s*:\s*(?:${pattern}|null)`);
  const unknown = String.raw`"${otherName(names)}\s*:\s*${UNREAD_VALUE}`;
  return {
    pattern: String.raw`\{(?:${[...known, unknown].join("|")}|[\s,])*\}`,
    read: types.struct(members.map(({ read }, at) => field(names[at]!, read))),
    structure: Object.fromEntries(members.map(({ structure }, at) => [names[at]!, structure])),
    names: [...names, ...members.flatMap((member) => member.names)],
  };
}

/** Matches the rest of a key that is none of the names, with its closing quote. DuckDB has no look-ahead. */
function otherName(names: readonly string[]): string {
  const initials = [...new Set(names.flatMap((name) => name[0] ?? []))];
  const branches = initials.map(
    (initial) =>
      initial + otherName(names.filter((name) => name[0] === initial).map((name) => name.slice(1))),
  );
  const departure = String.raw`[^"\\${initials.join("").replace("-", "\\-")}][^"\\]*"`;
  return `(?:${[...branches, departure, ...(names.includes("") ? [] : ['"'])].join("|")})`;
}

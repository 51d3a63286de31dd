import type { DataType } from "../../plan/data-type.ts";
import type { SourceFilter } from "../../plan/scan.ts";
import type { Value } from "../../plan/value.ts";
import { daysOfCivil, floorDivide, MICROS_PER_DAY } from "../../values/datetime/calendar.ts";
import type { TimeZone } from "../../values/datetime/time-zones.ts";
import { offsetOfInstant } from "../../values/datetime/time-zones.ts";
import type { Dialect } from "./dialect.ts";
import type { RemoteColumn } from "./messages.ts";

export interface FilterTarget {
  readonly dialect: Dialect;
  readonly columns: readonly RemoteColumn[];
  readonly zone: TimeZone;
}

/** Outside these years, calendars differ and infinite dates are read as finite ones. */
const PLAIN_DAYS = { first: daysOfCivil(1583, 1, 1), last: daysOfCivil(9998, 12, 31) };
/** NUL, or half of a surrogate pair. */
const UNSENDABLE = /[\0\p{Cs}]/u;

/** The filter in the database's SQL, if that has exactly Spark's meaning, nulls included. */
export function filterSql(filter: SourceFilter, target: FilterTarget): string | undefined {
  if (filter.kind === "not") {
    const inner = filterSql(filter.filter, target);
    return inner && `NOT (${inner})`;
  }
  if ("left" in filter) {
    const [left, right] = [filterSql(filter.left, target), filterSql(filter.right, target)];
    return left && right && `((${left}) ${filter.kind.toUpperCase()} (${right}))`;
  }
  const column = target.columns[filter.column.index];
  if (!column) return undefined;
  const name = target.dialect.quote(column.name);
  const isNull = column.nullTest ?? `${name} IS NULL`;
  switch (filter.kind) {
    case "isNull":
      return isNull;
    case "isNotNull":
      return `NOT (${isNull})`;
    case "=":
      return membership(column, [filter.value], target);
    case "in":
      return membership(column, filter.values, target);
    case "<=>": {
      if (filter.value === null) return isNull;
      const equality = membership(column, [filter.value], target);
      return equality && `NOT (${isNull}) AND ${equality}`;
    }
    case "startsWith":
      return comparison(column, "LIKE", `${likeEscaped(filter.value)}%`, target);
    case "endsWith":
      return comparison(column, "LIKE", `%${likeEscaped(filter.value)}`, target);
    case "contains":
      return comparison(column, "LIKE", `%${likeEscaped(filter.value)}%`, target);
    default:
      return comparison(column, filter.kind, filter.value, target);
  }
}

function comparison(
  column: RemoteColumn,
  operator: string,
  value: Value,
  target: FilterTarget,
): string | undefined {
  const literal = literalFor(column, value, target);
  return literal && `${column.compared} ${operator} ${literal}${operator === "LIKE" ? " ESCAPE '!'" : ""}`;
}

function membership(
  column: RemoteColumn,
  values: readonly Value[],
  target: FilterTarget,
): string | undefined {
  const literals = values.map((value) => literalFor(column, value, target));
  if (literals.length === 0 || literals.includes(undefined)) return undefined;
  const exact = `${column.compared} ${oneOf(literals as string[])}`;
  const isIndexed = (value: Value): value is string =>
    typeof value === "string" && column.indexedTexts?.test(value) === true;
  if (!values.every(isIndexed)) return exact;
  const { quote, text } = target.dialect;
  return `${quote(column.name)} ${oneOf(values.map(text))} AND ${exact}`;
}

function oneOf(literals: readonly string[]): string {
  return literals.length === 1 ? `= ${literals[0]}` : `IN (${literals.join(", ")})`;
}

function likeEscaped(text: string): string {
  return text.replace(/[!%_]/g, "!$&");
}

function literalFor(column: RemoteColumn, value: Value, { dialect, zone }: FilterTarget): string | undefined {
  if (column.compared === undefined) return undefined;
  if (value === null) return "NULL";
  if (typeof value === "string" && (UNSENDABLE.test(value) || column.comparedTexts?.test(value) === false))
    return undefined;
  if (!isInPlainYears(value, column.type)) return undefined;
  const isWallClock = column.type.kind === "timestamp" && column.spelling !== "zoned";
  if (isWallClock && isNearClockChange(value as bigint, zone)) return undefined;
  return dialect.literal(value, column.type, zone);
}

function isInPlainYears(value: Value, { kind }: DataType): boolean {
  if (kind !== "date" && kind !== "timestamp" && kind !== "timestampNtz") return true;
  const days = kind === "date" ? (value as number) : floorDivide(value as bigint, MICROS_PER_DAY);
  return days >= PLAIN_DAYS.first && days <= PLAIN_DAYS.last;
}

/** There, the order of the clock's readings is not the order of the instants. */
function isNearClockChange(instant: bigint, zone: TimeZone): boolean {
  const margin = 2n * MICROS_PER_DAY;
  return offsetOfInstant(instant - margin, zone) !== offsetOfInstant(instant + margin, zone);
}

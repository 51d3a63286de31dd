import { engineType } from "../../../functions/core/engine-types.ts";
import { native } from "../../../functions/core/expressions.ts";
import type { Sql } from "../../../functions/core/sql.ts";
import { joined, sql } from "../../../functions/core/sql.ts";
import type { DataType } from "../../../plan/data-type.ts";
import { types } from "../../../plan/data-type.ts";
import type { FilePart, ScanColumn, ScanPart, ScanRequest } from "../../../plan/scan.ts";
import type { ColumnId } from "../../../plan/typed-expression.ts";
import type { Attribute, Scan } from "../../../plan/typed-relation.ts";
import { newAttribute } from "../../../plan/typed-relation.ts";
import type { Value } from "../../../plan/value.ts";
import { decodeVector } from "../../../values/vectors/decoder.ts";
import { lowerConstant } from "./constants.ts";
import type { LoweringContext } from "./context.ts";
import { readsOnly, sourceFilter } from "./demand.ts";
import { fileColumn, fileReader } from "./file-readers.ts";
import type { Select } from "./select.ts";
import { renderSelect, selectByPosition, selectFrom } from "./select.ts";

type Column = Attribute & ScanColumn;

export function lowerScan(scan: Scan, needed: ReadonlySet<ColumnId>, context: LoweringContext): Select {
  const { conditions, limit } = context.demand;
  const all = scan.columns.map((column, index): Column => ({ ...column, index }));
  const byId = new Map(all.map((column) => [column.id, column]));
  const columns = all.filter(({ id }) => needed.has(id));
  const request: ScanRequest = {
    columns,
    filters: conditions.flatMap((condition) => sourceFilter(condition, byId) ?? []),
    limit,
    admits: (indexes, rows) =>
      admitted(
        indexes.map((index) => scan.columns[index]!),
        rows,
        context,
      ),
    isMetBy: sufficiencyTest(columns, context),
  };
  const parts = context.resources.scans.open(scan.source, request);
  const selects = parts.map((part) => lowerPart(part, columns, context));
  if (selects.length === 1) return selects[0]!;

  const ids = columns.map(({ id }) => id);
  const nulls = columns.map(({ type }) => lowerConstant(null, type));
  const branches =
    selects.length === 0
      ? [renderSelect(selectFrom(sql`range(0)`, []), nulls)]
      : selects.map((select) => renderSelect(select, [...select.columns.values()]));
  return selectByPosition(sql`(${joined(branches, sql`\nUNION ALL `)})`, ids, context);
}

function lowerPart(part: ScanPart, columns: readonly Column[], context: LoweringContext): Select {
  if (part.kind === "files") return lowerFiles(part, columns, context);
  const table = context.resources.scans.batchTable(
    part,
    columns.map(({ type }) => type),
  );
  return selectByPosition(
    table,
    columns.map(({ id }) => id),
    context,
  );
}

function lowerFiles(
  { paths, layout, constants }: FilePart,
  columns: readonly Column[],
  context: LoweringContext,
): Select {
  const alias = context.newAlias();
  const stored = columns.filter(({ index }) => !constants.has(index));
  const values = columns.map((column) => {
    const perFile = constants.get(column.index);
    const value = perFile
      ? fileConstant(perFile, column.type, alias)
      : fileColumn(alias, layout, column, context);
    return [column.id, sql`CAST(${value} AS ${engineType(column.type)})`] as const;
  });
  return selectFrom(sql`${fileReader(paths, layout, stored)} AS ${alias}`, values);
}

function fileConstant(values: readonly Value[], type: DataType, alias: Sql): Sql {
  const [first = null] = values;
  if (values.every((value) => value === first)) return lowerConstant(first, type);
  const list = joined(values.map((value) => lowerConstant(value, type)));
  return sql`[${list}][CAST(${alias}.file_index AS BIGINT) + 1]`;
}

/** The engine itself judges the rows, so any condition on partition columns prunes files. */
function admitted(
  columns: readonly Attribute[],
  rows: readonly (readonly Value[])[],
  context: LoweringContext,
): boolean[] {
  const ids = new Set(columns.map(({ id }) => id));
  const tests = context.demand.conditions.filter((condition) => readsOnly(condition, ids));
  if (tests.length === 0) return rows.map(() => true);
  const verdict = newAttribute("admitted", types.boolean, false);
  const expression = native(types.boolean, sql`coalesce(${joined(tests, sql` AND `)}, false)`);
  const batches = context.resources.scans.evaluate({
    plan: {
      kind: "extend",
      input: { kind: "local", columns, rows },
      columns: [{ id: verdict.id, expression }],
    },
    output: [verdict],
    order: [],
  });
  return [...batches].flatMap((batch) => decodeVector(batch.columns[0]!, types.boolean) as boolean[]);
}

function sufficiencyTest(columns: readonly Attribute[], context: LoweringContext): ScanRequest["isMetBy"] {
  const { conditions, passingLimit } = context.demand;
  const ids = new Set(columns.map(({ id }) => id));
  if (passingLimit === undefined || !conditions.every((condition) => readsOnly(condition, ids)))
    return undefined;
  return (rows) => admitted(columns, rows, context).filter(Boolean).length >= passingLimit;
}

import { cast } from "../../functions/casts/cast.ts";
import { nativeAs } from "../../functions/core/expressions.ts";
import { sql } from "../../functions/core/sql.ts";
import { commonType } from "../../functions/types/coercion.ts";
import type { DataType, StructType } from "../../plan/data-type.ts";
import { childTypes, MAX_TYPE_DEPTH, types } from "../../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import type { InlineTable, LocalRelation, NamedTable, Range, SourceScan } from "../../plan/relation.ts";
import { containsNode } from "../../plan/traversal.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { newColumnId } from "../../plan/typed-expression.ts";
import type { Attribute } from "../../plan/typed-relation.ts";
import { newAttribute, referenceTo } from "../../plan/typed-relation.ts";
import type { Analysis } from "../analysis.ts";
import { emptyScope, resolveIn, resolveInput } from "../analysis.ts";
import type { Resolved } from "../resolved.ts";
import { fresh } from "../resolved.ts";
import { qualified } from "./columns.ts";

export function oneRow(): Resolved {
  return fresh({ kind: "values", columns: [], rows: [[]] }, []);
}

export function resolveRange({ start, end, step, partitions }: Range): Resolved {
  if (step === 0n) throw illegalArgument("The step of a range cannot be 0.");
  const column = newAttribute("id", types.long, false);
  const range = fresh({ kind: "range", id: column.id, start, end, step }, [column]);
  if (partitions === undefined) return range;
  if (partitions < 1) throw illegalArgument(`A range needs at least 1 partition, not ${partitions}.`);
  // Spark starts partition p at row floor(p * rows / partitions); this is the inverse.
  const rows = (end - start + step - (step > 0n ? 1n : -1n)) / step;
  const row = sql`(CAST(${referenceTo(column)} AS HUGEINT) - ${start}) // ${step}`;
  const index = nativeAs(types.int, sql`((${row} + 1) * ${partitions} - 1) // ${rows > 0n ? rows : 1n}`);
  return { ...range, partitioning: { count: partitions, index, isInOrder: true } };
}

function attributesOf(schema: StructType): Attribute[] {
  return schema.fields.map((field) => ({ ...field, id: newColumnId() }));
}

export function resolveLocal({ schema, rows }: LocalRelation): Resolved {
  const columns = attributesOf(schema);
  return fresh({ kind: "local", columns, rows }, columns);
}

function nestsDeeper(type: DataType, levels: number): boolean {
  return levels < 0 || childTypes(type).some((child) => nestsDeeper(child, levels - 1));
}

export function resolveScan({ source, schema, hidden: more = [] }: SourceScan): Resolved {
  if (nestsDeeper(schema, MAX_TYPE_DEPTH)) {
    throw new KindlingError(
      "SCHEMA_TOO_DEEP",
      `The data is nested more than ${MAX_TYPE_DEPTH} levels deep. Pass a schema that reads the deep part as a string.`,
    );
  }
  const columns = attributesOf(schema);
  const hidden = attributesOf(types.struct(more));
  const count = source.partitions;
  const numbering = count === undefined ? [] : [newAttribute("partition", types.int, false)];
  const scan = fresh({ kind: "scan", source, columns: [...columns, ...hidden, ...numbering] }, columns);
  if (count === undefined) return { ...scan, hidden };
  return { ...scan, hidden, partitioning: { count, index: referenceTo(numbering[0]!), isInOrder: true } };
}

export function resolveNamedTable({ name, options }: NamedTable, analysis: Analysis): Resolved {
  if (options?.has("versionasof") || options?.has("timestampasof"))
    throw new KindlingError("UNSUPPORTED_FEATURE.TIME_TRAVEL", "A table of files keeps no earlier versions.");
  const commonTable = name.length === 1 ? analysis.commonTables.get(name[0]!.toLowerCase()) : undefined;
  if (commonTable) return commonTable();
  const table = analysis.environment.findTable(name);
  const relation = options?.size && table.withOptions ? table.withOptions(options) : table.relation;
  // A view does not see the CTEs or columns around its use.
  return qualified(
    resolveInput(relation, { ...analysis, commonTables: new Map(), outer: undefined }),
    table.qualifier,
  );
}

export function resolveInlineTable({ rows }: InlineTable, analysis: Analysis): Resolved {
  const scope = emptyScope(analysis);
  const cells = rows.map((row) => row.map((cell) => evaluable(resolveIn(scope, cell))));
  const width = cells[0]?.length ?? 0;
  const ragged = cells.findIndex((row) => row.length !== width);
  if (ragged >= 0) {
    throw new KindlingError(
      "INVALID_INLINE_TABLE.NUM_COLUMNS_MISMATCH",
      `Row ${ragged + 1} of VALUES has ${cells[ragged]!.length} values, but the first has ${width}.`,
    );
  }
  const columns = Array.from({ length: width }, (_, at) => {
    const values = cells.map((row) => row[at]!);
    const found = values.map((value) => value.type);
    const type = commonType(found, analysis.functions);
    // Unlike a union, VALUES does not mix strings with other types.
    const mixesStrings =
      found.some(({ kind }) => kind === "string") &&
      found.some(({ kind }) => kind !== "string" && kind !== "null");
    if (!type || mixesStrings) {
      throw new KindlingError(
        "INVALID_INLINE_TABLE.INCOMPATIBLE_TYPES_IN_INLINE_TABLE",
        `Column ${at + 1} of VALUES mixes ${[...new Set(found.map(simpleString))].join(" and ")}. Cast them to one type.`,
      );
    }
    const written = rows[0]![at]!;
    const name = written.kind === "alias" ? written.names[0]! : `col${at + 1}`;
    return newAttribute(
      name,
      type,
      values.some((value) => value.nullable),
    );
  });
  const converted = cells.map((row) =>
    row.map((cell, at) => cast(cell, columns[at]!.type, analysis.functions)),
  );
  if (!converted.every((row) => row.every((cell) => cell.kind === "constant"))) {
    return fresh({ kind: "values", columns, rows: converted }, columns);
  }
  const values = converted.map((row) => row.map((cell) => (cell.kind === "constant" ? cell.value : null)));
  return fresh({ kind: "local", columns, rows: values }, columns);
}

function evaluable(cell: TypedExpression): TypedExpression {
  const needsRows = ({ kind }: TypedExpression): boolean =>
    ["aggregate", "window", "rowProperty", "subquery", "column"].includes(kind);
  if (!containsNode(cell, needsRows)) return cell;
  throw new KindlingError(
    "INVALID_INLINE_TABLE.CANNOT_EVALUATE_EXPRESSION_IN_INLINE_TABLE",
    `VALUES takes constants, but ${cell.label} is not one. Use SELECT with UNION ALL.`,
  );
}

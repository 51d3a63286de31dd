import { readdirSync } from "node:fs";
import type { Field } from "../../../plan/data-type.ts";
import { KindlingError } from "../../../plan/errors.ts";
import type { Expression } from "../../../plan/expression.ts";
import { quoteName, sameName } from "../../../plan/names.ts";
import type { Relation } from "../../../plan/relation.ts";
import type { Insert, PartitionSpec } from "../../../sql/statements/statement.ts";
import { checkUniqueNames } from "../../../values/unique-names.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";
import type { Entry, Table } from "./entries.ts";
import { partitionColumn } from "./partitions.ts";
import { assign, defaultOf, isDefaultWord } from "./store-assignment.ts";
import { OVERWRITE_MODE, partitionFolders, store, touch } from "./table-storage.ts";
import { removeFolder } from "./warehouse.ts";

export function insertInto(
  table: Entry<Table>,
  insert: Omit<Insert, "kind" | "name">,
  backend: EmbeddedBackend,
  options: ReadonlyMap<string, string> = new Map(),
): void {
  const { fields } = table.content.schema;
  const constants = new Map<Field, Expression>();
  for (const { column, value } of insert.partition) {
    const field = partitionColumn(table, column);
    if (value) constants.set(field, value);
  }
  const targets = targetsOf(
    insert,
    fields.filter((field) => !constants.has(field)),
    backend,
  );
  const query = withDefaults(insert.query, targets);
  const rows = assign(
    { query, fields, targets, constants, byName: insert.columns === "byName" },
    backend.analyzer,
    backend.environment,
  );
  const mode = options.get(OVERWRITE_MODE) ?? backend.conf.get("spark.sql.sources.partitionOverwriteMode");
  const isStaticPart = insert.isOverwrite && constants.size > 0 && mode.toLowerCase() === "static";
  try {
    if (isStaticPart) overwritePartitions(table, rows, insert.partition, backend);
    else store(table, rows, insert.isOverwrite ? "overwrite" : "append", options, backend);
  } catch (error) {
    throw asInsertError(error);
  }
}

/** Turning ANSI mode off, which an overflow's own message advises, would not help here. */
function asInsertError(error: unknown): unknown {
  if (
    !(error instanceof KindlingError) ||
    !/^(CAST_OVERFLOW|NUMERIC_VALUE_OUT_OF_RANGE)/.test(error.errorClass)
  )
    return error;
  const [problem] = error.message.split(". ");
  return new KindlingError("CAST_OVERFLOW_IN_TABLE_INSERT", `${problem}. Use try_cast to store NULL.`, {
    cause: error,
  });
}

function targetsOf(
  { columns, query }: Pick<Insert, "columns" | "query">,
  open: readonly Field[],
  backend: EmbeddedBackend,
): readonly Field[] {
  if (!columns) return open;
  const names = columns === "byName" ? backend.schemaOf(query).fields.map(({ name }) => name) : columns;
  checkUniqueNames(names.map((name) => ({ name })));
  return names.map((name) => {
    const field = open.find((each) => sameName(each.name, name));
    if (field) return field;
    throw new KindlingError(
      columns === "byName"
        ? "INCOMPATIBLE_DATA_FOR_TABLE.EXTRA_COLUMNS"
        : "UNRESOLVED_COLUMN.WITH_SUGGESTION",
      `${quoteName(name)} is not among the columns to fill: ${open.map((each) => quoteName(each.name)).join(", ")}.`,
    );
  });
}

/** The word DEFAULT, alone in a row of VALUES or in the select list, is the column's default. */
function withDefaults(query: Relation, targets: readonly Field[]): Relation {
  const filled = (row: readonly Expression[]): Expression[] =>
    row.map((cell, at) => {
      const target = targets[at];
      return target && isDefaultWord(cell)
        ? { kind: "cast", child: defaultOf(target), type: target.type }
        : cell;
    });
  if (query.kind === "inlineTable") return { ...query, rows: query.rows.map(filled) };
  if (query.kind !== "project" || !query.expressions.some(isDefaultWord)) return query;
  return { ...query, expressions: filled(query.expressions) };
}

/** Those that the rows refill are swapped at once. The rest of the partitions that the spec covers go afterwards. */
function overwritePartitions(
  table: Entry<Table>,
  rows: Relation,
  spec: PartitionSpec,
  backend: EmbeddedBackend,
): void {
  const filesOf = (folder: string): string => readdirSync(folder).sort().join("/");
  const before = new Map(partitionFolders(table, spec, backend).map((folder) => [folder, filesOf(folder)]));
  store(table, rows, "overwrite", new Map([[OVERWRITE_MODE, "dynamic"]]), backend);
  for (const [folder, files] of before) if (filesOf(folder) === files) removeFolder(folder);
  touch(table, backend);
}

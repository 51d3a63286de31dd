// The query that a write of files runs: what goes into the files, and then what names their folders.
import type { Field } from "../../plan/data-type.ts";
import { isNested, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression } from "../../plan/expression.ts";
import { alias, attribute, call, literalOf } from "../../plan/expression.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import type { Relation } from "../../plan/relation.ts";
import { project } from "../../plan/relation.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { FileWriter } from "./file-format.ts";

/** `columns` are the input's, and `keys` those among them that it is partitioned by. `timeZone` is the option. */
export function writtenRows(
  input: Relation,
  columns: readonly Field[],
  keys: readonly Field[],
  { lineOf }: FileWriter,
  timeZone: string | undefined,
): Relation {
  // The input may have two columns of one name.
  const names = columns.map((_, at) => `column ${at}`);
  const renamed: Relation = { kind: "toDF", input, names };
  const referTo = (column: Field): Expression => attribute(names[columns.indexOf(column)]!);
  const data = columns.filter((column) => !keys.includes(column));
  const folders = keys.map((key) => {
    const isZoned = key.type.kind === "timestamp" && timeZone !== undefined;
    return folderText(isZoned ? clockIn(timeZone, referTo(key)) : referTo(key));
  });
  if (!lineOf)
    return project(renamed, [...data.map((column) => alias(referTo(column), column.name)), ...folders]);

  // As a column of its own, the struct is not copied in order to be taken apart again.
  const members = data.flatMap((column) => [literalOf(types.string, column.name), referTo(column)]);
  const packed = project(renamed, [alias(call("named_struct", ...members), "row"), ...keys.map(referTo)]);
  return project(packed, [lineOf(attribute("row")), ...folders]);
}

function clockIn(timeZone: string, timestamp: Expression): Expression {
  const shifted = call("from_utc_timestamp", timestamp, literalOf(types.string, timeZone));
  const [unit, epoch] = [literalOf(types.string, "MICROSECOND"), literalOf(types.timestampNtz, 0n)];
  return call("timestampadd", unit, call("unix_micros", shifted), epoch);
}

/** An empty string shares the folder of null. */
function folderText(key: Expression): Expression {
  return call("nullif", { kind: "cast", child: key, type: types.string }, literalOf(types.string, ""));
}

export function partitionFields(columns: readonly Field[], names: readonly string[]): Field[] {
  const keys = names.map((name) => {
    const column = columns.find((each) => sameName(each.name, name));
    if (!column) {
      const known = columns.map((each) => quoteName(each.name)).join(", ");
      const message = `There is no column ${quoteName(name)} to partition by. Choose among ${known}.`;
      throw new KindlingError("PARTITION_COLUMN_NOT_FOUND_IN_SCHEMA", message);
    }
    if (!isNested(column.type) && !["variant", "calendarInterval", "null"].includes(column.type.kind))
      return column;
    throw new KindlingError(
      "INVALID_PARTITION_COLUMN_DATA_TYPE",
      `${quoteName(name)} is ${simpleString(column.type)}, which cannot name a folder. Partition by a plain value.`,
    );
  });
  if (new Set(keys).size < keys.length) {
    throw new KindlingError("COLUMN_ALREADY_EXISTS", "partitionBy names a column twice. Name each once.");
  }
  if (keys.length > 0 && keys.length === columns.length) {
    throw new KindlingError(
      "ALL_PARTITION_COLUMNS_NOT_ALLOWED",
      "Partitioning by every column leaves nothing to put in the files. Leave one out.",
    );
  }
  return keys;
}

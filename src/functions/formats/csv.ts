import type { DataType, StructType } from "../../plan/data-type.ts";
import { childTypes, containsType, field, types } from "../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import { simpleString, sqlTypeName } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { csvTypeWidener } from "../../values/csv/inference.ts";
import type { CsvOptions } from "../../values/csv/options.ts";
import { csvOptions } from "../../values/csv/options.ts";
import { csvRowReader } from "../../values/csv/reader.ts";
import { CsvTokenizer } from "../../values/csv/tokenizer.ts";
import { csvRowWriter } from "../../values/csv/writer.ts";
import type { CallContext } from "../core/context.ts";
import { derived } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { literal } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { any, named } from "../core/parameters.ts";
import {
  labelOfFirst,
  optionsParameter,
  readOptions,
  readType,
  sampleParameter,
  sampleText,
  schemaParameter,
  strictString,
} from "./arguments.ts";
import { writeCsvNatively } from "./csv-native-writing.ts";
import type { Reader } from "./records.ts";
import { structReader, underMode } from "./records.ts";

function lineReader({ fields }: StructType, options: CsvOptions): Reader {
  const tokenizer = new CsvTokenizer(options);
  const columns = fields.map((member, position) => ({ ...member, position }));
  const read = csvRowReader(columns, columns.length, options);
  return (text) => {
    const isComment = options.comment !== "" && text.startsWith(options.comment);
    if (text === "" || isComment) return { value: null, problem: "it holds no record", hasNoRecord: true };
    const { values, problem } = read(tokenizer.record(text));
    return { value: values, problem };
  };
}

function fromCsv(
  line: TypedExpression,
  type: DataType,
  options: CsvOptions,
  context: CallContext,
): TypedExpression {
  if (type.kind !== "struct") {
    throw new KindlingError(
      "INVALID_SCHEMA.NON_STRUCT_TYPE",
      `from_csv gives a struct, not ${simpleString(type)}. List its fields.`,
    );
  }
  if (type.fields.some((member) => member.type.kind === "variant")) {
    throw notImplemented("Reading CSV as a variant", "Read it as a string.");
  }
  const read = structReader(type, options, (data) => lineReader(data, options));
  return kernel("from_csv", [line], type, underMode(read, options, context));
}

function toCsv(record: TypedExpression, options: CsvOptions, context: CallContext): TypedExpression {
  if (record.type.kind !== "struct" || containsType(record.type, ({ kind }) => kind === "variant")) {
    throw typeMismatch(
      "UNSUPPORTED_INPUT_TYPE",
      `to_csv takes a struct without variants, but got ${simpleString(record.type)}.`,
    );
  }
  const inSql = writeCsvNatively(record, options, context);
  if (inSql) return inSql;
  const write = csvRowWriter(childTypes(record.type), options);
  return kernel("to_csv", [record], types.string, (row: readonly Value[]) => write(row) || null, {
    nullable: true,
  });
}

function schemaOfCsv(line: string, options: CsvOptions): string {
  const widen = csvTypeWidener(options);
  const found = new CsvTokenizer(options).record(line).map((cell) => widen(types.null, cell));
  return sqlTypeName(
    types.struct(found.map((type, at) => field(`_c${at}`, type.kind === "null" ? types.string : type))),
  );
}

export const csvFunctions = {
  from_csv: derived(
    [named("line", strictString), schemaParameter, optionsParameter],
    ([line, schema, options], context) =>
      fromCsv(
        line,
        readType(schema, context),
        csvOptions(readOptions(options, context), context, "read"),
        context,
      ),
    {
      help: "A struct from one line of CSV. It takes the options of the CSV reader.",
      example: ["from_csv('pen;2', 'item STRING, n INT', map('sep', ';'))", "{pen, 2}"],
      label: labelOfFirst,
    },
  ),
  to_csv: derived(
    [named("struct", any), optionsParameter],
    ([record, options], context) =>
      toCsv(record, csvOptions(readOptions(options, context), context, "write"), context),
    {
      help: "One line of CSV from a struct. It takes the options of the CSV writer.",
      example: ["to_csv(struct('pen, red', 2))", '"pen, red",2'],
      label: labelOfFirst,
    },
  ),
  schema_of_csv: derived(
    [sampleParameter, optionsParameter],
    ([sample, options], context) =>
      literal.string(
        schemaOfCsv(sampleText(sample, context), csvOptions(readOptions(options, context), context, "read")),
      ),
    {
      help: "The schema of a constant line of CSV, as `from_csv` takes it.",
      example: ["schema_of_csv('pen,2.5')", "STRUCT<_c0: STRING, _c1: DOUBLE>"],
      label: labelOfFirst,
    },
  ),
};

// `read.json` and `read.csv` of a Dataset of strings, in which each string is one record.
import type { Field, StructType } from "../plan/data-type.ts";
import { asNullable, field, types } from "../plan/data-type.ts";
import { illegalArgument } from "../plan/errors.ts";
import type { Read, Relation, SourceScan } from "../plan/relation.ts";
import type { ScanColumn } from "../plan/scan.ts";
import type { Value } from "../plan/value.ts";
import { csvColumnNames, csvTypeWidener } from "../values/csv/inference.ts";
import { csvOptions } from "../values/csv/options.ts";
import { csvRowReader } from "../values/csv/reader.ts";
import { FormatOptions } from "../values/format-options.ts";
import { jsonOptions } from "../values/json/options.ts";
import { decodeVector } from "../values/vectors/decoder.ts";
import type { CsvRecord, Dialect } from "./csv/records.ts";
import { parseRecords } from "./csv/records.ts";
import type { FormatContext } from "./files/file-format.ts";
import type { JsonRecord } from "./json/records.ts";
import { parseLine } from "./json/records.ts";
import { jsonRows, SchemaInference } from "./json/rows.ts";
import { UTF8 } from "./lines/encodings.ts";
import { checkCorruptColumn, recordJudge } from "./lines/malformed-records.ts";
import { batchesOf } from "./row-batches.ts";
import type { SourceContext } from "./source.ts";

const ORIGIN = "the Dataset of strings";

type Strings = () => Iterable<string>;

interface Parsed {
  readonly schema: StructType;
  readonly rows: () => Iterable<Value[]>;
}

export function parseStrings(
  { format, options, schema: given }: Read,
  input: Relation,
  context: SourceContext,
): SourceScan {
  const parse = new Map([
    ["json", parseJson],
    ["csv", parseCsv],
  ]).get(format.toLowerCase());
  const query = context.analyze(input);
  if (!parse || query.output.length !== 1 || query.output[0]!.type.kind !== "string") {
    throw illegalArgument(
      "Only read.json and read.csv take a Dataset, and it must have one column, of strings.",
    );
  }
  function* strings(): Generator<string> {
    for (const { columns } of context.engine.stream(query)) {
      for (const text of decodeVector(columns[0]!, types.string)) yield (text as string | null) ?? "";
    }
  }
  const { schema, rows } = parse(strings, given && asNullable(given), {
    ...context,
    options: new FormatOptions(options),
  });
  function* pruned(columns: readonly ScanColumn[]): Generator<Value[]> {
    for (const row of rows()) yield columns.map(({ index }) => row[index]!);
  }
  return {
    kind: "sourceScan",
    schema,
    source: {
      description: `${format} in strings`,
      open: ({ columns, limit }) => [
        { kind: "batches", runsQueries: true, batches: () => batchesOf(pruned(columns), columns, limit) },
      ],
    },
  };
}

function parseJson(
  strings: Strings,
  given: StructType | undefined,
  { options, settings }: FormatContext,
): Parsed {
  const json = jsonOptions(options, settings);
  function* records(): Generator<JsonRecord> {
    let line = 0;
    for (const text of strings()) {
      const record = parseLine(text, ++line, json);
      if (record) yield record;
    }
  }
  const inference = new SchemaInference(json);
  for (const record of given ? [] : records()) inference.add(record, ORIGIN);
  const schema = given ?? inference.schema();
  checkCorruptColumn(schema, json);
  return { schema, rows: () => jsonRows(records(), ORIGIN, schema.fields, json) };
}

function parseCsv(
  strings: Strings,
  given: StructType | undefined,
  { options, settings }: FormatContext,
): Parsed {
  options.refuse("enforceSchema", "true");
  const csv = csvOptions(options, settings, "read");
  const dialect: Dialect = {
    ...csv,
    multiLine: false,
    encoding: UTF8,
    skipRows: 0,
    skipEmptyRows: false,
    lineEnd: "\n",
  };
  const [first] = parseRecords(strings(), dialect);
  // The strings may come from several files, so Spark drops every copy of the header.
  function* records(): Generator<CsvRecord> {
    for (const record of parseRecords(strings(), dialect))
      if (!csv.header || record.text !== first?.text) yield record;
  }
  const inferred = (): Field[] => {
    const widen = csvTypeWidener(csv);
    let fields = csvColumnNames(first?.cells ?? [], csv).map((name) => field(name, types.null));
    for (const { cells } of options.flag("inferSchema") ? records() : []) {
      fields = fields.map(({ name, type }, at) => field(name, widen(type, cells[at] ?? null)));
    }
    return fields.map(({ name, type }) => field(name, type.kind === "null" ? types.string : type));
  };
  const schema = given ?? types.struct(inferred());
  checkCorruptColumn(schema, csv);
  const cells = schema.fields
    .filter(({ name }) => name !== csv.corruptColumn)
    .map((column, position) => ({ ...column, position }));
  const read = csvRowReader(cells, cells.length, csv);
  const judge = recordJudge(ORIGIN, schema.fields, csv);
  function* rows(): Generator<Value[]> {
    for (const record of records()) {
      const { values, problem } = read(record.cells);
      const row = judge(values, problem, record);
      if (row) yield row;
    }
  }
  return { schema, rows };
}

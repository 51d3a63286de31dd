import type { Steps } from "../../engines/steps.ts";
import type { StructType } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Value } from "../../plan/value.ts";
import type { Batch } from "../../plan/vector.ts";
import { AvroInput, AvroOutput, damaged } from "../../values/avro/binary.ts";
import { recordDecoder } from "../../values/avro/decoder.ts";
import { recordEncoder } from "../../values/avro/encoder.ts";
import { schemaOption } from "../../values/avro/options.ts";
import type { AvroRecord } from "../../values/avro/schema.ts";
import { parseAvroSchema } from "../../values/avro/schema.ts";
import { avroJson, fitsAvro, sparkSchema } from "../../values/avro/types.ts";
import { DamagedData } from "../../values/damaged-data.ts";
import { usesLegacyCalendar } from "../../values/datetime/legacy-calendar.ts";
import { decodeRows } from "../../values/vectors/decoder.ts";
import { chooseCodec } from "../files/codecs.ts";
import { writingChunks } from "../files/file-bytes.ts";
import { cannotRead } from "../files/file-errors.ts";
import type { FileFormat, FormatContext } from "../files/file-format.ts";
import { storedSchema } from "../files/file-tolerance.ts";
import type { DataFile } from "../files/listing.ts";
import { isPlaceholder } from "../files/listing.ts";
import { batchesOf } from "../row-batches.ts";
import type { Block, Header, WrittenCodec } from "./container.ts";
import { containerChunks, readBlocks, readHeader } from "./container.ts";

const BLOCK_BYTES = 64 * 1024;

const CODECS: Readonly<Record<string, readonly [codec: WrittenCodec, extension: string]>> = {
  uncompressed: ["null", ""],
  snappy: ["snappy", ".snappy"],
  deflate: ["deflate", ".deflate"],
};

export const avroFormat: FileFormat = {
  name: "avro",
  aliases: ["com.databricks.spark.avro", "org.apache.spark.sql.avro"],

  supports: fitsAvro,

  reader(files, schema, context) {
    const text = schemaOption(context.options);
    const expected = text === undefined ? undefined : parseAvroSchema(text);
    const readsAnyName = context.options.flag("ignoreExtension", true);
    const isRead = ({ path }: DataFile): boolean => readsAnyName || path.endsWith(".avro");
    return {
      schema: schema ?? (expected ? sparkSchema(expected) : inferSchema(files.filter(isRead), context)),
      open(file, columns, limit) {
        function* rows(): Generator<Value[]> {
          if (isPlaceholder(file) || !isRead(file)) return;
          const header = readHeader(file);
          const hasLegacyDates = usesLegacyCalendar(header.metadata);
          const stored = schemaIn(file, header);
          const decode = recordDecoder(stored, expected ?? stored, columns, {
            failure: (problem) => cannotRead(file.path, problem),
            column: "",
            hasLegacyDates,
          });
          for (const { rowCount, bytes } of readBlocks(file, header)) {
            const input = new AvroInput(bytes);
            for (let row = 0; row < rowCount; row++) yield decode(input);
            if (input.offset !== bytes.length) throw damaged();
          }
        }
        return () => batchesOf(rows(), columns, limit);
      },
    };
  },

  writer(schema, context) {
    const { options, settings } = context;
    const name = options.get("compression") ?? settings.get("spark.sql.avro.compression.codec") ?? "snappy";
    const [codec, extension] = chooseCodec(name, CODECS, ["bzip2", "xz", "zstandard"]);
    const [recordName, namespace] = [
      options.get("recordName") ?? "topLevelRecord",
      options.get("recordNamespace") ?? "",
    ];
    const text =
      schemaOption(context.options) ?? JSON.stringify(avroJson(schema, false, recordName, namespace));
    const encode = recordEncoder(parseAvroSchema(text), schema.fields);
    const columnTypes = schema.fields.map(({ type }) => type);
    function* blocks(batches: Iterable<Batch>): Generator<Block> {
      const output = new AvroOutput();
      let rowCount = 0;
      for (const batch of batches) {
        for (const row of decodeRows(batch, columnTypes)) {
          encode(row, output);
          rowCount++;
          if (output.length < BLOCK_BYTES) continue;
          yield { rowCount, bytes: output.take() };
          rowCount = 0;
        }
      }
      if (rowCount > 0) yield { rowCount, bytes: output.take() };
    }
    const write = (path: string, batches: Iterable<Batch>): Steps<void> =>
      writingChunks(path, containerChunks(text, codec, blocks(batches)));
    return { extension: `${extension}.avro`, encoding: { kind: "batches", write } };
  },
};

function schemaIn({ path }: DataFile, { metadata }: Header): AvroRecord {
  const text = metadata.get("avro.schema");
  if (text === undefined) throw damaged();
  try {
    return parseAvroSchema(text);
  } catch (error) {
    if (!(error instanceof KindlingError)) throw error;
    const cause = new DamagedData("its Avro schema cannot be used");
    throw new KindlingError(error.errorClass, `Cannot read ${path}. ${error.message}`, { cause });
  }
}

function inferSchema(files: readonly DataFile[], context: FormatContext): StructType {
  return storedSchema(files, context, (file) => sparkSchema(schemaIn(file, readHeader(file))));
}

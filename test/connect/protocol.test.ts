import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import test from "ava";
import { field, types } from "../../src/plan/data-type.ts";
import { batchesFromIpc, batchesToIpc } from "../../src/protocol/arrow-ipc.ts";
import { Expression_LiteralSchema } from "../../src/protocol/generated/expressions_pb.ts";
import { DataTypeSchema } from "../../src/protocol/generated/types_pb.ts";
import { literalFromMessage, literalToMessage } from "../../src/protocol/literals.ts";
import { typeFromMessage, typeToMessage } from "../../src/protocol/types.ts";
import { decodeRows } from "../../src/values/vectors/decoder.ts";
import { encodeRows } from "../../src/values/vectors/encoder.ts";

const SAMPLES = [
  [types.boolean, true],
  [types.byte, -128],
  [types.long, -(2n ** 63n)],
  [types.float, 1.5],
  [types.decimal(5, 2), -12345n],
  [types.decimal(38, 10), 10n ** 37n + 1n],
  [types.string, "naïve 😀"],
  [types.binary, Uint8Array.of(0, 255)],
  [types.date, -719_162],
  [types.timestamp, 1_700_000_000_123_456n],
  [types.time(), 86_399_999_999n],
  [types.yearMonthInterval(), -14],
  [types.calendarInterval, [1, -2, 3n]],
  [types.array(types.int), [1, null]],
  [types.map(types.string, types.array(types.double)), [["a", [0.5]]]],
  [types.struct([field("a", types.short, false), field("b", types.string)]), [1, null]],
];

const overTheWire = (schema, message) => fromBinary(schema, toBinary(schema, create(schema, message)));

test("types and literals cross the wire unchanged", (t) => {
  for (const [type, value] of SAMPLES.flatMap((sample) => [sample, [sample[0], null]])) {
    t.deepEqual(typeFromMessage(overTheWire(DataTypeSchema, typeToMessage(type))), type);
    const literal = literalFromMessage(
      overTheWire(Expression_LiteralSchema, literalToMessage({ type, value })),
    );
    t.deepEqual(literal, { kind: "literal", type, value });
  }
});

test("rows cross Arrow unchanged, over several batches and under one name", (t) => {
  const columns = [...SAMPLES, [types.variant, Uint8Array.of(1, 0, 0, 0, 4, 1, 0, 0)]];
  const columnTypes = columns.map(([type]) => type);
  const schema = types.struct(columnTypes.map((type) => field("same", type)));
  const rows = Array.from({ length: 2100 }, (_, row) =>
    columns.map(([, value], at) => ((row + at) % 3 ? value : null)),
  );
  const stream = batchesToIpc(encodeRows(rows, columnTypes), schema, "Europe/Oslo");
  const arrived = [...batchesFromIpc(stream, schema)].flatMap((batch) => decodeRows(batch, columnTypes));
  t.is(arrived.length, rows.length);
  for (const row of [0, 1, 2, 2047, 2048, 2099]) t.deepEqual(arrived[row], rows[row]);
});

import test from "ava";
import fc from "fast-check";
import { F, IntegerType, lit, StructField, StructType } from "kindling";
import { types } from "../../src/plan/data-type.ts";
import { decodeVariant, decodeVariantAt } from "../../src/values/variant/decoding.ts";
import { encodeVariant } from "../../src/values/variant/encoding.ts";
import { variantDecimal, variantScalar } from "../../src/values/variant/variant.ts";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";

const SCALARS =
  String.raw`0 -0 7 -12 300 2147483648 9223372036854775808 123456789012345678901234567890 1.50 -0.0 0.00001
  99.995 12345678.25 1e2 1E400 01 NaN -inf true false null "" "x" "7" "a,]" "\"\\\n\/" "\u00e9\u001f" "😀" "\ud800" 'x'
  "2024-02-29" "2023-02-29" "2024-02-29T24:00:00Z" "2024-02-29T01:02:03.5+05:30"`.split(/\s+/);

/** Mostly JSON, with few keys so that they repeat, and now and then a trailing comma. */
const { object } = fc.letrec((tie) => {
  const key = fc.constantFrom('"a"', '"a"', '"b"', '"b"', '"c"', '"ab"', '"A"', String.raw`"\u0061"`);
  const listOf = (item) =>
    fc
      .tuple(fc.array(item, { maxLength: 3 }), fc.constantFrom(",", " , "), fc.nat(40))
      .map(([items, comma, luck]) => items.join(comma) + (luck === 20 ? "," : ""));
  return {
    value: fc.oneof(
      { maxDepth: 3 },
      { weight: 3, arbitrary: fc.constantFrom(...SCALARS) },
      tie("array"),
      tie("object"),
    ),
    array: listOf(tie("value")).map((items) => `[${items}]`),
    object: listOf(fc.tuple(key, tie("value")).map((member) => member.join(":"))).map(
      (members) => `{${members}}`,
    ),
  };
});

const documents = spark
  .createDataFrame(
    fc.sample(object, { seed: 2, numRuns: 4000 }).map((json) => [json]),
    "j string",
  )
  .cache();

/** The first few documents for which two expressions have different texts. */
function disagreements(native, kernel) {
  const both = documents.selectExpr("j", `string(${native}) AS native`, `string(${kernel}) AS kernel`);
  return cellsOf(both.filter("NOT native <=> kernel").limit(3));
}

/** The text as a value that is not known before the query runs, which only the kernel can take. */
const varying = (text) => `if(j IS NULL, NULL, '${text}')`;

for (const path of ["$", "$.a", "$.a.b", "$.b[1]", "$.a[0].a"]) {
  test(`the engine and the kernel agree on get_json_object at ${path}`, (t) => {
    t.deepEqual(disagreements(`get_json_object(j, '${path}')`, `get_json_object(j, ${varying(path)})`), []);
  });
}

test("the engine and the kernel agree on json_tuple", (t) => {
  const tuples = documents.selectExpr("j", `json_tuple(j, 'a', ${varying("a")})`);
  t.deepEqual(cellsOf(tuples.filter("NOT c0 <=> c1").limit(3)), []);
});

const FIELD_TYPES =
  "tinyint int bigint float double decimal(4,2) string boolean date timestamp array<int> array<string> struct<a:int,b:string> array<struct<b:date>>";
for (const type of FIELD_TYPES.split(" ")) {
  test(`the engine and the kernel agree on reading and writing ${type}`, (t) => {
    const read = `from_json(j, 'a ${type}, c int')`;
    const readByKernel = `from_json(j, 'a ${type}, c int, _corrupt_record string')`;
    t.deepEqual(disagreements(`${read}.a`, `${readByKernel}.a`), []);
    t.deepEqual(disagreements(`to_json(${read})`, `to_json(${read}, map('sortKeys', 'true'))`), []);
  });
}

test("a variant survives its binary form, whatever its size", (t) => {
  const scalar = fc.oneof(
    fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map((value) => variantScalar(types.long, value)),
    fc
      .tuple(fc.bigInt({ min: 1n - 10n ** 38n, max: 10n ** 38n - 1n }), fc.nat(38))
      .map((parts) => variantDecimal(...parts)),
    fc.double().map((value) => variantScalar(types.double, value)),
    fc
      .string({ unit: "grapheme", maxLength: 90, size: "max" })
      .map((value) => variantScalar(types.string, value)),
  );
  const items = fc.sample(scalar, { seed: 3, numRuns: 700 });
  const fields = new Map(items.map((item, at) => [`field ${at}`, item]));
  const variant = {
    kind: "array",
    items: [
      { kind: "object", fields },
      { kind: "array", items },
    ],
  };
  const bytes = encodeVariant(variant);
  t.deepEqual(decodeVariantAt(bytes, [0, "field 699"]), items[699]);
  t.deepEqual(decodeVariant(bytes).items[1], variant.items[1]);
  t.is(decodeVariantAt(bytes, [1, 700]), undefined);
});

test("the DataFrame API takes a schema as a type, and options as an object", (t) => {
  const schema = new StructType([new StructField("n", IntegerType)]);
  const parsed = spark
    .range(1)
    .select(
      F.from_json(lit("{n: 1}"), schema, { allowUnquotedFieldNames: true }),
      F.from_csv(lit("2|x"), F.schema_of_csv("0|a", { sep: "|" }), new Map([["sep", "|"]])),
      F.from_xml(lit("<r><n>3</n></r>"), schema),
    );
  t.deepEqual(cellsOf(parsed), [["{1}", "{2, x}", "{3}"]]);
});

test("XML cannot pull in an entity from outside", (t) => {
  const xml = `<!DOCTYPE r [<!ENTITY e SYSTEM "absent.txt">]><r>&e;</r>`;
  t.is(
    errorClassOf(() => cellsOf(`SELECT xpath_string('${xml}', 'r')`)),
    "ILLEGAL_ARGUMENT",
  );
});

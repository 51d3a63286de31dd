import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "ava";
import { col, TimestampNTZNanosType, udf } from "kindling";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";

spark.conf.set("spark.sql.timestampNanosTypes.enabled", "true");
spark.conf.set("spark.sql.session.timeZone", "Asia/Tokyo");

const scratch = mkdtempSync(join(tmpdir(), "kindling-nanos-"));
test.after.always(() => rmSync(scratch, { recursive: true }));

const fine = spark.sql(`SELECT TIME '01:02:03.123456789' AS t, TIMESTAMP '1969-12-31 09:00:00.000000001' AS l,
  TIMESTAMP_NTZ '2026-03-14 15:09:26.1234567' AS n`);

test("JavaScript gets every digit, and gives it back", (t) => {
  const texts = ["01:02:03.123456789", "1969-12-31T00:00:00.000000001Z", "2026-03-14T15:09:26.1234567"];
  t.deepEqual([...fine.first()], texts);
  t.deepEqual(cellsOf(spark.createDataFrame([texts], fine.schema)), cellsOf(fine));
  const same = udf((value) => value, "timestamp_ltz(9)");
  t.deepEqual(cellsOf(fine.select(same(col("l")))), cellsOf(fine.select("l")));
  t.true(fine.schema.fields[2].dataType.equals(new TimestampNTZNanosType(7)));
});

test("Arrow files keep the digits and the precision, also inside an array", (t) => {
  const nested = fine.selectExpr("*", "array(n) AS ns", "CAST(t AS TIME(2)) AS short");
  nested.write.format("arrow").save(join(scratch, "arrow"));
  const read = spark.read.format("arrow").load(join(scratch, "arrow"));
  t.deepEqual(read.dtypes, nested.dtypes);
  t.deepEqual(cellsOf(read), cellsOf(nested));
});

test("a format that cannot hold the digits refuses them", (t) => {
  const failure = (frame, format: string) =>
    errorClassOf(() => frame.write.format(format).save(join(scratch, "refused")));
  t.is(failure(fine.select("l"), "parquet"), "NOT_IMPLEMENTED");
  t.is(failure(fine.select("n"), "avro"), "UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE");
  t.is(failure(fine.select("t"), "avro"), "UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE");
  t.is(failure(spark.sql("SELECT TIMESTAMP '3000-01-01 00:00:00.0000001'"), "arrow"), "DATETIME_OVERFLOW");
});

test("a time of microseconds passes through Avro and Parquet", (t) => {
  for (const format of ["avro", "parquet"]) {
    fine.selectExpr("CAST(t AS TIME)").write.format(format).save(join(scratch, format));
    t.deepEqual(cellsOf(spark.read.format(format).load(join(scratch, format))), [["01:02:03.123456"]]);
  }
});

test("a literal in an expression follows the session's setting", (t) => {
  const frame = spark.range(1).selectExpr("TIMESTAMP_NTZ '2026-03-14 15:09:26.12345678'");
  t.deepEqual(cellsOf(frame), [["2026-03-14 15:09:26.12345678"]]);
});

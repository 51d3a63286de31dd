import test from "ava";
import { expr } from "kindling";
import { errorClassOf, spark as shared } from "../support/session.ts";

test("a bad value, or one that Kindling would not obey, is refused and changes nothing", (t) => {
  const { conf } = shared.newSession();
  const refusals = [
    ["spark.sql.ansi.enabled", "maybe", "INVALID_CONF_VALUE.TYPE_MISMATCH"],
    ["spark.sql.session.timeZone", "Mars/Olympus", "INVALID_CONF_VALUE.TIME_ZONE"],
    ["spark.sql.caseSensitive", true, "NOT_IMPLEMENTED"],
    ["spark.sql.legacy.timeParserPolicy", "legacy", "NOT_IMPLEMENTED"],
    ["spark.sql.legacy.anythingElse", true, "NOT_IMPLEMENTED"],
    ["spark.sql.warehouse.dir", "elsewhere", "CANNOT_MODIFY_STATIC_CONFIG"],
    ["job.label", undefined, "ILLEGAL_ARGUMENT"],
  ];
  for (const [key, value, errorClass] of refusals)
    t.is(
      errorClassOf(() => conf.set(key, value)),
      errorClass,
      key,
    );
  t.deepEqual(conf.getAll(), { "spark.sql.session.timeZone": "UTC" });
});

test("tuning and defaults are accepted", (t) => {
  const { conf } = shared.newSession();
  conf.set("spark.sql.caseSensitive", "FALSE");
  conf.set("spark.sql.adaptive.skewJoin.enabled", true);
  t.is(conf.get("spark.sql.caseSensitive"), "false");
  t.is(conf.getOption("kindling.files.detect"), "true");
  t.is(conf.getOption("nothing"), undefined);
  t.true(conf.isModifiable("spark.sql.ansi.enabled"));
  t.false(conf.isModifiable("spark.sql.warehouse.dir"));
});

test("RESET returns to what the session started with", (t) => {
  const spark = shared.newSession();
  spark.sql("SET TIME ZONE INTERVAL -'3:30' HOUR TO MINUTE");
  spark.sql("SET job.label = it's late; ");
  t.deepEqual(spark.conf.getAll(), { "spark.sql.session.timeZone": "-03:30", "job.label": "it's late" });
  spark.sql("RESET");
  t.deepEqual(spark.conf.getAll(), { "spark.sql.session.timeZone": "UTC" });
});

test("SET does not show secrets", (t) => {
  const spark = shared.newSession();
  spark.conf.set("db.password", "hunter2");
  t.false(JSON.stringify(spark.sql("SET").collect()).includes("hunter2"));
});

test("a timestamp in an expression is read in the zone of the session that uses it", (t) => {
  const spark = shared.newSession();
  const midnight = expr("unix_seconds(TIMESTAMP '1970-01-01 00:00:00')");
  spark.conf.set("spark.sql.session.timeZone", "+01:00");
  t.is(spark.range(1).select(midnight).first().get(0), -3600);
});

test("a parameter's value is never read as SQL", (t) => {
  const text = "'; DROP TABLE t; -- ${spark.master} :other ?";
  t.is(shared.sql("SELECT :text", { text }).first().get(0), text);
  t.is(
    errorClassOf(() => shared.sql("SELECT * FROM IDENTIFIER(?)", ["range(1)"])),
    "PARSE_SYNTAX_ERROR",
  );
});

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import test from "ava";
import {
  convert_timezone,
  current_timestamp,
  lit,
  session_window,
  timestamp_diff,
  unix_micros,
  window,
} from "kindling";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";

const events = spark.sql("SELECT timestamp_seconds(id * id * 60) AS ts FROM range(4)");

test("the present is one instant in a query, and a new one on each action", async (t) => {
  const present = spark.range(10_000).select(unix_micros(current_timestamp())).distinct();
  const first = cellsOf(present);
  await setTimeout(2);
  t.is(first.length, 1);
  t.notDeepEqual(cellsOf(present), first);
});

test("constant dates reach a Parquet scan as filters", (t) => {
  const folder = mkdtempSync(join(tmpdir(), "kindling-dates-"));
  t.teardown(() => rmSync(folder, { recursive: true }));
  spark
    .sql("SELECT DATE '1998-01-01' + int(id) AS d FROM range(365)")
    .write.mode("overwrite")
    .parquet(folder);
  const filtered = spark.read
    .parquet(folder)
    .where("d > '1998-02-01' AND d <= DATE '1998-12-01' - INTERVAL '68' DAY");
  const plan = filtered.sparkSession.backend.explain(filtered.relation).replace(/[\s│]/g, "");
  t.regex(plan, /Filters:d>'1998-02-01'::DATEANDd<='1998-09-24'::DATE/);
});

test("groupBy takes sliding windows and sessions", (t) => {
  const sliding = events
    .groupBy(window("ts", "10 minutes", "5 minutes"))
    .count()
    .orderBy("window.start");
  t.deepEqual(cellsOf(sliding.select("window.start", "count")), [
    ["1969-12-31 23:55:00", "3"],
    ["1970-01-01 00:00:00", "4"],
    ["1970-01-01 00:05:00", "1"],
  ]);
  const sessions = events.groupBy(session_window("ts", "3 minutes")).count().orderBy("session_window");
  t.deepEqual(cellsOf(sessions.select("session_window.end", "count")), [
    ["1970-01-01 00:07:00", "3"],
    ["1970-01-01 00:12:00", "1"],
  ]);
});

test("a window that cannot be made is refused", (t) => {
  t.is(
    errorClassOf(() => events.select(window("ts", "1 month"))),
    "CANNOT_PARSE_INTERVAL",
  );
  t.is(
    errorClassOf(() => events.select(window("ts", "1 day"), window("ts", "1 hour"))),
    "UNSUPPORTED_FEATURE.MULTIPLE_TIME_WINDOWS",
  );
  t.is(
    errorClassOf(() => events.orderBy(window("ts", "1 day"))),
    "NOT_IMPLEMENTED",
  );
});

test("units and zones are values in the DataFrame API", (t) => {
  const last = events.orderBy("ts").offset(3);
  const columns = [
    timestamp_diff("minute", "ts", lit("1970-01-01 01:00:00")),
    convert_timezone(null, "Asia/Tokyo", "ts"),
    convert_timezone("Asia/Tokyo", "UTC", "ts"),
  ];
  t.deepEqual(cellsOf(last.select(columns)), [["51", "1970-01-01 09:09:00", "1969-12-31 15:09:00"]]);
});

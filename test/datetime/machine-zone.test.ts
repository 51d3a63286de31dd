import { symlinkSync } from "node:fs";
import test from "ava";
import { runKindling } from "../support/batch.js";
import { Project } from "../support/project.js";

const project = new Project({
  "zone.ts":
    'console.log(spark.sql("SELECT current_timezone(), string(timestamp_seconds(0))").first().mkString(" "))',
});
symlinkSync("/usr/share/zoneinfo/Asia/Tokyo", project.path("tokyo"));
symlinkSync("../usr/share/zoneinfo/Etc/UTC", project.path("utc"));

const SETTINGS = {
  "a region": ["Europe/Oslo", "Europe/Oslo 1970-01-01 01:00:00"],
  "a region after a colon": [":Europe/Oslo", "Europe/Oslo 1970-01-01 01:00:00"],
  "a region's file": ["/usr/share/zoneinfo/America/Lima", "America/Lima 1969-12-31 19:00:00"],
  "a link to a region's file": [`:${project.path("tokyo")}`, "Asia/Tokyo 1970-01-01 09:00:00"],
  "a link to UTC": [`:${project.path("utc")}`, "UTC 1970-01-01 00:00:00"],
  "an offset, which POSIX counts westwards": ["UTC-3", "+03:00 1970-01-01 03:00:00"],
  empty: ["", "+00:00 1970-01-01 00:00:00"],
  unknown: ["Nowhere", "+00:00 1970-01-01 00:00:00"],
};

for (const [kind, [TZ, expected]] of Object.entries(SETTINGS)) {
  test(`the session starts in the machine's zone where TZ is ${kind}`, async (t) => {
    const { stdout, stderr } = await runKindling(project, ["zone.ts"], { env: { TZ } });
    t.is(stdout + stderr, `${expected}\n`);
  });
}

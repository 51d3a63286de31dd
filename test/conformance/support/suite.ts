import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { caseFiles, SEPARATOR } from "./case-files.ts";
import { comparable } from "./comparison.ts";

const KINDLING = fileURLToPath(new URL("../../../bin/kindling.js", import.meta.url));
// Spark detects nothing about a file.
const PLAIN_SPARK = ["--conf", "spark.sql.session.timeZone=UTC", "--conf", "kindling.files.detect=false"];

function outputsOf(script, flags) {
  const scratch = mkdtempSync(join(tmpdir(), "kindling-cases-"));
  try {
    writeFileSync(join(scratch, "cases.ts"), script);
    const options = {
      cwd: scratch,
      encoding: "utf8",
      maxBuffer: Infinity,
      env: { ...process.env, SPARK_REMOTE: undefined },
    };
    const { stdout, stderr } = spawnSync(
      process.execPath,
      [KINDLING, ...PLAIN_SPARK, ...flags, "cases.ts"],
      options,
    );
    return { outputs: stdout.split(`${SEPARATOR}\n`).slice(0, -1), stderr };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** Declares a test for every case of a folder. `gaps` gives, by file and title, the reason for each case that must fail. */
export function declareCases(test, folder, { gaps, flags = () => [] }) {
  for (const { name, cases, script } of caseFiles(folder)) {
    let run;
    const fileGaps = gaps[name] ?? {};
    cases.forEach((recordedCase, at) => {
      const declare = recordedCase.title in fileGaps ? test.serial.failing : test.serial;
      declare(`${name}:${at + 1} ${recordedCase.title.slice(0, 200)}`, (t) => {
        run ??= outputsOf(script, flags());
        if (at >= run.outputs.length) t.fail(`The script stopped before this case: ${run.stderr}`);
        const { actual, expected } = comparable(recordedCase, run.outputs[at]);
        t.deepEqual(actual, expected, run.outputs[at].slice(0, 400));
      });
    });
    const stale = Object.keys(fileGaps).filter((title) => !cases.some((each) => each.title === title));
    if (name in gaps) test(`${name} has every case that is listed as a gap`, (t) => t.deepEqual(stale, []));
  }
}

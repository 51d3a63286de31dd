// Runs each page's examples through the shell, in order. A block is left out if it is marked `no-run`: it is a
// fragment, or needs a cluster, a database or Python, which the integration tests cover.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import test from "ava";
import { KINDLING, Project } from "../support/project.js";
import { given } from "./given.ts";

const PAGES = ["README.md", ...readdirSync("docs").map((page) => `docs/${page}`)];
const ECHO = /^\w+: \w+ = .*$/;

/** The entries of a page, and the echoes and table cells that it says they give. */
function examplesOf(text) {
  const blocks = Array.from(text.matchAll(/^```(.*)\n([^]*?)^```$/gm), ([, kind, body]) => ({ kind, body }));
  const entries = [];
  const shown = [];
  for (const { kind, body } of blocks) {
    if (kind === "ts") entries.push(body);
    if (kind !== "" || !/^ts> /m.test(body)) continue;
    // What follows a reload depends on an edit.
    for (const line of body.split(/^reloaded /m)[0].split("\n")) {
      // In a pipe, a line that starts with a dot would join the entry before it, unless a command comes between.
      if (line.startsWith("ts> .")) entries.push(":vars");
      if (line.startsWith("ts> ")) entries.push(line.slice("ts> ".length));
      else if (ECHO.test(line) || /^[│|] *[A-Z]/.test(line)) shown.push(line);
    }
  }
  return { entries, shown };
}

/** A drawn table and Spark's differ only in their rules and padding. */
function plain(text) {
  return text.replace(/ *[│|] */g, "|");
}

for (const page of PAGES) {
  const text = readFileSync(page, "utf8");
  const { entries, shown } = examplesOf(text);

  test(`the links of ${page} lead somewhere`, (t) => {
    const targets = Array.from(text.matchAll(/\]\(([\w./-]+)(?:#[\w-]+)?\)/g), ([, target]) => target);
    t.deepEqual(
      targets.filter((target) => !existsSync(join(dirname(page), target))),
      [],
    );
  });

  if (entries.length === 0) continue;
  test(`the examples of ${page} run`, (t) => {
    const { files, entries: before = "" } = given[basename(page)] ?? {};
    const project = new Project(files);
    cpSync("examples", project.path("examples"), { recursive: true });
    const input = [before, ...entries].join("\n");
    const options = { cwd: project.folder, env: project.environment(), input, encoding: "utf8" };
    const { status, stdout, stderr } = spawnSync(process.execPath, [KINDLING], options);
    t.is(status, 0, stderr);
    t.deepEqual(
      shown.filter((line) => !plain(stdout).includes(plain(line))),
      [],
      stdout,
    );
  });
}

test("the README lists every page", (t) => {
  const readme = readFileSync("README.md", "utf8");
  t.deepEqual(
    PAGES.slice(1).filter((page) => !readme.includes(`(${page})`)),
    [],
  );
});

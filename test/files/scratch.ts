import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

const root = realpathSync(mkdtempSync(join(tmpdir(), "kindling-files-")));
let count = 0;
process.on("exit", () => rmSync(root, { recursive: true, force: true }));

/** A path at which nothing is yet, in a folder of its own. */
export function newPath(name = "out") {
  const folder = join(root, String(++count));
  mkdirSync(folder);
  return join(folder, name);
}

export function fileOf(content, name = "data.csv") {
  const path = newPath(name);
  writeFileSync(path, content);
  return path;
}

export function folderOf(files) {
  const folder = newPath();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function partFiles(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => name.includes("part-"))
    .sort();
}

/** What the action gives, and the notices that it prints. */
export function withNotices(action) {
  const notices = [];
  const { write } = process.stderr;
  process.stderr.write = (text) => notices.push(String(text)) > 0;
  try {
    return { result: action(), notices };
  } finally {
    process.stderr.write = write;
  }
}

export function planOf(frame) {
  return frame.sparkSession.backend.explain(frame.relation);
}

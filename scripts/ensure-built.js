// Lets `npm start` and `npm test` work on a fresh clone: installs what is missing, and builds what is stale.
import { execSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";

function changedAt(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function run(command) {
  // Results belong on stdout, so the tools' own output goes to stderr.
  execSync(command, { stdio: ["ignore", 2, 2] });
}

if (changedAt("node_modules/.package-lock.json") === 0) run("npm ci --include=dev --ignore-scripts");

const builtAt = changedAt("dist/cli.js");
const isStale = readdirSync("src", { recursive: true }).some((file) => changedAt(`src/${file}`) > builtAt);
if (isStale) run("node scripts/build.js");

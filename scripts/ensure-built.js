// Lets npm's commands work on a fresh clone: installs what is missing, and builds what is stale.
// With --types it always builds, with the type declarations, as a package needs.
import { execSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";

function changedAt(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function run(command) {
  // Results belong on stdout, so the tools' own output goes to stderr.
  execSync(command, { stdio: ["ignore", 2, 2] });
}

// Without --install-links, npm installs a link to its temporary clone, and then deletes the clone.
const {
  npm_config_global: isGlobal,
  npm_config_install_links: copies,
  _PACOTE_NO_PREPARE_: gitUrl,
} = process.env;
if (gitUrl && isGlobal === "true" && copies !== "true") {
  console.error("To install Kindling globally from git, add --install-links to npm install -g.");
  process.exit(1);
}

// During `npm install -g` of a git URL, npm installs no dependencies here, and passes its global mode on.
if (changedAt("node_modules/typescript") === 0)
  run("npm ci --include=dev --ignore-scripts --global=false --location=project --prefix=.");

const builtAt = changedAt("dist/cli.js");
const isStale = readdirSync("src", { recursive: true }).some((file) => changedAt(`src/${file}`) > builtAt);
if (process.argv.includes("--types")) run("node scripts/build.js --types");
else if (isStale) run("node scripts/build.js");

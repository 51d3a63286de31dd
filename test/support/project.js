import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const KINDLING = fileURLToPath(new URL("../../bin/kindling.js", import.meta.url));

const root = realpathSync(mkdtempSync(join(tmpdir(), "kindling-test-")));
process.on("exit", () => rmSync(root, { recursive: true, force: true }));

/** A user's working folder, outside the checkout, with a state folder of its own. */
export class Project {
  folder = mkdtempSync(join(root, "project-"));

  constructor(files = {}) {
    this.write(files);
  }

  path(name) {
    return join(this.folder, name);
  }

  write(files) {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), text);
    }
  }

  read(name) {
    return readFileSync(this.path(name), "utf8");
  }

  environment(overrides = {}) {
    const inherited = Object.entries(process.env).filter(
      ([name]) =>
        !/^(CI|NO_COLOR|FORCE_COLOR|TMUX|VISUAL|SPARK_REMOTE|NODE_OPTIONS|KINDLING_\w+)$/.test(name),
    );
    return { ...Object.fromEntries(inherited), XDG_STATE_HOME: this.path(".state"), ...overrides };
  }
}

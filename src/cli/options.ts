import { statSync } from "node:fs";
import { parseArgs } from "node:util";
import { parsePort } from "../repl/text/ports.ts";

export const USAGE = `Usage: kindling [OPTIONS] [FILE [ARGS]]

Without FILE or -e, opens the shell, or reads entries from a pipe.

  -e CODE               Run CODE as a script
  -i FILE               Load FILE first. Repeatable
  --watch FILE          Run FILE again whenever it or a module it imports changes
  --conf KEY=VALUE      Set a Spark property. Repeatable
  --master local[N]     Run the engine on N threads
  --driver-memory SIZE  Limit the engine's memory, as in 4g
  --no-init             Do not load kindling.init.ts
  --remote URL          Run on a Spark cluster, as in sc://HOST:PORT. SPARK_REMOTE does the same
  --serve PORT          Let PySpark connect to this session. 0 picks a free port
  -h, --help            Show this text
  -v, --version         Show the version
`;

const FLAGS = {
  eval: { type: "string", short: "e" },
  load: { type: "string", short: "i", multiple: true },
  watch: { type: "boolean" },
  conf: { type: "string", multiple: true },
  master: { type: "string" },
  "driver-memory": { type: "string" },
  "no-init": { type: "boolean" },
  remote: { type: "string" },
  serve: { type: "string" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "v" },
} as const;

export type Script = { readonly file: string; readonly isWatched: boolean } | { readonly code: string };

export interface Options {
  /** Set where the command only prints that. */
  readonly shows?: "help" | "version";
  readonly script?: Script;
  readonly scriptArguments: readonly string[];
  readonly preloads: readonly string[];
  readonly settings: Readonly<Record<string, string>>;
  readonly loadsInit: boolean;
  /** Where to serve PySpark. */
  readonly port?: number;
  readonly isRemote: boolean;
}

export class BadUsage extends Error {}

/** What follows the script's name belongs to the script. */
export function parseOptions(args: readonly string[], environment: NodeJS.ProcessEnv): Options {
  const { tokens } = parseArgs({ args: [...args], options: FLAGS, strict: false, tokens: true });
  const end = tokens.find(({ kind }) => kind === "positional")?.index ?? args.length;
  const given = tokens.filter((token) => token.kind === "option").filter(({ index }) => index < end);
  for (const { name, rawName, value } of given) {
    if (!Object.hasOwn(FLAGS, name)) throw new BadUsage(`There is no option ${rawName}.`);
    const takesValue = FLAGS[name as keyof typeof FLAGS].type === "string";
    if (takesValue !== (value !== undefined))
      throw new BadUsage(`${rawName} ${takesValue ? "needs a" : "takes no"} value.`);
  }
  const all = (flag: keyof typeof FLAGS): string[] =>
    given.flatMap(({ name, value }) => (name === flag ? (value ?? "") : []));
  const has = (flag: keyof typeof FLAGS): boolean => all(flag).length > 0;

  const positionals = args.slice(end);
  const file = has("eval") ? undefined : positionals.shift();
  const shows = (["help", "version"] as const).find(has);
  if (has("watch") && file === undefined) throw new BadUsage("--watch needs a file to run.");
  for (const path of shows ? [] : [...all("load"), ...(file === undefined ? [] : [file])]) checkFile(path);
  const code = has("eval") ? { code: all("eval").join("\n") } : undefined;
  const settings = Object.fromEntries([
    ...all("conf").map(settingOf),
    ...all("remote").map((url) => ["spark.remote", url] as const),
    ...all("master").map((master) => ["spark.master", master] as const),
    ...all("driver-memory").map((size) => ["spark.driver.memory", size] as const),
  ]);
  return {
    shows,
    script: file === undefined ? code : { file, isWatched: has("watch") },
    scriptArguments: positionals,
    preloads: all("load"),
    settings,
    loadsInit: !has("no-init"),
    port: all("serve").map(portOf).at(-1),
    isRemote: "spark.remote" in settings || (!!environment.SPARK_REMOTE && !("spark.master" in settings)),
  };
}

function settingOf(pair: string): readonly [string, string] {
  const [, key, value = ""] = /^([^=]+)=([^]*)$/.exec(pair) ?? [];
  if (key === undefined) throw new BadUsage(`--conf takes KEY=VALUE, not ${JSON.stringify(pair)}.`);
  return [key, value];
}

function portOf(text: string): number {
  const port = parsePort(text);
  if (port === undefined)
    throw new BadUsage(`--serve takes a port from 0 to 65535, not ${JSON.stringify(text)}.`);
  return port;
}

function checkFile(path: string): void {
  let isReadable = false;
  try {
    isReadable = !statSync(path).isDirectory();
  } catch {
    // Reported below.
  }
  if (!isReadable) throw new BadUsage(`There is no file ${JSON.stringify(path)}.`);
}

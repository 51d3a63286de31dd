import type { EngineOptions } from "../engines/engine.ts";
import { illegalArgument, KindlingError, notImplemented } from "../plan/errors.ts";
import { loadEntryPoint } from "../values/lazy-import.ts";
import { RuntimeConfig } from "./config.ts";
import { isStatic } from "./known-settings.ts";
import type * as Connect from "./remote/connect.ts";
import type { SparkSession } from "./session.ts";

type Setting = string | number | boolean;

const REMOTE = "spark.remote";
const urls = new WeakMap<SparkSession, string>();

/** As in Spark, a process has one session that `getOrCreate` shares. */
export const sessions: {
  active?: SparkSession;
  /** Each that has an engine of its own, for an interrupt to reach. */
  readonly open: Set<SparkSession>;
} = { open: new Set() };

/** Collects settings for a session. Get one from `SparkSession.builder()`. */
export class SessionBuilder {
  readonly #settings = new Map<string, Setting>();
  readonly #create: (conf: RuntimeConfig, options: EngineOptions) => SparkSession;

  /** @internal */
  constructor(create: (conf: RuntimeConfig, options: EngineOptions) => SparkSession) {
    this.#create = create;
  }

  config(key: string, value: Setting): this;
  config(settings: Readonly<Record<string, Setting>>): this;
  config(key: string | Readonly<Record<string, Setting>>, value?: Setting): this {
    const entries = typeof key === "string" ? [[key, value!] as const] : Object.entries(key);
    for (const [name, setting] of entries) this.#settings.set(name, setting);
    return this;
  }

  appName(name: string): this {
    return this.config("spark.app.name", name);
  }

  /** `local[N]` runs the engine on N threads, and `local[*]` on every core. */
  master(url: string): this {
    return this.config("spark.master", url);
  }

  /** Runs on a Spark cluster: `remote("sc://host:15002")`. Without it or a master, `SPARK_REMOTE` does the same. */
  remote(url: string): this {
    return this.config(REMOTE, url);
  }

  /** The running session with these settings applied, or else a new one. */
  getOrCreate(): SparkSession {
    if (!sessions.active) return (sessions.active = this.create());
    const url = this.#settings.get(REMOTE);
    if (url !== undefined && url !== urls.get(sessions.active)) {
      throw new KindlingError(
        "SESSION_ALREADY_EXIST",
        "A session is running elsewhere than on that cluster. Stop it first, or use create().",
      );
    }
    for (const [key, value] of this.#settings)
      if (!isStatic(key) && key !== REMOTE) sessions.active.conf.set(key, value);
    return sessions.active;
  }

  /** A new session with an engine of its own. */
  create(): SparkSession {
    const url =
      this.#settings.get(REMOTE) ??
      (this.#settings.has("spark.master") ? undefined : process.env.SPARK_REMOTE || undefined);
    const session = url === undefined ? this.#embedded() : this.#connected(String(url));
    sessions.open.add(session);
    return session;
  }

  #connected(url: string): SparkSession {
    if (this.#settings.has("spark.master")) {
      throw new KindlingError(
        "CANNOT_CONFIGURE_SPARK_CONNECT_MASTER",
        "A session has a master or a remote, not both. Leave one out.",
      );
    }
    // The URL may hold a token, and so is no setting.
    const settings = [...this.#settings]
      .filter(([key]) => key !== REMOTE)
      .map(([key, value]) => [key, String(value)] as const);
    const session = (loadEntryPoint("connect") as typeof Connect).connect(url, new Map(settings));
    urls.set(session, url);
    return session;
  }

  #embedded(): SparkSession {
    const conf = new RuntimeConfig();
    for (const [key, value] of this.#settings) conf.initialize(key, value);
    const [master, memory] = [this.#settings.get("spark.master"), this.#settings.get("spark.driver.memory")];
    return this.#create(conf, {
      threads: master === undefined ? undefined : threadsOf(String(master)),
      memoryBytes: memory === undefined ? undefined : bytesOf(String(memory)),
    });
  }
}

function threadsOf(master: string): number | undefined {
  const match = /^local(?:\[(\*|[1-9]\d*)(?:, ?\d+)?\])?$/.exec(master);
  if (match) return match[1] === "*" ? undefined : Number(match[1] ?? 1);
  if (master.startsWith("local"))
    throw illegalArgument(`${master} is not a master. Use local[N] with N from 1, or local[*].`);
  throw notImplemented(
    `The master ${master}`,
    "Use local[N], or reach a cluster through Spark Connect with --remote.",
  );
}

/** A bare number is in mebibytes, as in Spark. */
function bytesOf(size: string): number {
  const [, amount, unit = "m"] = /^(\d+)(?:([kmgt])b?)?$/.exec(size.toLowerCase()) ?? [];
  if (!Number(amount)) throw illegalArgument(`${size} is not an amount of memory. Write it as 512m or 4g.`);
  return Number(amount) * 1024 ** ("kmgt".indexOf(unit) + 1);
}

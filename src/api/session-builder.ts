import type { EngineOptions } from "../engines/engine.ts";
import { illegalArgument, notImplemented } from "../plan/errors.ts";
import { RuntimeConfig } from "./config.ts";
import { isStatic } from "./known-settings.ts";
import type { SparkSession } from "./session.ts";

type Setting = string | number | boolean;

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

  /** The running session with these settings applied, or else a new one. */
  getOrCreate(): SparkSession {
    if (!sessions.active) return (sessions.active = this.create());
    for (const [key, value] of this.#settings) if (!isStatic(key)) sessions.active.conf.set(key, value);
    return sessions.active;
  }

  /** A new session with an engine of its own. */
  create(): SparkSession {
    const conf = new RuntimeConfig();
    for (const [key, value] of this.#settings) conf.initialize(key, value);
    const [master, memory] = [this.#settings.get("spark.master"), this.#settings.get("spark.driver.memory")];
    const session = this.#create(conf, {
      threads: master === undefined ? undefined : threadsOf(String(master)),
      memoryBytes: memory === undefined ? undefined : bytesOf(String(memory)),
    });
    sessions.open.add(session);
    return session;
  }
}

function threadsOf(master: string): number | undefined {
  const match = /^local(?:\[(\*|[1-9]\d*)(?:, ?\d+)?\])?$/.exec(master);
  if (match) return match[1] === "*" ? undefined : Number(match[1] ?? 1);
  if (master.startsWith("local"))
    throw illegalArgument(`${master} is not a master. Use local[N] with N from 1, or local[*].`);
  throw notImplemented(`The master ${master}`, "Use local[N] or local[*].");
}

/** A bare number is in mebibytes, as in Spark. */
function bytesOf(size: string): number {
  const [, amount, unit = "m"] = /^(\d+)(?:([kmgt])b?)?$/.exec(size.toLowerCase()) ?? [];
  if (!Number(amount)) throw illegalArgument(`${size} is not an amount of memory. Write it as 512m or 4g.`);
  return Number(amount) * 1024 ** ("kmgt".indexOf(unit) + 1);
}

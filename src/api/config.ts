import { illegalArgument, KindlingError } from "../plan/errors.ts";
import type { Settings } from "../plan/settings.ts";
import { TIME_ZONE } from "../plan/settings.ts";
import { ANSI, checkedValue, defaultOf, isKnownSetting, isStatic, WAREHOUSE } from "./known-settings.ts";

/** `spark.conf`: the session's settings. */
export class RuntimeConfig {
  readonly #values = new Map<string, string>();
  readonly #initial = new Map<string, string>();
  #settings?: Settings;

  /** Changes a setting. One that would change results in a way that Kindling lacks is refused. */
  set(key: string, value: string | number | boolean): void {
    refuseStatic(key);
    this.#put(key, value);
  }

  /** A setting's value. If it is not set: `fallback`, or else Spark's default. */
  get(key: string, fallback?: string): string {
    const value = this.#values.get(key) ?? fallback ?? defaultOf(key);
    if (value !== undefined) return value;
    throw new KindlingError("SQL_CONF_NOT_FOUND", `${key} is not set. Pass a default.`);
  }

  /** Like `get`, but `undefined` for a setting with no value and no default. */
  getOption(key: string): string | undefined {
    return this.#values.get(key) ?? defaultOf(key);
  }

  /** Every setting that has been set. */
  getAll(): Record<string, string> {
    return Object.fromEntries(this.#values);
  }

  /** Whether the setting has a value or a default. */
  contains(key: string): boolean {
    return this.getOption(key) !== undefined;
  }

  /** Whether this is a setting of Spark's or Kindling's that a running session can change. */
  isModifiable(key: string): boolean {
    return isKnownSetting(key) && !isStatic(key);
  }

  /** Returns a setting to its default. */
  unset(key: string): void {
    refuseStatic(key);
    this.#values.delete(key);
    this.#settings = undefined;
  }

  /** @internal Sets what the session starts with, and what RESET returns to. */
  initialize(key: string, value: string | number | boolean): void {
    this.#initial.set(key, this.#put(key, value));
  }

  /** @internal */
  reset(key?: string): void {
    const keys = key === undefined ? [...this.#values.keys()].filter((name) => !isStatic(name)) : [key];
    for (const each of keys) {
      this.unset(each);
      const initial = this.#initial.get(each);
      if (initial !== undefined) this.#put(each, initial);
    }
  }

  /** @internal The settings that this session started with. */
  fresh(): RuntimeConfig {
    const copy = new RuntimeConfig();
    for (const [key, value] of this.#initial) copy.initialize(key, value);
    return copy;
  }

  /** @internal A snapshot, which is the same object until a setting changes. */
  settings(): Settings {
    return (this.#settings ??= settingsOf(new Map(this.#values)));
  }

  #put(key: string, given: unknown): string {
    const value = checkedValue(key, settingText(key, given));
    this.#values.set(key, value);
    this.#settings = undefined;
    return value;
  }
}

export function settingText(key: string, value: unknown): string {
  if (typeof value === "string" || typeof value === "number" || typeof value === "boolean")
    return String(value);
  throw illegalArgument(`The value of ${key} must be a string, a number or a boolean.`);
}

export function settingsOf(values: ReadonlyMap<string, string>): Settings {
  const get = (key: string): string | undefined => values.get(key) ?? defaultOf(key);
  return { ansi: get(ANSI) === "true", timeZone: get(TIME_ZONE)!, get };
}

function refuseStatic(key: string): void {
  if (!isStatic(key)) return;
  throw new KindlingError(
    key === WAREHOUSE ? "CANNOT_MODIFY_STATIC_CONFIG" : "CANNOT_MODIFY_CONFIG",
    `${key} is fixed once the session has started. Set it with --conf, or on the session's builder.`,
  );
}

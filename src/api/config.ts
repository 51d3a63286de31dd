import { KindlingError } from "../plan/errors.ts";
import type { Settings } from "../plan/settings.ts";

const DEFAULTS: Readonly<Record<string, string>> = {
  "spark.sql.ansi.enabled": "true",
};

/** `spark.conf`: the session's settings. */
export class RuntimeConfig {
  readonly #values = new Map<string, string>();

  set(key: string, value: string | number | boolean): void {
    this.#values.set(key, String(value));
  }

  get(key: string, fallback?: string): string {
    const value = this.#values.get(key) ?? fallback ?? DEFAULTS[key];
    if (value === undefined)
      throw new KindlingError("SQL_CONF_NOT_FOUND", `${key} is not set. Pass a default.`);
    return value;
  }

  unset(key: string): void {
    this.#values.delete(key);
  }

  /** @internal */
  settings(): Settings {
    return {
      ansi: this.get("spark.sql.ansi.enabled") === "true",
      timeZone:
        this.#values.get("spark.sql.session.timeZone") ?? Intl.DateTimeFormat().resolvedOptions().timeZone,
      get: (key) => this.#values.get(key) ?? DEFAULTS[key],
    };
  }
}

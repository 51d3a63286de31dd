import type { ConnectClient } from "../../engines/connect/client.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Settings } from "../../plan/settings.ts";
import { TIME_ZONE } from "../../plan/settings.ts";
import { RuntimeConfig, settingsOf, settingText } from "../config.ts";
import { checkedValue, defaultOf, isKnownSetting } from "../known-settings.ts";

const OURS = "kindling.";
/** Spark's two seconds are too slow for a progress bar. */
const DEFAULTS = new Map([["spark.connect.progress.reportInterval", "250ms"]]);

/** `spark.conf` on a cluster, which keeps the settings and judges them. */
export class RemoteConfig extends RuntimeConfig {
  readonly #initial: ReadonlyMap<string, string>;
  #snapshot: Settings | undefined;
  /** Counts the changes that may give a plan another schema. */
  version = 0;

  /** As in PySpark, an initial setting that a running cluster cannot change is passed over. */
  constructor(
    readonly client: ConnectClient,
    initial: ReadonlyMap<string, string>,
  ) {
    super();
    this.#initial = initial;
    const pairs = [...DEFAULTS, ...initial].map(([key, value]) => ({ key, value: checked(key, value) }));
    client.config({ case: "set", value: { pairs, silent: true } });
  }

  override set(key: string, value: string | number | boolean): void {
    this.noteChange();
    this.client.config({ case: "set", value: { pairs: [{ key, value: checked(key, value) }] } });
  }

  override get(key: string, fallback?: string): string {
    const value =
      fallback === undefined
        ? this.getOption(key)
        : this.client.config({ case: "getWithDefault", value: { pairs: [{ key, value: fallback }] } })[0]
            ?.value;
    if (value !== undefined) return value;
    throw new KindlingError("SQL_CONF_NOT_FOUND", `${key} is not set. Pass a default.`);
  }

  override getOption(key: string): string | undefined {
    const [pair] = this.client.config({ case: "getOption", value: { keys: [key] } });
    return pair?.value ?? (key.startsWith(OURS) ? defaultOf(key) : undefined);
  }

  override getAll(): Record<string, string> {
    return Object.fromEntries(
      this.client.config({ case: "getAll", value: {} }).map(({ key, value = "" }) => [key, value]),
    );
  }

  override isModifiable(key: string): boolean {
    if (key.startsWith(OURS)) return isKnownSetting(key);
    return this.client.config({ case: "isModifiable", value: { keys: [key] } })[0]?.value === "true";
  }

  override unset(key: string): void {
    this.noteChange();
    this.client.config({ case: "unset", value: { keys: [key] } });
  }

  override fresh(): RemoteConfig {
    return new RemoteConfig(this.client.newSession(), this.#initial);
  }

  override settings(): Settings {
    return (this.#snapshot ??= settingsOf(
      new Map([...Object.entries(this.getAll()), [TIME_ZONE, this.get(TIME_ZONE)]]),
    ));
  }

  /** For after SQL commands too, any of which may set something. */
  noteChange(): void {
    this.#snapshot = undefined;
    this.version++;
  }
}

function checked(key: string, value: unknown): string {
  const text = settingText(key, value);
  return key.startsWith(OURS) ? checkedValue(key, text) : text;
}

/** The session's configuration, as analysis reads it. */
export interface Settings {
  readonly ansi: boolean;
  /** A zone id as Java spells it: `UTC`, `Europe/Oslo`, `+05:30`. */
  readonly timeZone: string;
  /** Any other setting, or its default. */
  get(key: string): string | undefined;
}

export const TIME_ZONE = "spark.sql.session.timeZone";
export const NANO_TIMESTAMPS = "spark.sql.timestampNanosTypes.enabled";

export function hasNanoTimestamps(settings: Settings): boolean {
  return settings.get(NANO_TIMESTAMPS) === "true";
}

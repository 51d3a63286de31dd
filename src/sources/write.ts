import { KindlingError } from "../plan/errors.ts";
import type { Settings } from "../plan/settings.ts";
import type { Write } from "../plan/write.ts";
import type { SourceContext, WriteExtras } from "./source.ts";

export function defaultFormat(settings: Settings): string {
  return settings.get("spark.sql.sources.default") ?? "parquet";
}

/** Saves the rows. Files are staged and then swapped in, so a failure leaves the old data whole. */
export function runWrite(write: Write, context: SourceContext, extras: WriteExtras = {}): void {
  const source = context.findSource(write.format ?? defaultFormat(context.settings));
  if (!source.write) {
    throw new KindlingError(
      "UNSUPPORTED_FEATURE.WRITE_FOR_SOURCE",
      `The format ${source.name} can only be read. Write in another format.`,
    );
  }
  source.write(write, context, extras);
}

import { basename } from "node:path";
import { illegalArgument } from "../../plan/errors.ts";
import { parseTimestamp } from "../../values/datetime/parsing.ts";
import type { FormatContext } from "./file-format.ts";
import { globTest } from "./globs.ts";
import type { DataFile } from "./listing.ts";

/** The test that the options `pathGlobFilter`, `modifiedAfter` and `modifiedBefore` set. */
export function fileFilter(context: FormatContext): (file: DataFile) => boolean {
  const glob = context.options.get("pathGlobFilter");
  const hasWantedName = glob === undefined ? () => true : globTest(glob);
  const isInPeriod = modifiedWithin(context);
  return (file) => hasWantedName(basename(file.path)) && isInPeriod(file);
}

function modifiedWithin({ options, settings }: FormatContext): (file: DataFile) => boolean {
  const boundOf = (name: string, fallback: number): number => {
    const text = options.get(name);
    if (text === undefined) return fallback;
    const microseconds = parseTimestamp(text, options.get("timeZone") ?? settings.timeZone);
    if (microseconds !== undefined) return Number(microseconds / 1000n);
    throw illegalArgument(
      `The option ${name} takes a time such as 2026-01-31T13:00:00, not ${JSON.stringify(text)}.`,
    );
  };
  const [after, before] = [boundOf("modifiedAfter", -Infinity), boundOf("modifiedBefore", Infinity)];
  return ({ modifiedMs }) => modifiedMs > after && modifiedMs < before;
}

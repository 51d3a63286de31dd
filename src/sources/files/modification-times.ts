import { illegalArgument } from "../../plan/errors.ts";
import { parseTimestamp } from "../../values/datetime-parsing.ts";
import type { FormatContext } from "./file-format.ts";
import type { DataFile } from "./listing.ts";

export function modificationTimestamp({ modifiedMs }: DataFile): bigint {
  return BigInt(Math.floor(modifiedMs)) * 1000n;
}

/** The test that the options `modifiedAfter` and `modifiedBefore` set. */
export function modifiedWithin({ options, settings }: FormatContext): (file: DataFile) => boolean {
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

import { readlinkSync } from "node:fs";
import { findTimeZone, offsetText } from "./time-zones.ts";

const SYSTEM_FILE = "/etc/localtime";
const REGION_FILE = /\/zoneinfo\/(?:posix\/)?(?:Etc\/(?=UTC$))?([A-Z][\w+/-]*)$/;

/** This machine's time zone. As in Java, one that has no known name counts as its present offset. */
export function machineTimeZone(): string {
  const setting = process.env.TZ?.replace(/^:/, "") ?? SYSTEM_FILE;
  // `Intl` comes second, because it first loads all its locales, which takes a twentieth of the shell's launch.
  return regionOfFile(setting) ?? regionOfIntl() ?? offsetText(-60 * new Date().getTimezoneOffset());
}

function regionOfFile(path: string): string | undefined {
  if (!path.startsWith("/")) return undefined;
  try {
    return (REGION_FILE.exec(path) ?? REGION_FILE.exec(readlinkSync(path)))?.[1];
  } catch {
    return undefined;
  }
}

function regionOfIntl(): string | undefined {
  const id = new Intl.DateTimeFormat().resolvedOptions().timeZone as string | undefined;
  return id === undefined ? undefined : findTimeZone(id)?.id;
}

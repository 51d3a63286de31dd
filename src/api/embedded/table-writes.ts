import { notImplemented } from "../../plan/errors.ts";
import type { Write } from "../../plan/write.ts";

export function writeTable({ table }: Write, _backend: unknown): void {
  throw notImplemented(table?.method ?? "Writing a table");
}

import { notImplemented } from "../../plan/errors.ts";
import type { Relation } from "../../plan/relation.ts";
import type { SqlArguments } from "../backend.ts";

export function runSql(_text: string, _args: SqlArguments, _backend: unknown): Relation {
  throw notImplemented("SQL");
}

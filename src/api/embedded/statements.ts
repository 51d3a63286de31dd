import { types } from "../../plan/data-type.ts";
import type { Relation } from "../../plan/relation.ts";
import { parseStatement } from "../../sql/index.ts";
import type { SqlArguments } from "../backend.ts";
import type { EmbeddedBackend } from "./embedded-backend.ts";

const NO_RESULT: Relation = { kind: "localRelation", schema: types.struct([]), rows: [] };

export function runSql(text: string, args: SqlArguments, backend: EmbeddedBackend): Relation {
  const statement = parseStatement(text, { ...args, timeZone: backend.conf.settings().timeZone });
  switch (statement.kind) {
    case "query":
      return statement.query;
    case "createView":
      backend.schemaOf(statement.query);
      backend.catalog.createView(statement.name.join("."), statement.query, statement);
      return NO_RESULT;
    case "dropView":
      if (!statement.ifExists) backend.catalog.findTable(statement.name);
      backend.catalog.dropView(statement.name.join("."));
      return NO_RESULT;
    case "set":
      backend.conf.set(statement.key, statement.value);
      return NO_RESULT;
  }
}

import type { SqlArguments } from "../api/backend.ts";
import { KindlingError } from "../plan/errors.ts";
import type { Relation } from "../plan/relation.ts";
import type * as Commands from "../protocol/generated/commands_pb.ts";
import type * as Wire from "../protocol/generated/relations_pb.ts";
import { literalFromMessage } from "../protocol/literals.ts";
import { required } from "../protocol/incoming/decoding.ts";
import { expressionFrom, expressionsFrom } from "../protocol/incoming/expressions.ts";
import { parseStatement } from "../sql/index.ts";
import type { ExecuteResponse } from "./messages.ts";
import type { Request } from "./request.ts";

export function runSql(message: Wire.SQL, request: Request): Relation {
  return request.backend.sql(message.query, argumentsOf(message, request));
}

function argumentsOf(
  { args, posArgs, namedArguments, posArguments }: Wire.SQL,
  { decoder }: Request,
): SqlArguments {
  return {
    named: new Map([
      ...Object.entries(args).map(([name, value]) => [name, literalFromMessage(value)] as const),
      ...Object.entries(namedArguments).map(
        ([name, value]) => [name, expressionFrom(value, decoder)] as const,
      ),
    ]),
    positional: [...posArgs.map(literalFromMessage), ...expressionsFrom(posArguments, decoder)],
  };
}

/** `spark.sql("... {df}", df=df)` sends each DataFrame under a unique name, which is a view while the request lasts. */
export function withReferences(
  { root, references }: Wire.WithRelations,
  request: Request,
  decodeRoot: () => Relation,
): Relation {
  for (const { relType: reference } of root?.relType.case === "sql" ? references : []) {
    if (reference.case !== "subqueryAlias") continue;
    const { alias, input } = reference.value;
    request.frame(input).createOrReplaceTempView(alias);
    request.atEnd(() => request.session.catalog.dropTempView(alias));
  }
  return decodeRoot();
}

/** A query goes back to the client as it came. A command runs now, once, and its result stays here. */
export async function runSqlCommand(
  { input }: Commands.SqlCommand,
  request: Request,
): Promise<ExecuteResponse> {
  const { relType: content } = required(input, "the SQL");
  const statement = content.case === "withRelations" ? content.value.root?.relType : content;
  for (const reference of content.case === "withRelations" ? content.value.references : [])
    await request.relation(reference);
  const relation = await request.turn.call("command", () => request.decoder.relation(input));
  await request.turn.call("query", () => request.backend.check(relation));
  if (statement?.case === "sql" && isQuery(statement.value, request))
    return { responseType: { case: "sqlCommandResult", value: { relation: input } } };
  const relationId = request.client.hold({ relation, frames: new Map() });
  const held = { relType: { case: "cachedRemoteRelation", value: { relationId } } } as const;
  return { responseType: { case: "sqlCommandResult", value: { relation: held } } };
}

function isQuery(message: Wire.SQL, request: Request): boolean {
  try {
    return parseStatement(message.query, argumentsOf(message, request)).kind === "query";
  } catch (error) {
    // A cluster knows SQL that our parser does not.
    if (error instanceof KindlingError) return false;
    throw error;
  }
}

import type { ConnectClient } from "../../engines/connect/client.ts";
import type { Steps } from "../../engines/steps.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Relation } from "../../plan/relation.ts";
import type { RelationContent } from "../../protocol/outgoing/context.ts";
import { parseStatement } from "../../sql/index.ts";
import type { SqlArguments } from "../backend.ts";
import { mayWrite } from "../write-guard.ts";
import { withCommonTablesInlined } from "./plan-nodes.ts";
import type { Planner } from "./planner.ts";
import type { Queries } from "./bound-calls.ts";

const NOTHING: Relation = { kind: "localRelation", schema: { kind: "struct", fields: [] }, rows: [] };
const COMMENTS = /--.*|\/\*[^]*?\*\//g;
const WRITES =
  /^\s*(insert|update|delete|merge|truncate|load|alter|replace|(create|drop)(?!(\s+or\s+replace)?(\s+global)?\s+temp))\b|^\s*(with|from)\b[^]*\binsert\s+(into|overwrite)\b/i;

export interface SqlSession {
  readonly backend: Queries;
  readonly client: ConnectClient;
  readonly planner: Planner;
  readonly timeZone: () => string;
}

/** The cluster parses the text and runs a command at once. `isCommand` is false where nothing was run. */
export function* runningSql(
  text: string,
  args: SqlArguments,
  session: SqlSession,
): Steps<{ relation: Relation; isCommand: boolean }> {
  const { client, planner } = session;
  const parsed = (): Relation | undefined => {
    const statement = parseStatement(text, { ...args, timeZone: session.timeZone() });
    return statement.kind === "query" ? statement.query : undefined;
  };
  const own = asOwnPlan(text, parsed, session);
  if (own) return { relation: own, isCommand: false };
  const [verb] = WRITES.exec(text.replace(COMMENTS, " ")) ?? [];
  if (verb && !mayWrite(`the cluster's tables (${verb.trim().split(/\s/)[0]!.toUpperCase()})`))
    return { relation: NOTHING, isCommand: false };
  planner.functions.prepareFor(text);
  const namedArguments = Object.fromEntries(
    Array.from(args.named, ([name, value]) => [name, planner.constant(value)]),
  );
  const query: RelationContent = {
    case: "sql",
    value: {
      query: text,
      namedArguments,
      posArguments: args.positional.map((each) => planner.constant(each)),
    },
  };
  const result = yield* client.running({ case: "sqlCommand", value: { input: { relType: query } } });
  const message = result?.relType ?? query;
  const isCommand = message.case !== "sql";
  const equivalent = (): Relation =>
    (isCommand ? undefined : parsed()) ?? {
      kind: "localRelation",
      schema: session.backend.schemaOf(relation),
      rows: [],
    };
  const relation: Relation = { kind: "remote", message, equivalent };
  return { relation, isCommand };
}

/**
 * A query that calls the user's functions goes as a plan where it can. Only so does a function find its type from its
 * arguments, get translated, or stand as an aggregator beside Spark's own.
 */
function asOwnPlan(
  text: string,
  parsed: () => Relation | undefined,
  { backend, planner }: SqlSession,
): Relation | undefined {
  if (planner.functions.calledIn(text).length === 0 || text.includes("${")) return undefined;
  try {
    const query = parsed();
    const relation = query && withCommonTablesInlined(query);
    if (relation) backend.schemaOf(relation);
    return relation;
  } catch (error) {
    if (!(error instanceof KindlingError)) throw error;
    // Without a type the text cannot be sent either, and this error says more.
    const lacksType = planner.functions.calledIn(text).some((name) => !planner.functions.hasResult(name));
    if (lacksType && error.errorClass !== "NOT_IMPLEMENTED") throw error;
    return undefined;
  }
}

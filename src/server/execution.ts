// Runs a client's query or command, and gives its answer a piece at a time.
import { limited, viewOf } from "../api/actions.ts";
import type { StructType } from "../plan/data-type.ts";
import { field, types } from "../plan/data-type.ts";
import type { Relation } from "../plan/relation.ts";
import type { Value } from "../plan/value.ts";
import type { Batch } from "../plan/vector.ts";
import { bytesOf } from "../plan/vector.ts";
import type * as Wire from "../protocol/generated/base_pb.ts";
import type * as Commands from "../protocol/generated/commands_pb.ts";
import type * as Relations from "../protocol/generated/relations_pb.ts";
import { expressionsFrom } from "../protocol/incoming/expressions.ts";
import { literalToMessage } from "../protocol/literals.ts";
import { typeToMessage } from "../protocol/types.ts";
import { sparkTable } from "../values/table-text.ts";
import { decodeRows } from "../values/vectors/decoder.ts";
import { encodeVector } from "../values/vectors/encoder.ts";
import { rootOf } from "./analysis.ts";
import { callFromPython } from "./calls.ts";
import { runCommand } from "./commands.ts";
import { raisedWhileRunning } from "./failures.ts";
import { htmlTable } from "./html-table.ts";
import type { ExecuteResponse, Part } from "./messages.ts";
import type { Request } from "./request.ts";

const RESPONSE_BYTES = 4 << 20;
const RESPONSE_BATCHES = 256;

interface Result {
  readonly schema: StructType;
  readonly batches: Iterable<Batch>;
}

/** What it returns is the end of the answer, so that a small result takes one step. */
export async function* execute(
  message: Wire.ExecutePlanRequest,
  request: Request,
): AsyncGenerator<readonly Part[], readonly Part[]> {
  try {
    const { plan } = request.decoder.admit(message);
    const parts =
      plan?.opType.case === "command"
        ? await command(plan.opType.value, request)
        : yield* query(rootOf(plan), request);
    const isAction =
      plan?.opType.case !== "command" || plan.opType.value.commandType.case?.startsWith("write");
    return isAction ? [...parts, ...(await observations(request))] : parts;
  } finally {
    request.end();
  }
}

async function command(message: Commands.Command, request: Request): Promise<Part[]> {
  const { commandType: content } = message;
  const response =
    content.case === "extension"
      ? await callFromPython(content.value, request)
      : await runCommand(message, request);
  return response ? [respond(response)] : [];
}

async function* query(root: Relations.Relation, request: Request): AsyncGenerator<Part[], Part[]> {
  const { turn, timeZone } = request;
  const { case: kind, value } = root.relType;
  const { schema, batches } =
    kind === "showString" || kind === "htmlString"
      ? await tableText(value, request)
      : await run(await request.relation(root), request);
  const remaining = batches[Symbol.iterator]();
  try {
    for (let parts = [respond({ schema: typeToMessage(schema) })]; ; parts = []) {
      const { taken, isLast } = turn.run(() => takeSome(remaining));
      parts.push({ kind: "rows", schema, timeZone, batches: taken });
      if (isLast) return parts;
      yield parts;
    }
  } catch (error) {
    throw raisedWhileRunning(error);
  } finally {
    remaining.return?.();
  }
}

async function run(relation: Relation, { backend, turn }: Request): Promise<Result> {
  const schema = await turn.call("query", () => backend.schemaOf(relation));
  try {
    return { schema, batches: await turn.aside(turn.run(() => backend.executing(relation))) };
  } catch (error) {
    throw raisedWhileRunning(error);
  }
}

async function collect(
  relation: Relation,
  request: Request,
): Promise<{ schema: StructType; rows: Value[][] }> {
  const { schema, batches } = await run(relation, request);
  const columnTypes = schema.fields.map(({ type }) => type);
  return {
    schema,
    rows: request.turn.run(() => [...batches]).flatMap((batch) => decodeRows(batch, columnTypes)),
  };
}

function takeSome(batches: Iterator<Batch>): { taken: Batch[]; isLast: boolean } {
  const taken: Batch[] = [];
  for (let bytes = 0; bytes < RESPONSE_BYTES && taken.length < RESPONSE_BATCHES;) {
    const next = batches.next();
    if (next.done) return { taken, isLast: true };
    taken.push(next.value);
    bytes += bytesOf(next.value.columns);
  }
  return { taken, isLast: false };
}

async function tableText(
  message: Relations.ShowString | Relations.HtmlString,
  request: Request,
): Promise<Result> {
  const isHtml = message.$typeName === "spark.connect.HtmlString";
  const options = {
    rows: Math.max(message.numRows, 0),
    truncate: message.truncate,
    vertical: !isHtml && message.vertical,
  };
  const input = await request.relation(message.input);
  const { schema, rows } = await collect(limited(input, options.rows + 1), request);
  const view = viewOf(schema, rows, options, request.timeZone);
  // The client prints the text with a line end of its own.
  const text = isHtml ? htmlTable(view) : sparkTable(view).replace(/\n$/, "");
  return {
    schema: types.struct([field(isHtml ? "html_string" : "show_string", types.string, false)]),
    batches: [{ length: 1, columns: [encodeVector([text], types.string)] }],
  };
}

/** As for `Observation` in TypeScript, each is computed by a query of its own. */
async function observations(request: Request): Promise<Part[]> {
  const { decoder, turn } = request;
  const parts: Part[] = [];
  for (const { relType, common } of decoder.admitted("collectMetrics")) {
    const { input, name, metrics } = relType.value as Relations.CollectMetrics;
    const aggregate = turn.run((): Relation => ({
      kind: "aggregate",
      input: decoder.relation(input),
      groupBy: [],
      expressions: expressionsFrom(metrics, decoder),
    }));
    const { schema, rows } = await collect(aggregate, request);
    const keys = schema.fields.map((column) => column.name);
    const values = schema.fields.map(({ type }, at) => literalToMessage({ type, value: rows[0]![at]! }));
    parts.push(respond({ observedMetrics: [{ name, keys, values, planId: common?.planId }] }));
  }
  return parts;
}

function respond(response: ExecuteResponse): Part {
  return { kind: "response", response };
}

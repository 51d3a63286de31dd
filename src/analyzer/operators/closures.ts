import { describeFunction } from "../../closures/failures.ts";
import { outputSchema, runPartition } from "../../closures/running/partition.ts";
import type { PartitionClosure } from "../../plan/closure.ts";
import { field, types } from "../../plan/data-type.ts";
import { sameExpression } from "../../plan/equality.ts";
import type { MapPartitions } from "../../plan/relation.ts";
import type { BatchPart, ScanRequest, ScanSource } from "../../plan/scan.ts";
import { columnsOf, containsNode } from "../../plan/traversal.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { ascending } from "../../plan/typed-expression.ts";
import type { Scan, TypedQuery } from "../../plan/typed-relation.ts";
import { referenceTo, schemaOf } from "../../plan/typed-relation.ts";
import type { Batch, FixedVector, Vector } from "../../plan/vector.ts";
import { sliceBatch } from "../../plan/vector.ts";
import type { Analysis, Scope } from "../analysis.ts";
import type { Environment } from "../environment.ts";
import { hasAggregate } from "../expressions/checks.ts";
import { computed } from "../expressions/stars.ts";
import type { Resolved } from "../resolved.ts";
import { columnFor, extend, toQuery } from "../resolved.ts";
import { hasStableOrder, numberRows } from "../row-numbers.ts";
import { selectOverGroups } from "./aggregation.ts";
import { group } from "./grouping.ts";
import { oneRow, resolveScan } from "./leaves.ts";
import { select } from "./select-list.ts";

/** To the query around it, the closure is a source. Its input is a query of its own, streamed through JavaScript. */
export function resolveMapPartitions(
  { closure }: MapPartitions,
  input: Resolved,
  analysis: Analysis,
): Resolved {
  const { environment, functions, lambdaNotes } = analysis;
  const schema = outputSchema(closure.output);
  for (const step of closure.steps) {
    if (step.kind === "partition" || step.kind === "groups") {
      lambdaNotes.add(`${describeFunction(step.fn)}\n  runs in JavaScript, since it reads an iterator`);
    }
  }
  // The engine computes a part once in an action, so equal requests get the same one.
  const parts = new Map<string, BatchPart>();
  const source: ScanSource = {
    description: `JavaScript (${closure.steps.map(({ kind }) => kind).join(", ")})`,
    leastRows: (inputRows = 0) => leastItems(closure, inputRows),
    open: (request) => {
      const needs = `${request.columns.map(({ index }) => index).join()} ${request.limit}`;
      const batches = (): Iterable<Batch> =>
        asRequested(mapPartitions(closure, input, environment, functions.timeZone), request);
      if (!parts.has(needs)) parts.set(needs, { kind: "batches", runsQueries: true, batches });
      return [parts.get(needs)!];
    },
  };
  const scan = resolveScan({
    kind: "sourceScan",
    source,
    schema,
    hidden: [field("partition", types.int, false)],
  });
  const index = referenceTo(scan.hidden[0]!);
  const partitioning = input.partitioning && { count: input.partitioning.count, index, isInOrder: true };
  const plan = { ...(scan.plan as Scan), derivedFrom: toQuery(input) };
  return { ...scan, plan, hidden: [], partitioning };
}

/** A row of serialized items, or an Arrow batch, may stand for any number of them. */
function leastItems({ input, steps, output }: PartitionClosure, inputRows: number): number {
  let items = input.kind === "items" ? inputRows : 0;
  for (const step of steps) {
    if (step.kind === "range") items = step.edges.at(-1)!;
    else if (step.kind !== "map" && step.kind !== "mapValues") items = 0;
  }
  return output.kind === "arrow" ? 0 : items;
}

/** The closure's batches, each with the number of its partition. It runs only as far as they are read. */
export function* mapPartitions(
  closure: PartitionClosure,
  input: Resolved,
  environment: Pick<Environment, "stream">,
  timeZone: string,
): Generator<readonly [batch: Batch, partition: number]> {
  const schema = schemaOf(input.output);
  const runs = runsOf(environment.stream(inPartitionOrder(input)), input.partitioning !== undefined);
  try {
    let next = runs.next();
    for (let partition = 0; partition < (input.partitioning?.count ?? 1); partition++) {
      while (!next.done && next.value[1] < partition) next = runs.next();
      const batches = function* (own: number): Generator<Batch> {
        for (; !next.done && next.value[1] === own; next = runs.next()) yield next.value[0];
      };
      for (const batch of runPartition(closure, batches(partition), { schema, partition, timeZone })) {
        yield [batch, partition];
      }
    }
  } finally {
    runs.return();
  }
}

/** The rows one partition after another, with each one's partition as a last column. */
function inPartitionOrder(source: Resolved): TypedQuery {
  const { partitioning, order } = source;
  if (!partitioning) return source;
  const { index, isInOrder } = partitioning;
  const isInPlace = order[0]
    ? sameExpression(order[0].expression, index)
    : isInOrder && hasStableOrder(source.plan);
  const numbered = isInPlace || order.length > 0 ? undefined : numberRows(source);
  const within = numbered ? [ascending(numbered.position)] : order;
  const column = columnFor("partition", index);
  return {
    plan: extend((numbered?.input ?? source).plan, [{ id: column.id, expression: index }]),
    output: [...source.output, column],
    order: isInPlace ? order : [ascending(referenceTo(column)), ...within],
  };
}

/** Cuts batches where their last column, the partition, changes. */
function* runsOf(
  batches: Iterable<Batch>,
  isPartitioned: boolean,
): Generator<readonly [Batch, number], void> {
  for (const batch of batches) {
    if (!isPartitioned) {
      yield [batch, 0];
      continue;
    }
    const partitions = new Int32Array(new Uint8Array((batch.columns.at(-1) as FixedVector).data).buffer);
    for (let start = 0; start < batch.length;) {
      const end = partitions.lastIndexOf(partitions[start]!, batch.length - 1) + 1;
      yield [sliceBatch(batch, start, end), partitions[start]!];
      start = end;
    }
  }
}

function* asRequested(
  batches: Iterable<readonly [Batch, number]>,
  { columns, limit = Infinity }: ScanRequest,
): Generator<Batch> {
  let wanted = limit;
  if (wanted === 0) return;
  for (const [{ length, columns: made }, partition] of batches) {
    const partitions = (): Vector => {
      const data = new Uint8Array(new Int32Array(length).fill(partition).buffer);
      return { layout: "fixed", length, validity: null, data };
    };
    yield { length, columns: columns.map(({ index }) => made[index] ?? partitions()) };
    wanted -= length;
    if (wanted <= 0) return;
  }
}

/** The values of a function's arguments for the first rows, unless they come from a lambda or an outer query. */
export function sampleArguments(
  args: readonly TypedExpression[],
  scope: Scope,
  rows: number,
): Iterable<Batch> | undefined {
  const { environment, outer } = scope.analysis;
  const read = columnsOf(args);
  const isBound = args.some(
    (arg) => scope.variables?.length && containsNode(arg, ({ kind }) => kind === "variable"),
  );
  if (isBound || outer?.correlations.some(({ id }) => read.has(id))) return undefined;
  const items = args.map((arg) => computed("argument", arg));
  const keys = args.filter((arg) => !hasAggregate(arg));
  const { plan, output } =
    keys.length < args.length
      ? selectOverGroups(group((scope.aggregateLayers ?? scope.layers)[0]!, keys), items)
      : select(scope.layers[0] ?? oneRow(), items);
  const first = { kind: "slice", input: plan, order: [], offset: 0, limit: rows } as const;
  return environment.stream({ plan: first, output, order: [] });
}

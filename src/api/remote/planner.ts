import { classesNamedIn } from "../../closures/serialization/shapes.ts";
import type { ConnectClient } from "../../engines/connect/client.ts";
import { digestOf } from "../../engines/connect/client.ts";
import { localData, localSchema } from "../../engines/connect/local-data.ts";
import { placeholderFor, Shipper } from "../../engines/connect/shipper.ts";
import type { Step } from "../../plan/closure.ts";
import { LAMBDA_HINT } from "../../plan/closure.ts";
import { types } from "../../plan/data-type.ts";
import type { Expression, UnresolvedFunction } from "../../plan/expression.ts";
import { attribute, call, literalOf } from "../../plan/expression.ts";
import type { LocalRelation, MapPartitions, Relation } from "../../plan/relation.ts";
import { project } from "../../plan/relation.ts";
import type { Settings } from "../../plan/settings.ts";
import type {
  CallSite,
  ExpressionMessage,
  LoweringContext,
  RelationContent,
  RelationMessage,
} from "../../protocol/outgoing/context.ts";
import { newPlanId } from "../../protocol/outgoing/context.ts";
import { ExpressionLowering } from "../../protocol/outgoing/expressions.ts";
import { overColumns, pythonCall } from "../../protocol/outgoing/python.ts";
import { relationToMessage } from "../../protocol/outgoing/relations.ts";
import { withoutReportRows } from "../../protocol/outgoing/reports.ts";
import { writtenTextOf } from "../expression-text.ts";
import { over } from "./aggregator-calls.ts";
import type { BoundCall, JavaScriptClosure, Queries } from "./bound-calls.ts";
import { bindCall } from "./bound-calls.ts";
import { planNodes } from "./plan-nodes.ts";
import { RegisteredFunctions } from "./registered-functions.ts";
import { treatmentOf } from "./treatments.ts";
import type { Executors } from "./user-calls.ts";
import { callExpression } from "./user-calls.ts";

/** A plan with its functions as they were at one moment. */
export interface Captured {
  readonly message: RelationMessage;
  /** The classes whose instances its rows may hold. */
  readonly classes: ReadonlySet<object>;
  /** Differs once a function's code or captured values do. Empty for a plan without functions. */
  readonly code: string;
}

/** What is learnt while a plan is lowered. Inputs come first, so `classes` has all that an operator's input may hold. */
interface Findings {
  readonly classes: Set<object>;
  readonly code: string[];
}

const FOR_TYPING: Executors = { ship: placeholderFor, canRunFunctions: () => true };

/** Makes the messages for a session's plans: a light one to be typed, and a whole one to be run. */
export class Planner {
  readonly functions: RegisteredFunctions;
  readonly #backend: Queries;
  readonly #client: ConnectClient;
  readonly #settings: () => Settings;
  readonly #shipper: Shipper;
  readonly #forTyping = new WeakMap<Relation, RelationMessage>();
  /** The cluster finds a cached plan by its content, so its functions must not be captured anew. */
  #pinned = new WeakMap<Relation, Captured>();
  /** The pinned plans with functions that no other plan has read yet. */
  readonly #unread = new Set<Relation>();
  readonly #localData = new WeakMap<
    LocalRelation,
    { content: RelationContent; classes: readonly object[] }
  >();
  readonly #bound = new WeakMap<Relation, Map<UnresolvedFunction, BoundCall>>();

  constructor(backend: Queries, client: ConnectClient, settings: () => Settings) {
    this.#backend = backend;
    this.#client = client;
    this.#settings = settings;
    this.#shipper = new Shipper(client, treatmentOf);
    this.functions = new RegisteredFunctions(client, (task, form) =>
      this.#shipper.ship(task, form, settings()),
    );
  }

  /** Holds neither local rows nor code. */
  forTyping(root: Relation): RelationMessage {
    return relationToMessage(root, {
      ...this.#context(FOR_TYPING),
      localData: localSchema,
      relation: (relation, lower) => {
        if (!this.#forTyping.has(relation)) this.#forTyping.set(relation, lower());
        return this.#forTyping.get(relation)!;
      },
    });
  }

  /** Captures the plan's functions as they are now. */
  forRunning(root: Relation): Captured {
    const findings: Findings = { classes: new Set(), code: [] };
    const message = relationToMessage(root, this.#runningContext(findings));
    return { message, classes: findings.classes, code: findings.code.join() };
  }

  /** For a question about the cache, which does not read it. */
  forLookUp(relation: Relation): RelationMessage {
    return (this.#pinned.get(relation) ?? this.forRunning(relation)).message;
  }

  pin(relation: Relation): RelationMessage {
    if (!this.#pinned.has(relation)) {
      const captured = this.forRunning(relation);
      this.#pinned.set(relation, captured);
      if (captured.code !== "") this.#unread.add(relation);
    }
    return this.#pinned.get(relation)!.message;
  }

  unpin(relation: Relation): void {
    this.#pinned.delete(relation);
    this.#unread.delete(relation);
  }

  unpinAll(): void {
    this.#pinned = new WeakMap();
    this.#unread.clear();
  }

  /** Those of the plans under the root that are pinned, have not been read, and whose functions have changed since. */
  outdatedPins(root: Relation): Relation[] {
    if (this.#unread.size === 0) return [];
    const unread = (planNodes(root) as Relation[]).filter((node) => this.#unread.has(node));
    return unread.filter((relation) => {
      const pinned = this.#pinned.get(relation)!;
      this.#pinned.delete(relation);
      try {
        return this.forRunning(relation).code !== pinned.code;
      } finally {
        this.#pinned.set(relation, pinned);
      }
    });
  }

  /** For an expression that reads no column. */
  constant(expression: Expression): ExpressionMessage {
    const operator: Relation = { kind: "oneRow" };
    const site: CallSite = {
      operator,
      select: (expressions) => project(operator, expressions),
    };
    return new ExpressionLowering(this.#runningContext({ classes: new Set(), code: [] }), site).lower(
      expression,
    );
  }

  /** How each of the users' functions in the relation runs. */
  notesOn(root: Relation): string[] {
    const notes = planNodes(root).flatMap((node) => {
      if (node.kind === "hint" && node.name === LAMBDA_HINT)
        return node.parameters.map((each) => (each.kind === "literal" ? (each.value as string) : ""));
      return [...(this.#bound.get(node as Relation)?.values() ?? [])].flatMap(({ note }) => note ?? []);
    });
    return [...new Set(notes.reverse())];
  }

  #runningContext({ classes, code }: Findings): LoweringContext {
    const lowered = new Map<Relation, RelationMessage>();
    const context = this.#context({
      canRunFunctions: () => this.#shipper.canRunFunctions(this.#settings()),
      ship: (task, form) => {
        const isSerialized = task.kind === "partition" && task.closure.input.kind === "serialized";
        const own = new Set(isSerialized ? classes : []);
        const shipment = this.#shipper.ship(task, form, this.#settings(), own);
        if (task.kind === "partition") own.forEach((each) => classes.add(each));
        code.push(digestOf(shipment.udf.command!));
        return shipment;
      },
    });
    return {
      ...context,
      userCall: (given, site) => {
        const replacement = context.userCall(given, site);
        // A translation ships nothing until what it captured has changed.
        if (replacement) code.push(given.name);
        return replacement;
      },
      localData: (relation) => {
        const known = this.#localData.get(relation) ?? {
          content: localData(relation, this.#client),
          classes: classesIn(relation),
        };
        this.#localData.set(relation, known);
        known.classes.forEach((each) => classes.add(each));
        return known.content;
      },
      relation: (relation, lower) => {
        const pinned = this.#pinned.get(relation);
        pinned?.classes.forEach((each) => classes.add(each));
        if (pinned?.code) code.push(pinned.code);
        this.#unread.delete(relation);
        if (!lowered.has(relation)) lowered.set(relation, pinned?.message ?? lower());
        return lowered.get(relation)!;
      },
    };
  }

  #context(executors: Executors): Omit<LoweringContext, "relation" | "localData"> {
    return {
      schemaOf: (relation) => this.#backend.schemaOf(relation),
      mapPartitions: (relation, input) => this.#mapPartitions(relation, input, executors),
      userCall: (given, site) => {
        const closure = given.closure ?? (given.isBuiltin ? undefined : this.functions.find(given.name));
        if (closure?.kind === "python") return over(site.window, pythonCall(closure, given.args));
        return closure && callExpression(given, this.#bind(given, closure, site), site, executors);
      },
      textOf: (expression) => {
        if (expression.kind === "expressionString") this.functions.prepareFor(expression.text);
        const text = writtenTextOf(expression);
        return text === undefined || this.functions.calledIn(text).length > 0 ? undefined : text;
      },
    };
  }

  /** Once a call, so that an inferred type stays fixed. */
  #bind(given: UnresolvedFunction, closure: JavaScriptClosure, site: CallSite): BoundCall {
    if (!this.#bound.has(site.operator)) this.#bound.set(site.operator, new Map());
    const calls = this.#bound.get(site.operator)!;
    if (!calls.has(given)) {
      calls.set(given, bindCall(given, closure, site, this.#backend));
      if (!given.closure) this.functions.noteResult(given.name, calls.get(given)!.result);
    }
    return calls.get(given)!;
  }

  #mapPartitions(
    { input: source, closure }: MapPartitions,
    given: RelationMessage,
    executors: Executors,
  ): RelationContent {
    const inputs = this.#backend.schemaOf(source);
    const { udf, reports } = executors.ship(
      { kind: "partition", closure: { ...closure, steps: closure.steps.flatMap(settled) }, inputs },
      "partition",
    );
    const input = isWithoutRows(source) ? this.forTyping(partitionsWithoutRows(source.partitions)) : given;
    // Arrow cannot hold two columns of one name, and Spark loses the rows of a batch that has no columns.
    const columnNames = Array.from({ length: Math.max(inputs.fields.length, 1) }, (_, at) => `_${at + 1}`);
    const expressions = [this.constant(literalOf(types.int, 0))];
    const filled: RelationMessage =
      inputs.fields.length > 0 ? input : { relType: { case: "project", value: { input, expressions } } };
    const renamed: RelationMessage = { relType: { case: "toDf", value: { input: filled, columnNames } } };
    const func = overColumns({ name: "javascript", udf, isDeterministic: true }, columnNames);
    const relType: RelationContent = { case: "mapPartitions", value: { input: renamed, func } };
    return reports ? withoutReportRows({ common: { planId: newPlanId() }, relType }) : relType;
  }
}

function settled(step: Step): Step[] {
  return step.kind === "deferred" ? step.steps().flatMap(settled) : [step];
}

function classesIn({ schema, rows }: LocalRelation): object[] {
  if (schema.fields[0]?.type.kind !== "binary") return [];
  return rows.flatMap(([value]) => (value ? classesNamedIn(value as Uint8Array) : []));
}

function isWithoutRows(
  relation: Relation,
): relation is Extract<Relation, { kind: "range" }> & { partitions: number } {
  return relation.kind === "range" && relation.start === relation.end && relation.partitions !== undefined;
}

/** Spark gives an empty range no partitions. */
function partitionsWithoutRows(partitions: number): Relation {
  const input: Relation = { kind: "range", start: 0n, end: BigInt(partitions), step: 1n, partitions };
  return { kind: "filter", input, condition: call("<", attribute("id"), literalOf(types.int, 0)) };
}

import type { ConnectClient } from "../../engines/connect/client.ts";
import { planOf } from "../../engines/connect/client.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Relation } from "../../plan/relation.ts";
import type { RelationMessage } from "../../protocol/outgoing/context.ts";
import type { ViewOptions } from "../backend.ts";
import { display } from "../display.ts";
import type { Captured, Planner } from "./planner.ts";

const GLOBAL_PREFIX = "global_temp.";

interface View {
  /** As it was given, and so without the database of a global view. */
  readonly name: string;
  readonly isGlobal: boolean;
  readonly relation: Relation;
  /** What the cluster has. */
  sent: Captured;
  /** It cannot be made again, and the user has been told. */
  isFrozen?: boolean;
}

/**
 * The temporary views that the session made from Datasets. The cluster keeps a view's functions as they were sent, so
 * a view is made again when one of them has changed, and so are the views that were made from it.
 */
export class RemoteViews {
  readonly #client: ConnectClient;
  readonly #planner: Planner;
  /** By full name in lower case, from the oldest. */
  readonly #views = new Map<string, View>();

  constructor(client: ConnectClient, planner: Planner) {
    this.#client = client;
    this.#planner = planner;
  }

  find(name: readonly string[]): Relation | undefined {
    return this.#views.get(name.join(".").toLowerCase())?.relation;
  }

  create(name: string, relation: Relation, { replace, isGlobal }: ViewOptions): void {
    const view = { name, isGlobal, relation, sent: this.#planner.forRunning(relation) };
    this.#send(view, replace);
    const key = fullNameOf(view).toLowerCase();
    this.#views.delete(key);
    this.#views.set(key, view);
  }

  /** Forgets the views that a SQL command may have dropped or replaced. */
  noteCommand(text: string): void {
    if (!/\bview\b/i.test(text)) return;
    for (const [key, view] of this.#views) {
      const isMentioned = text.toLowerCase().includes(view.name.toLowerCase());
      if (isMentioned && !this.#matchesItsPlan(view)) this.#views.delete(key);
    }
  }

  renew(): void {
    const views = [...this.#views.values()].filter(({ isFrozen }) => !isFrozen);
    const outdated = new Set(views.filter((view) => this.#isOutdated(view)));
    if (outdated.size === 0) return;
    const affected = views.slice(views.findIndex((view) => outdated.has(view)));
    // Judged before any is replaced. A plan that no longer gives its view reads something that has been redefined.
    const renewable = affected.filter((view) => this.#matchesItsPlan(view));
    for (const view of outdated) if (!renewable.includes(view)) freeze(view);
    for (const view of renewable) {
      if (!outdated.has(view) && this.#matchesItsPlan(view)) continue;
      // Replacing a view would drop its cached rows.
      if (this.#client.isCached(tableOf(view))) continue;
      const sent = this.#planner.forRunning(view.relation);
      this.#send({ ...view, sent }, true);
      view.sent = sent;
    }
  }

  #isOutdated(view: View): boolean {
    try {
      return view.sent.code !== "" && this.#planner.forRunning(view.relation).code !== view.sent.code;
    } catch (error) {
      if (!isAboutThePlan(error)) throw error;
      freeze(view, error.message);
      return false;
    }
  }

  #matchesItsPlan(view: View): boolean {
    const value = { targetPlan: planOf(tableOf(view)), otherPlan: planOf(view.sent.message) };
    try {
      return this.#client.analyze({ case: "sameSemantics", value }).result;
    } catch (error) {
      if (!isAboutThePlan(error)) throw error;
      return false;
    }
  }

  #send({ name, isGlobal, sent }: View, replace: boolean): void {
    this.#client.run({
      case: "createDataframeView",
      value: { input: sent.message, name, replace, isGlobal },
    });
  }
}

function fullNameOf({ name, isGlobal }: View): string {
  return isGlobal ? GLOBAL_PREFIX + name : name;
}

function tableOf(view: View): RelationMessage {
  const value = { unparsedIdentifier: fullNameOf(view) };
  return { relType: { case: "read", value: { readType: { case: "namedTable", value } } } };
}

function isAboutThePlan(error: unknown): error is KindlingError {
  return error instanceof KindlingError && !/^(CONNECTION_|OPERATION_|INVALID_HANDLE)/.test(error.errorClass);
}

function freeze(view: View, reason = "What it reads has been replaced."): void {
  view.isFrozen = true;
  display().notice(
    `The view ${view.name} keeps its functions as they were, until you create it again. ${reason}`,
  );
}

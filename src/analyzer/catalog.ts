import { KindlingError } from "../plan/errors.ts";
import { quotePath } from "../plan/names.ts";
import type { Relation } from "../plan/relation.ts";
import type { FoundTable } from "./environment.ts";

/** The session's views. */
export class Catalog {
  readonly currentDatabase = "default";
  readonly #views = new Map<string, Relation>();

  createView(name: string, relation: Relation, { replace }: { replace: boolean }): void {
    if (!replace && this.#views.has(name.toLowerCase())) {
      throw new KindlingError(
        "TEMP_TABLE_OR_VIEW_ALREADY_EXISTS",
        `The view ${quotePath([name])} exists. Use createOrReplaceTempView.`,
      );
    }
    this.#views.set(name.toLowerCase(), relation);
  }

  dropView(name: string): void {
    this.#views.delete(name.toLowerCase());
  }

  findTable(name: readonly string[]): FoundTable {
    const relation = this.#views.get(name.join(".").toLowerCase());
    if (!relation)
      throw new KindlingError("TABLE_OR_VIEW_NOT_FOUND", `There is no table or view ${quotePath(name)}.`);
    return { relation, qualifier: name };
  }
}

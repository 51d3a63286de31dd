import { KindlingError } from "../../plan/errors.ts";
import type { Merge, MergeAction } from "../../plan/write.ts";
import { parseMultipartName } from "../../sql/index.ts";
import type { Backend } from "../backend.ts";
import type { ByName } from "../by-name.ts";
import { entriesOf } from "../by-name.ts";
import type { Column } from "../column.ts";
import { namedExpression, requireColumn, toCondition } from "../column-arguments.ts";
import type { DataFrame } from "../dataset.ts";
import { mayWrite } from "../write-guard.ts";

type AddAction = (change: MergeAction["change"], values?: ByName<Column>) => MergeIntoWriter;

/** `df.mergeInto(table, condition)`. As in Spark, a table of files refuses it; it is for a cluster's other catalogs. */
export class MergeIntoWriter {
  readonly #backend: Backend;
  #merge: Merge;

  /** @internal */
  constructor(source: DataFrame, table: string, condition: Column) {
    this.#backend = source.sparkSession.backend;
    this.#merge = {
      kind: "merge",
      input: source.relation,
      table: parseMultipartName(table),
      condition: toCondition(condition),
      actions: [],
      evolvesSchema: false,
    };
  }

  /** What to do with a row of the table that a row of the source matches. */
  whenMatched(condition?: Column): WhenTargetRow {
    return new WhenTargetRow(this.#adding("matched", condition));
  }

  /** What to do with a row of the source that matches none of the table. */
  whenNotMatched(condition?: Column): WhenSourceRow {
    return new WhenSourceRow(this.#adding("notMatched", condition));
  }

  /** What to do with a row of the table that no row of the source matches. */
  whenNotMatchedBySource(condition?: Column): WhenTargetRow {
    return new WhenTargetRow(this.#adding("notMatchedBySource", condition));
  }

  /** Lets the merge add to the table the columns that it lacks. */
  withSchemaEvolution(): this {
    this.#merge = { ...this.#merge, evolvesSchema: true };
    return this;
  }

  /** Runs the merge. */
  merge(): void {
    if (this.#merge.actions.length === 0) {
      throw new KindlingError(
        "NO_MERGE_ACTION_SPECIFIED",
        "The merge does nothing. Add whenMatched, whenNotMatched or whenNotMatchedBySource.",
      );
    }
    if (mayWrite(`table ${this.#merge.table.join(".")}`)) this.#backend.changeTable(this.#merge);
  }

  #adding(when: MergeAction["when"], test: Column | undefined): AddAction {
    const condition = test === undefined ? undefined : toCondition(test);
    return (change, values) => {
      const assignments =
        values &&
        entriesOf(values).map(
          ([name, value]) => [namedExpression(name), requireColumn(value).expression] as const,
        );
      const action = { when, condition, change, assignments };
      this.#merge = { ...this.#merge, actions: [...this.#merge.actions, action] };
      return this;
    };
  }
}

/** What a merge can do with a row of the table. */
export class WhenTargetRow {
  readonly #add: AddAction;

  /** @internal */
  constructor(add: AddAction) {
    this.#add = add;
  }

  /** Sets every column to the source's column of its name. */
  updateAll(): MergeIntoWriter {
    return this.#add("update");
  }

  /** Sets the columns of these names. */
  update(values: ByName<Column>): MergeIntoWriter {
    return this.#add("update", values);
  }

  /** Removes the row. */
  delete(): MergeIntoWriter {
    return this.#add("delete");
  }
}

/** What a merge can do with a row that is only in the source. */
export class WhenSourceRow {
  readonly #add: AddAction;

  /** @internal */
  constructor(add: AddAction) {
    this.#add = add;
  }

  /** Adds the row, matching columns by name. */
  insertAll(): MergeIntoWriter {
    return this.#add("insert");
  }

  /** Adds a row with these values. */
  insert(values: ByName<Column>): MergeIntoWriter {
    return this.#add("insert", values);
  }
}

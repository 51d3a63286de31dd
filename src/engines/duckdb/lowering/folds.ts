// DuckDB takes no aggregate function from JavaScript. So an aggregator becomes a scalar function that folds the rows
// as they pass, and one of DuckDB's own aggregates that carries the outcome to the group or the frame.
import { engineAggregate, literal, makeStruct, native } from "../../../functions/core/expressions.ts";
import type { Sql } from "../../../functions/core/sql.ts";
import { joined, sql } from "../../../functions/core/sql.ts";
import type { DataType } from "../../../plan/data-type.ts";
import { types } from "../../../plan/data-type.ts";
import type {
  AggregateCall,
  Closure,
  Folding,
  SortKey,
  TypedExpression,
} from "../../../plan/typed-expression.ts";
import { windowCall } from "../../../plan/typed-expression.ts";
import type { TypedRelation } from "../../../plan/typed-relation.ts";
import { inSequence, newAttribute, referenceTo } from "../../../plan/typed-relation.ts";

export type Fold = AggregateCall & { readonly startFolding: () => Folding };

export function isFold(node: TypedExpression): node is Fold {
  return node.kind === "aggregate" && node.startFolding !== undefined;
}

/** A plan to which columns are added one at a time. */
export class Builder {
  constructor(public plan: TypedRelation) {}

  add(expression: TypedExpression): TypedExpression {
    if (expression.kind === "column" || expression.kind === "constant") return expression;
    const column = newAttribute("fold", expression.type, true);
    const kind = expression.kind === "window" ? "window" : "extend";
    this.plan = { kind, input: this.plan, columns: [{ id: column.id, expression }] };
    return referenceTo(column);
  }

  /** DuckDB moves no filter or limit below a window, so an expression in one is computed for every row. */
  fence(expression: TypedExpression): TypedExpression {
    return this.add(
      windowCall(engineAggregate("lag", [this.add(expression), literal.int(0)], expression.type)),
    );
  }

  /** Gives each row twice, with a flag that tells the two apart. */
  double(): TypedExpression {
    const flag = newAttribute("second", types.boolean, false);
    const expression = native(types.array(types.boolean), sql`[false, true]`);
    this.plan = { kind: "generate", input: this.plan, arrays: [{ id: flag.id, expression }], isOuter: false };
    return referenceTo(flag);
  }

  keep(condition: TypedExpression): void {
    this.plan = { kind: "filter", input: this.plan, condition };
  }

  /** See `inSequence`. */
  sequence(order: readonly SortKey[]): TypedExpression {
    const { plan, position } = inSequence(this.plan, order);
    this.plan = plan;
    return position;
  }
}

export function closure(type: DataType, args: readonly TypedExpression[], run: Closure["run"]): Closure {
  return { kind: "closure", description: "aggregator", args, type, nullable: true, run };
}

/** The arguments, then whether FILTER lets the row in. Those of other rows are not computed, since they may fail. */
export function inputsOf({ args, filter }: Fold): TypedExpression[] {
  if (!filter) return [...args, literal.boolean(true)];
  return [...args.map((arg) => native(arg.type, sql`CASE WHEN ${filter} THEN ${arg} END`)), filter];
}

/** Gathers the inputs into a list, for the folds that cannot stream. */
export function listOfInputs({ args, isDistinct, filter, orderBy }: Fold): AggregateCall {
  const row = makeStruct(args.map((arg, at) => [`_${at}`, arg]));
  return engineAggregate("list", [row], types.array(row.type), { isDistinct, filter, orderBy });
}

export function foldOfList({ type, startFolding }: Fold, list: TypedExpression): Closure {
  const folding = startFolding();
  return closure(type, [list], (batch) => folding.foldLists(batch));
}

/** Bytes that are equal only for rows of one group. */
export function identityOf(keys: readonly (TypedExpression | Sql)[]): TypedExpression {
  // Without a string among its parts, DuckDB makes a short key a number.
  const parts = [...keys, literal.string("")];
  return native(
    types.binary,
    sql`create_sort_key(${joined(parts.map((part) => sql`${part}, 'ASC NULLS LAST'`))})`,
  );
}

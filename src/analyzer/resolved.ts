import type { Relation } from "../plan/relation.ts";
import { METADATA_TYPE } from "../plan/scan.ts";
import type { ColumnId, TypedExpression } from "../plan/typed-expression.ts";
import { newColumnId } from "../plan/typed-expression.ts";
import type {
  Attribute,
  Computed,
  TypedAggregate,
  TypedQuery,
  TypedRelation,
} from "../plan/typed-relation.ts";
import { referenceTo } from "../plan/typed-relation.ts";

export interface NamedColumn extends Attribute {
  readonly qualifier?: readonly string[];
}

/** A typed query, with what the operators above it need in order to resolve names. */
export interface Resolved extends TypedQuery {
  readonly output: readonly NamedColumn[];
  /** Columns that `*` leaves out but a name still finds, such as the two sides of a USING key. */
  readonly hidden: readonly NamedColumn[];
  /** The input of a select. A filter or sort may still use the columns that the select dropped. */
  readonly beforeSelect?: Resolved;
  /** Set above an aggregation, to which a filter or sort may add aggregates. */
  readonly aggregation?: Aggregation;
  readonly provenance?: Provenance;
}

export interface Aggregation {
  readonly input: Resolved;
  readonly node: TypedAggregate;
  readonly keys: readonly GroupingKey[];
}

export interface GroupingKey {
  /** Over the aggregation's input. */
  readonly expression: TypedExpression;
  /** Its value in the aggregation's output. */
  readonly column: TypedExpression;
}

/** Which of the user's relations gave this one, so that `df.col(name)` can be followed to its frame. */
export interface Provenance {
  readonly relation?: Relation;
  readonly inputs: readonly ProvenanceInput[];
}

export interface ProvenanceInput {
  readonly provenance?: Provenance;
  /** For a side of a join: the id under which each of its columns leaves the join. */
  readonly exposedAs?: ReadonlyMap<ColumnId, ColumnId>;
}

export function inputOf({ provenance }: Resolved, exposedAs?: ProvenanceInput["exposedAs"]): ProvenanceInput {
  return { provenance, exposedAs };
}

/** The hidden columns that tell where a row comes from. Unlike the others, they outlast an alias. */
export function metadataColumns({ hidden }: Resolved): NamedColumn[] {
  return hidden.filter(isMetadataColumn);
}

export function isMetadataColumn({ type }: NamedColumn): boolean {
  return type === METADATA_TYPE;
}

/** A relation that starts afresh: it has no order, and nothing inside it can be named. */
export function fresh(plan: TypedRelation, output: readonly NamedColumn[]): Resolved {
  return { plan, output, hidden: [], order: [] };
}

export function toQuery({ plan, output, order, partitioning }: TypedQuery): TypedQuery {
  return { plan, output, order, partitioning };
}

export function columnFor(name: string, { type, nullable, metadata }: TypedExpression): NamedColumn {
  return { id: newColumnId(), name, type, nullable, metadata };
}

export function extend(plan: TypedRelation, columns: readonly Computed[]): TypedRelation {
  return columns.length === 0 ? plan : { kind: "extend", input: plan, columns };
}

/** Computes the expressions once, as columns, and gives references to those. */
export function materialize(
  plan: TypedRelation,
  expressions: readonly TypedExpression[],
): { plan: TypedRelation; references: TypedExpression[] } {
  const columns: Computed[] = [];
  const references = expressions.map((expression) => {
    if (expression.kind === "column") return expression;
    const column = columnFor(expression.label ?? "", expression);
    columns.push({ id: column.id, expression });
    return referenceTo(column);
  });
  return { plan: extend(plan, columns), references };
}

import { KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import type { Relation } from "../../plan/relation.ts";
import type { ColumnId } from "../../plan/typed-expression.ts";
import type { Scope } from "../analysis.ts";
import type { NamedColumn, Provenance } from "../resolved.ts";

interface Sighting {
  readonly id: ColumnId;
  /** How many operators lie between here and the frame. */
  readonly depth: number;
}

/** Follows a column of the frame `origin` up to the scope, through any self-join that gave it a new id. */
export function findFrameColumn(
  origin: Relation,
  column: NamedColumn,
  scope: Scope,
): NamedColumn | undefined {
  const provenance = scope.layers[0]?.provenance;
  // A frame derived from the scope's is not inside it, but may still hold the very same column.
  const id = (provenance && follow(provenance, origin, column, new Map())?.id) ?? column.id;
  for (const { output, hidden } of scope.layers) {
    const found = output.find((each) => each.id === id) ?? hidden.find((each) => each.id === id);
    if (found) return found;
  }
  return undefined;
}

function follow(
  provenance: Provenance,
  origin: Relation,
  column: NamedColumn,
  known: Map<Provenance, Sighting | undefined>,
): Sighting | undefined {
  if (provenance.relation === origin) return { id: column.id, depth: 0 };
  if (known.has(provenance)) return known.get(provenance);
  const sightings = provenance.inputs.flatMap((input) => {
    const sighting = input.provenance && follow(input.provenance, origin, column, known);
    const id = sighting && (input.exposedAs ? input.exposedAs.get(sighting.id) : sighting.id);
    return sighting && id !== undefined ? { id, depth: sighting.depth } : [];
  });
  const [nearest, other] = sightings.sort((left, right) => left.depth - right.depth);
  // A side that is the frame itself wins over one that is only derived from it.
  if (nearest && other && (nearest.depth > 0 || other.depth === 0)) {
    throw new KindlingError(
      "AMBIGUOUS_COLUMN_REFERENCE",
      `${quoteName(column.name)} is on both sides of a self-join. Name the sides with df.as("a") and df.as("b"), and write $("a.${column.name}").`,
    );
  }
  const result = nearest && { id: nearest.id, depth: nearest.depth + 1 };
  known.set(provenance, result);
  return result;
}

export function foreignColumn(name: string): KindlingError {
  return new KindlingError(
    "CANNOT_RESOLVE_DATAFRAME_COLUMN",
    `${quoteName(name)} is a column of another DataFrame, or one that has been replaced or dropped. Use $("${name}") to find it by name.`,
  );
}

import type { Metadata } from "../plan/data-type.ts";
import type { LabelRule, LabelRules } from "../plan/labels.ts";
import { nodesOf } from "../plan/traversal.ts";
import type { ColumnId, Correlation, TypedExpression } from "../plan/typed-expression.ts";
import type { Attribute, Computed, TypedQuery, TypedRelation } from "../plan/typed-relation.ts";

/** Where a column's values come from. */
interface Origin {
  /** Set for a column of a file, a table or local data. */
  readonly sourceName?: string;
  /** The metadata that the source or the user gave it. */
  readonly declared?: Metadata;
  readonly inputs: readonly Origin[];
}

type Outer = (id: ColumnId) => readonly Origin[];

/** Follows columns down a typed plan. The rows that a filter or a join keeps are no part of a column's lineage. */
class Tracer {
  readonly #known = new Map<TypedRelation, Map<ColumnId, readonly Origin[]>>();
  readonly #outer: Outer;

  constructor(outer: Outer = () => []) {
    this.#outer = outer;
  }

  column(plan: TypedRelation, id: ColumnId): readonly Origin[] {
    const known = this.#known.get(plan) ?? new Map<ColumnId, readonly Origin[]>();
    this.#known.set(plan, known);
    if (!known.has(id)) known.set(id, this.#trace(plan, id));
    return known.get(id)!;
  }

  output({ plan, output }: TypedQuery): Origin[] {
    return output.flatMap(({ id }) => this.column(plan, id));
  }

  #trace(plan: TypedRelation, id: ColumnId): readonly Origin[] {
    switch (plan.kind) {
      case "range":
        return plan.id === id ? [{ sourceName: "id", inputs: [] }] : this.#outer(id);
      case "scan":
        // Any column that a function makes of whole rows may come from any of theirs.
        return plan.derivedFrom
          ? [{ inputs: this.output(plan.derivedFrom) }]
          : this.#source(plan.columns, id);
      case "values":
      case "local":
        return this.#source(plan.columns, id);
      case "extend":
      case "window":
        return this.#computed(plan.columns, plan.input, id);
      case "generate":
        return this.#computed(plan.arrays, plan.input, id);
      case "aggregate":
        return this.#computed([...plan.keys, ...plan.aggregates], plan.input, id);
      case "filter":
      case "slice":
      case "deduplicate":
        return this.column(plan.input, id);
      case "join": {
        const inside = plan.rightColumns.get(id);
        if (inside === undefined) return this.column(plan.left, id);
        return this.#inside(plan.correlations, plan.left).column(plan.right, inside);
      }
      case "setOperation":
        return this.#byPosition(
          plan.operator === "except" ? plan.inputs.slice(0, 1) : plan.inputs,
          plan.columns,
          id,
        );
      case "recursion":
        // A round may move any column's values into any other.
        return [{ inputs: [...this.output(plan.anchor), ...this.output(plan.step)] }];
      case "recursionStep":
        return [];
    }
  }

  #source(columns: readonly Attribute[], id: ColumnId): readonly Origin[] {
    const column = columns.find((each) => each.id === id);
    return column ? [{ sourceName: column.name, declared: column.metadata, inputs: [] }] : this.#outer(id);
  }

  #computed(columns: readonly Computed[], input: TypedRelation, id: ColumnId): readonly Origin[] {
    const column = columns.find((each) => each.id === id);
    if (!column) return this.column(input, id);
    const { expression, declared } = column;
    // A grouping key that keeps its id is still the same column.
    if (expression.kind === "column" && expression.id === id) return this.column(input, id);
    return [{ declared, inputs: this.#expression(expression, input) }];
  }

  #byPosition(inputs: readonly TypedQuery[], columns: readonly Attribute[], id: ColumnId): readonly Origin[] {
    const at = columns.findIndex((column) => column.id === id);
    return at < 0 ? this.#outer(id) : inputs.flatMap(({ plan, output }) => this.column(plan, output[at]!.id));
  }

  #expression(root: TypedExpression, input: TypedRelation): Origin[] {
    return [...nodesOf([root])].flatMap((node) => {
      if (node.kind === "column") return this.column(input, node.id);
      return node.kind === "subquery" && node.form !== "exists"
        ? this.#inside(node.correlations, input).output(node.query)
        : [];
    });
  }

  #inside(correlations: readonly Correlation[], outerPlan: TypedRelation): Tracer {
    if (correlations.length === 0) return this;
    return new Tracer((id) => {
      const given = correlations.find((correlation) => correlation.id === id);
      return given ? this.#expression(given.value, outerPlan) : this.#outer(id);
    });
  }
}

/** The names of the source columns behind a query's output. */
export function sourceColumns(query: TypedQuery): string[] {
  const seen = new Set<Origin>();
  const names = new Set<string>();
  const visit = (origin: Origin): void => {
    if (seen.has(origin)) return;
    seen.add(origin);
    if (origin.sourceName !== undefined) names.add(origin.sourceName);
    origin.inputs.forEach(visit);
  };
  new Tracer().output(query).forEach(visit);
  return [...names];
}

/** The query with its output's metadata changed as the rules say. */
export function withLabels<Query extends TypedQuery>(query: Query, rules: LabelRules): Query {
  if (rules.size === 0) return query;
  const tracer = new Tracer();
  const labellers = [...rules].map(([key, rule]) => [key, labeller(key, rule)] as const);
  const output = query.output.map((column) => {
    const origins = tracer.column(query.plan, column.id);
    const ruled = labellers.map(([key, labelOf]) => [key, labelOf(origins)] as const);
    const entries = [...Object.entries(column.metadata ?? {}).filter(([key]) => !rules.has(key)), ...ruled];
    return { ...column, metadata: Object.fromEntries(entries.filter(([, value]) => value !== undefined)) };
  });
  return { ...query, output };
}

/** A value that a column was given outright wins over what it would inherit, so a label can also be lifted. */
function labeller(key: string, rule: LabelRule): (origins: readonly Origin[]) => unknown {
  const known = new Map<Origin, unknown>();
  const labelOf = (origin: Origin): unknown => {
    if (origin.declared && Object.hasOwn(origin.declared, key)) return origin.declared[key];
    if (!known.has(origin)) known.set(origin, rule === "never" ? undefined : merged(origin.inputs));
    return known.get(origin);
  };
  const merged = (origins: readonly Origin[]): unknown => {
    const values = [...new Set(origins)].map(labelOf).filter((value) => value !== undefined);
    if (values.length < 2) return values[0];
    return typeof rule === "function" ? rule(values) : (values.find(Boolean) ?? values[0]);
  };
  return merged;
}

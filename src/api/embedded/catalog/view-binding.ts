import type { Analyzer } from "../../../analyzer/analyzer.ts";
import type { Environment, FoundTable } from "../../../analyzer/environment.ts";
import { isUpcast } from "../../../functions/casts/rules.ts";
import { KindlingError } from "../../../plan/errors.ts";
import type { Expression } from "../../../plan/expression.ts";
import { attribute } from "../../../plan/expression.ts";
import { quoteName, quotePath, sameName } from "../../../plan/names.ts";
import type { Relation } from "../../../plan/relation.ts";
import { project } from "../../../plan/relation.ts";
import { sameType, simpleString } from "../../../plan/type-text.ts";
import type { Attribute } from "../../../plan/typed-relation.ts";
import { parseQuery } from "../../../sql/index.ts";
import { settingsOf } from "../../config.ts";
import type { Entry, View } from "./entries.ts";
import { fullName } from "./entries.ts";

/** A view as it was last analysed. */
export interface BoundView {
  readonly revision: string;
  readonly found: FoundTable;
  /** Whether every name in it still means what it meant then. */
  isCurrent(names: Environment): boolean;
}

/** `names` looks up tables as the view must. */
export function bindView(entry: Entry<View>, names: Environment, analyzer: Analyzer): BoundView {
  const { content: view } = entry;
  const checks: ((now: Environment) => boolean)[] = [];
  const watched = <Found>(find: (environment: Environment) => Found): Found => {
    const found = find(names);
    checks.push((now) => find(now) === found);
    return found;
  };
  const settings = settingsOf(new Map(Object.entries(view.settings)));
  const environment: Environment = {
    ...names,
    settings: () => settings,
    currentDatabase: () => view.currentDatabase,
    findTable: (name) => watched((now) => now.findTable(name)),
    findFunction: (name) => watched((now) => now.findFunction(name)),
    findVariable: (name) => watched((now) => now.findVariable(name)),
  };
  // The analyzer remembers a relation by its identity, so a copy is analysed afresh.
  const query = view.query ? { ...view.query } : parseQuery(view.text, { timeZone: settings.timeZone });
  const { output } = analyzer.analyze(query, environment);
  const relation = view.schemaMode === "EVOLUTION" ? query : withColumnsOf(entry, query, output);
  analyzer.analyze(relation, environment);
  return {
    revision: view.revision,
    found: { relation, qualifier: fullName(entry) },
    isCurrent: (now) => checks.every((check) => check(now)),
  };
}

/** Unless its mode says otherwise, a view keeps its columns and their types, even when those of the tables under it change. */
function withColumnsOf(entry: Entry<View>, query: Relation, output: readonly Attribute[]): Relation {
  const { schema, queryColumns, schemaMode } = entry.content;
  const expressions = schema.fields.map(({ name, type, metadata }, at): Expression => {
    const wanted = queryColumns[at]!;
    const twinsBefore = queryColumns.slice(0, at).filter((other) => sameName(other, wanted)).length;
    const source = output.filter((column) => sameName(column.name, wanted))[twinsBefore];
    if (!source) {
      throw new KindlingError(
        "INCOMPATIBLE_VIEW_SCHEMA_CHANGE",
        `The query of the view ${quotePath(fullName(entry))} no longer gives ${quoteName(wanted)}. Create the view again.`,
      );
    }
    const column = attribute(`c${output.indexOf(source)}`);
    const keepsType = schemaMode === "TYPE EVOLUTION" || sameType(source.type, type);
    if (!keepsType && schemaMode === "BINDING" && !isUpcast(source.type, type)) {
      throw new KindlingError(
        "CANNOT_UP_CAST_DATATYPE",
        `The view's ${quoteName(name)} is ${simpleString(type)}, and cannot hold ${simpleString(source.type)}. Create the view again.`,
      );
    }
    const child: Expression = keepsType ? column : { kind: "cast", child: column, type };
    return { kind: "alias", child, names: [name], metadata };
  });
  const numbered: Relation = { kind: "toDF", input: query, names: output.map((_, at) => `c${at}`) };
  return project(numbered, expressions);
}

import type { Analyzer } from "../../../analyzer/analyzer.ts";
import type { Environment, FoundTable } from "../../../analyzer/environment.ts";
import { illegalArgument, KindlingError } from "../../../plan/errors.ts";
import { nearestNames, quoteName, quotePath } from "../../../plan/names.ts";
import type { Read, Relation } from "../../../plan/relation.ts";
import type { SourceRegistry } from "../../../sources/registry.ts";
import type { Name } from "../../../sql/statements/statement.ts";
import type { CachedTables } from "./cached-tables.ts";
import type { Entry, Frame, Place, Table, View } from "./entries.ts";
import {
  CATALOG,
  DEFAULT_DATABASE,
  fullName,
  GLOBAL_TEMP,
  isTemporary,
  keyOf,
  mayBeTemporary,
  NO_DATABASE,
} from "./entries.ts";
import type { BoundView } from "./view-binding.ts";
import { bindView } from "./view-binding.ts";
import type { Warehouse } from "./warehouse.ts";

/** What the sessions of one engine have in common. */
export interface SharedCatalog {
  readonly warehouse: Warehouse;
  readonly globalViews: Map<string, View | Frame>;
  /** Each table's files, as they were last listed. */
  readonly listings: Map<string, { readonly revision: string; readonly found: FoundTable }>;
}

export interface CatalogHost {
  readonly analyzer: Analyzer;
  readonly environment: Environment;
  readonly sources: SourceRegistry;
  readonly cachedTables: CachedTables;
}

/** Where a name is being looked up. */
interface Lookup {
  readonly currentDatabase: string;
  /** The views that are being expanded, outermost first. */
  readonly within: readonly Place[];
}

/** Gives names their meaning: temporary views first, then the warehouse, then ``format.`path` ``. */
export class SessionCatalog {
  currentDatabase = DEFAULT_DATABASE;
  readonly warehouse: Warehouse;
  readonly #views = new Map<string, View | Frame>();
  readonly #boundViews = new Map<string, BoundView>();
  readonly #frames = new WeakMap<Frame, FoundTable>();

  constructor(
    readonly shared: SharedCatalog,
    private readonly host: CatalogHost,
  ) {
    this.warehouse = shared.warehouse;
  }

  /** The one name of a database that may be written with its catalog. */
  databaseName(name: Name): string {
    const parts = name.map((part) => part.toLowerCase());
    if (parts.length === 1 || (parts.length === 2 && parts[0] === CATALOG)) return parts.at(-1)!;
    throw new KindlingError(
      "REQUIRES_SINGLE_PART_NAMESPACE",
      `${quotePath(name)} has too many parts for a database.`,
    );
  }

  existingDatabase(name: Name | undefined): string {
    const database = name ? this.databaseName(name) : this.currentDatabase;
    if (this.warehouse.findDatabase(database)) return database;
    throw new KindlingError(
      "SCHEMA_NOT_FOUND",
      `There is no database ${quoteName(database)}. See SHOW DATABASES.`,
    );
  }

  /** Where a lasting table of this name is, or would be. */
  placeOf(name: Name, currentDatabase = this.currentDatabase): Place {
    const database = name.length > 1 ? this.databaseName(name.slice(0, -1)) : currentDatabase;
    return { database, name: name.at(-1)!.toLowerCase() };
  }

  find(name: Name, { currentDatabase, within }: Lookup = this.#topLevel()): Entry | undefined {
    const seesTemporary = within.every(isTemporary) && mayBeTemporary(name);
    const temporary =
      seesTemporary && this.findAt({ database: NO_DATABASE, name: name.at(-1)!.toLowerCase() });
    if (temporary) return temporary;
    if (name.length > 3 || (name.length === 3 && name[0]!.toLowerCase() !== CATALOG)) return undefined;
    return this.findAt(this.placeOf(name, currentDatabase));
  }

  get(name: Name): Entry {
    const entry = this.find(name);
    if (!entry) throw this.#notFound(name);
    return entry;
  }

  /** `action` completes "A view cannot be ...". */
  getTable(name: Name, action: string): Entry<Table> {
    const { content, ...place } = this.get(name);
    if (content.kind === "table") return { ...place, content };
    throw new KindlingError(
      "EXPECT_TABLE_NOT_VIEW.NO_ALTERNATIVE",
      `${quotePath(name)} is a view, and a view cannot be ${action}. Use a table.`,
    );
  }

  /** Those of a database, and then the session's temporary views. */
  entries(name?: Name): Entry[] {
    const isGlobal = name !== undefined && this.databaseName(name) === GLOBAL_TEMP;
    const own = isGlobal
      ? this.#temporaryEntries(GLOBAL_TEMP)
      : this.warehouse.entries(this.existingDatabase(name));
    return [...own, ...this.#temporaryEntries(NO_DATABASE)];
  }

  temporaryViews(): Map<string, View | Frame> {
    return new Map(this.#views);
  }

  putTemporary({ database, name, content }: Entry<View | Frame>, replace: boolean): void {
    const views = this.#temporaryViews(database);
    if (!replace && views.has(name)) {
      throw new KindlingError(
        "TEMP_TABLE_OR_VIEW_ALREADY_EXISTS",
        `The view ${quoteName(name)} exists. Use createOrReplaceTempView, or OR REPLACE in SQL.`,
      );
    }
    this.host.cachedTables.remove(fullName({ database, name }));
    views.set(name, content);
  }

  /** Whether there was such a view. */
  dropTemporary(place: Place): boolean {
    this.refresh(place);
    return this.#temporaryViews(place.database).delete(place.name);
  }

  /** Has the next use list the files again. DataFrames that read the table follow. */
  refresh(place: Place): void {
    this.shared.listings.delete(keyOf(place));
    this.#boundViews.delete(keyOf(place));
    this.host.cachedTables.unpin(fullName(place));
    const content = isTemporary(place) ? this.findAt(place)?.content : undefined;
    if (content?.kind !== "frame" || content.relation.kind !== "read") return;
    this.#temporaryViews(place.database).set(place.name, {
      kind: "frame",
      relation: { ...content.relation },
    });
  }

  refreshAll(): void {
    this.shared.listings.clear();
    for (const database of [NO_DATABASE, GLOBAL_TEMP]) {
      for (const entry of this.#temporaryEntries(database)) this.refresh(entry);
    }
  }

  /** It gives the same object for as long as the name means the same rows. */
  findTable(name: Name, lookup = this.#topLevel()): FoundTable {
    const entry = this.find(name, lookup);
    if (entry) {
      const table = this.#bind(entry, lookup.within);
      this.host.cachedTables.follow(table);
      return table;
    }
    const [format = "", path = ""] = name;
    if (name.length !== 2 || !this.host.sources.has(format)) throw this.#notFound(name);
    return this.#bindFiles(format, path, lookup.within);
  }

  /** The files are listed at every use, except under a cached view, whose rows stay as they were. */
  #bindFiles(format: string, path: string, within: readonly Place[]): FoundTable {
    const read: Read = { kind: "read", format, paths: [path], options: new Map() };
    const found = { relation: read, qualifier: [] };
    const cachedView = within.find((view) => this.host.cachedTables.has(fullName(view)));
    return cachedView
      ? this.host.cachedTables.pinned(fullName(cachedView), `${format}.${path}`, found)
      : found;
  }

  #bind({ content, ...place }: Entry, within: readonly Place[]): FoundTable {
    refuseCycle(place, within);
    if (content.kind === "table") return this.#bindTable({ ...place, content });
    if (content.kind === "view") return this.#bindView({ ...place, content }, within);
    if (!this.#frames.has(content)) {
      this.host.analyzer.analyze(content.relation);
      this.#frames.set(content, { relation: content.relation, qualifier: fullName(place) });
    }
    return this.#frames.get(content)!;
  }

  /** The names as the query of the view at `place` sees them. */
  environmentOf(place: Place, currentDatabase: string, outer: readonly Place[] = []): Environment {
    const lookup = { currentDatabase, within: [...outer, place] };
    return { ...this.host.environment, findTable: (name) => this.findTable(name, lookup) };
  }

  locationOf(table: Entry<Table>): string {
    return table.content.location ?? this.warehouse.folderOf(table);
  }

  #bindTable(table: Entry<Table>): FoundTable {
    const { revision } = table.content;
    const { listings } = this.shared;
    const key = keyOf(table);
    const known = listings.get(key);
    if (known?.revision === revision) return known.found;
    const relation = this.#rowsOf(table);
    this.host.analyzer.analyze(relation);
    const found: FoundTable = {
      relation,
      qualifier: fullName(table),
      withOptions: (options) => this.#rowsOf(table, options),
      isStale: () => listings.get(key)?.found !== found,
    };
    listings.set(key, { revision, found });
    return found;
  }

  #rowsOf(table: Entry<Table>, given: ReadonlyMap<string, string> = new Map()): Relation {
    const { format, schema } = table.content;
    const own = Object.entries(table.content.options);
    const [clash] = own.find(([key, value]) => (given.get(key) ?? value) !== value) ?? [];
    if (clash !== undefined || given.has("path"))
      throw illegalArgument(`The table sets the option ${clash ?? "path"} itself. Leave it out.`);
    const read: Read = {
      kind: "read",
      format,
      schema,
      paths: [this.locationOf(table)],
      options: new Map([...own, ...given]),
    };
    // Only the description has the columns' comments, defaults and lengths.
    const hasMetadata = schema.fields.some(({ metadata = {} }) => Object.keys(metadata).length > 0);
    return hasMetadata ? { kind: "toSchema", input: read, schema } : read;
  }

  #bindView(view: Entry<View>, within: readonly Place[]): FoundTable {
    const known = this.#boundViews.get(keyOf(view));
    const names = this.environmentOf(view, view.content.currentDatabase, within);
    if (known?.revision === view.content.revision && known.isCurrent(names)) return known.found;
    const bound = bindView(view, names, this.host.analyzer);
    this.#boundViews.set(keyOf(view), bound);
    return bound.found;
  }

  #topLevel(): Lookup {
    return { currentDatabase: this.currentDatabase, within: [] };
  }

  findAt(place: Place): Entry | undefined {
    if (!isTemporary(place)) return this.warehouse.find(place);
    const content = this.#temporaryViews(place.database).get(place.name);
    return content && { database: place.database, name: place.name, content };
  }

  #temporaryViews(database: string): Map<string, View | Frame> {
    return database === GLOBAL_TEMP ? this.shared.globalViews : this.#views;
  }

  #temporaryEntries(database: string): Entry[] {
    const names = [...this.#temporaryViews(database).keys()].sort();
    return names.map((name) => this.findAt({ database, name })!);
  }

  #notFound(name: Name): KindlingError {
    const known = [...this.#views.keys(), ...this.warehouse.names(this.currentDatabase)];
    const nearest = nearestNames(name.at(-1)!, known, 3).map(quoteName).join(", ");
    const hint = nearest ? ` The nearest names are ${nearest}.` : "";
    return new KindlingError(
      "TABLE_OR_VIEW_NOT_FOUND",
      `There is no table or view ${quotePath(name)}.${hint}`,
    );
  }
}

function refuseCycle(place: Place, within: readonly Place[]): void {
  if (!within.some((view) => keyOf(view) === keyOf(place))) return;
  throw new KindlingError(
    "RECURSIVE_VIEW",
    `The view ${quotePath(fullName(place))} would read itself. Give the new view another name.`,
  );
}

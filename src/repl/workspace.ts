import * as kindling from "../index.ts";
import { Evaluator } from "./evaluate/evaluator.ts";
import { Scope } from "./evaluate/scope.ts";
import { Staleness } from "./evaluate/staleness.ts";
import { Trails } from "./evaluate/trails.ts";
import { Views } from "./evaluate/views.ts";
import type { Host } from "./host.ts";
import { FileWatcher } from "./modules/file-watcher.ts";
import { LiveModules } from "./modules/live-modules.ts";
import { Loader } from "./modules/loader.ts";
import type { GoodEntry } from "./saved-script.ts";

/** The session's settings from the command line, by their Spark names. */
export type SessionSettings = Readonly<Record<string, string>>;

/** All that `:reset` throws away: the session, the bindings, and the modules with their watches. */
export class Workspace {
  readonly scope: Scope;
  readonly modules: LiveModules;
  readonly staleness: Staleness;
  readonly evaluator: Evaluator;
  /** Absent for a script that runs once. */
  readonly watcher: FileWatcher | undefined;
  readonly trails = new Trails();
  readonly goodEntries: GoodEntry[] = [];
  /** The expressions of `:watch`. */
  readonly watches: string[] = [];
  /** What a line that starts with a dot continues. */
  lastName: string | undefined;

  readonly #host: Host;
  readonly #settings: SessionSettings;
  readonly #preloaded: Record<string, unknown> = { ...kindling };
  #spark: kindling.SparkSession;

  constructor(host: Host, settings: SessionSettings, onFilesChanged?: () => void) {
    this.#host = host;
    this.#settings = settings;
    this.#spark = this.#startSession();
    const guardsAwaits = host.canInterrupt;
    const loader = new Loader(this.trails, guardsAwaits);
    this.watcher = onFilesChanged && new FileWatcher(onFilesChanged);
    this.scope = new Scope(this.#preloaded);
    this.modules = new LiveModules(loader, (path) => this.watcher?.add(path));
    const views = new Views(() => this.activeSession.backend.catalogFacts.temporaryViews?.() ?? new Map());
    this.staleness = new Staleness(this.scope, views, (path) => this.modules.versionOf(path));
    const { scope, modules, staleness, trails } = this;
    this.evaluator = new Evaluator({
      scope,
      modules,
      staleness,
      trails,
      guardsAwaits,
      packages: loader.packages,
    });
  }

  /** The user may have stopped the shell's session and started another. */
  get activeSession(): kindling.SparkSession {
    return kindling.SparkSession.getActiveSession() ?? this.#spark;
  }

  /** A watched script may end with `spark.stop()`, and must still run again. */
  renewStoppedSession(): void {
    if (!kindling.SparkSession.getActiveSession()) this.#spark = this.#startSession();
  }

  close(): void {
    this.watcher?.close();
    this.activeSession.stop();
  }

  #startSession(): kindling.SparkSession {
    const spark = kindling.SparkSession.builder().config(this.#settings).getOrCreate();
    spark.backend.onProgress(this.#host.progress);
    Object.assign(this.#preloaded, { spark, sc: spark.sparkContext, sqlContext: spark.sqlContext });
    return spark;
  }
}
